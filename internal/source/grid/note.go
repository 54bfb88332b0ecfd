package grid

import "fmt"

// A Note tells the user of something that a reader guessed, repaired or passed over.
type Note struct {
	Kind NoteKind
	Text string
}

// Notef makes a note, as fmt.Sprintf makes a string.
func Notef(kind NoteKind, format string, args ...any) Note {
	return Note{kind, fmt.Sprintf(format, args...)}
}

// A NoteKind says what a note is about. Programs match on these words, so they never change.
type NoteKind string

// The kinds of note.
const (
	AboutEncoding   NoteKind = "encoding"    // bytes that are not UTF-8, or characters lost before the file was written
	AboutDelimiter  NoteKind = "delimiter"   // a file that was read as one column and may have more
	AboutQuotes     NoteKind = "quote"       // quotes that may not enclose fields
	AboutHeader     NoteKind = "header"      // whether the first row names the columns, and which columns
	AboutTitle      NoteKind = "title"       // rows above the table
	AboutSubheads   NoteKind = "header-rows" // rows of units or questions under the names
	AboutShortRows  NoteKind = "short-rows"  // rows with fewer fields than the table has columns
	AboutOtherRows  NoteKind = "other-rows"  // empty rows, repeated headers and footers, which are no data
	AboutNullWord   NoteKind = "null-word"   // a word such as NA, which may or may not mean NULL
	AboutDecimal    NoteKind = "decimal"     // whether a point or a comma is the decimal mark
	AboutDateOrder  NoteKind = "date-order"  // whether the day or the month comes first
	AboutMixedTypes NoteKind = "mixed-types" // a column that is text because its values have no one type
	AboutLostDigits NoteKind = "lost-digits" // numbers that were rounded
	AboutJSON       NoteKind = "json"        // what was taken for the rows of a JSON file
	AboutFormulas   NoteKind = "formula"     // formulas with no saved result
	AboutCutShort   NoteKind = "cut-short"   // a file that may have lost its end
	AboutPassedOver NoteKind = "passed-over" // files that were not read
	AboutParts      NoteKind = "parts"       // files that were read as one table
	AboutViews      NoteKind = "views"       // views that were left out
	AboutDownload   NoteKind = "download"    // an extension that is about to be downloaded
	AboutPattern    NoteKind = "pattern"     // a pattern that matches nothing
	AboutVersion    NoteKind = "version"     // which version of a table was taken for the current one
)

package grid

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// A Kind is the type that a column of cells is read as.
type Kind uint8

// The kinds, named for the DuckDB types that they become.
const (
	Unknown Kind = iota
	Varchar
	Blob
	Boolean
	Bigint
	Hugeint
	Double
	Date
	Time
	Timestamp
	TimestampNS
	TimestampTZ
)

// String is DuckDB's name for the type.
func (k Kind) String() string {
	return [...]string{
		"VARCHAR", "VARCHAR", "BLOB", "BOOLEAN", "BIGINT", "HUGEINT", "DOUBLE", "DATE", "TIME",
		"TIMESTAMP", "TIMESTAMP_NS", "TIMESTAMP WITH TIME ZONE",
	}[k]
}

// Options settle what Decide would otherwise work out from the cells.
type Options struct {
	// Nulls, unless nil, are the only spellings of NULL besides an empty cell, and are NULL in every column.
	Nulls []string
	// Decimal is '.' or ',', or 0.
	Decimal byte
	// DateOrder is "dmy" or "mdy", or "".
	DateOrder string
	// NoValues keeps the text of cells out of notes.
	NoValues bool
	// Spelling writes the options that a note advises.
	Spelling message.Spelling
}

// example returns a cell's text for a note, or words for it if no cell may be shown.
func (o Options) example(text, instead string) string {
	if o.NoValues {
		return instead
	}
	return text
}

func (o Options) lexicon(style Style) *lexicon {
	switch {
	case style == Typed:
		return emptyLexicon
	case o.Nulls != nil:
		return newLexicon(o.Nulls)
	}
	return defaultLexicon
}

// A Rule says how to read the cells of one column.
type Rule struct {
	Kind Kind
	List bool
	// Note tells the user of a close call about the column, if there was one.
	Note Note

	point        byte
	dayFirst     bool
	words        *lexicon
	bare, quoted wordSet // the words that are NULL

	// What the column holds, as Tally has it.
	trimmed, respelled, mixedZeros bool
	// untrimmed says that cells are read with their padding.
	untrimmed bool

	// What Expression can leave out when the column has none of it.
	seen                wordSet
	grouped, localDates bool
	oddlyPadded         bool
}

// A decider holds what a table's columns show about its writer, which settles the columns that are ambiguous alone.
type decider struct {
	Options
	style  Style
	proved readings // the readings that some column needs
}

// Decide picks the rule for each column of a table.
func Decide(headers []Header, tallies []Tally, style Style, opts Options) []Rule {
	d := decider{Options: opts, style: style}
	blanks := false
	for i := range tallies {
		blanks = blanks || tallies[i].blanks
		switch left := d.allowed(&tallies[i]); left {
		case asPointNumber, asMonthFirst, asDayFirst:
			d.proved |= left
		case asCommaNumber:
			if tallies[i].comma&(decimals|grouped) != 0 { // spaces alone prove nothing
				d.proved |= left
			}
		}
	}
	words := opts.lexicon(style)
	rules := make([]Rule, len(tallies))
	var used wordSet
	for i := range tallies {
		t := &tallies[i]
		rule := d.decide(t, headers[i].Declared)
		rule.List, rule.words, rule.bare, rule.quoted = headers[i].List, words, ^wordSet(0), ^wordSet(0)
		rule.seen, rule.grouped, rule.localDates = t.bareWords|t.quotedWords, t.point&grouped != 0, t.localDates
		rule.trimmed, rule.oddlyPadded, rule.respelled = t.trimmed, t.oddlyPadded, t.respelled
		rules[i] = rule
		if rule.Kind != Varchar || t.codes == 0 && t.values > 0 {
			// Among longer text only NA says anything about the writer: None and - may well be values.
			if rule.Kind != Varchar {
				used |= rule.seen
			} else {
				used |= rule.seen & wordNA
			}
		}
	}
	for i := range rules {
		if rule := &rules[i]; rule.Kind == Varchar && words == defaultLexicon {
			var note Note
			rule.bare, rule.quoted, note = textNulls(&tallies[i], used, blanks, opts.Spelling)
			if note.Text != "" {
				rule.Note = note
			}
		} else if odd := rule.seen & oddWords; odd != 0 && words == defaultLexicon && rule.Note.Text == "" {
			rule.Note = Notef(AboutNullWord, "holds %q, which was read as NULL", nullWords[bits.TrailingZeros32(uint32(odd))])
		}
	}
	return rules
}

// allowed gives the readings that all of a column's cells allow, and the format and options too.
func (d *decider) allowed(t *Tally) readings {
	left := ^t.refuted
	switch {
	case d.style == Typed, d.Decimal == '.', d.Decimal == 0 && d.style == Commas:
		left &^= asCommaNumber
	case d.Decimal == ',':
		left &^= asPointNumber
	}
	if !t.finite {
		left &^= asNumber
	}
	if !t.dates {
		left &^= asDate
	}
	return left
}

func (d *decider) decide(t *Tally, declared Kind) Rule {
	left := d.allowed(t)
	switch {
	case t.binary:
		return Rule{Kind: Blob}
	case t.values == 0:
		return Rule{Kind: max(declared, Varchar)}
	case declared == Varchar:
	case declared == Double && t.refuted&asPointNumber == 0:
		return Rule{Kind: Double, point: '.'}
	case left&asNumber != 0:
		return d.number(t, left&asNumber)
	case left&asDate != 0:
		return d.date(t, left&asDate)
	case left&asBool != 0:
		return Rule{Kind: Boolean}
	case left&asClock != 0:
		return Rule{Kind: Time}
	case t.finite && t.refuted&asCommaNumber == 0 && t.comma&(decimals|grouped) != 0 && d.style == Commas && d.Decimal == 0:
		return Rule{Kind: Varchar, Note: Notef(AboutDecimal, "was read as text; if its commas are decimal marks, give %s", d.Spelling.Of("Decimal"))}
	case t.strays && !t.padded && t.typed >= max(3, 9*(t.values-t.typed-1)):
		return Rule{Kind: Varchar, Note: Note{AboutMixedTypes, d.strayNote(t)}}
	case !t.strays && t.dates && t.finite:
		return Rule{Kind: Varchar, Note: Note{AboutMixedTypes, "was read as text because it holds both dates and numbers"}}
	case !t.strays && t.dates:
		return Rule{Kind: Varchar, Note: Note{AboutDateOrder, "was read as text because no one order of day and month fits all of its values"}}
	}
	return Rule{Kind: Varchar}
}

// strayNote names a word in a column that is mostly numbers or dates.
func (d *decider) strayNote(t *Tally) string {
	cause := d.example(fmt.Sprintf("%q", strings.ToValidUTF8(t.stray, "")), "a word")
	if others := t.values - t.typed; others > 1 {
		cause = fmt.Sprint(others, d.example(" cells such as "+cause, " words"))
	}
	note := fmt.Sprintf("was read as text because of %s among %d numbers or dates", cause, t.typed)
	if d.style != Typed {
		note += "; if that means NULL, give it to " + d.Spelling.Of("Nulls")
	}
	return note
}

func (d *decider) number(t *Tally, left readings) Rule {
	var rule Rule
	if left == asNumber && t.marked != "" {
		left = d.proved & asNumber
		if left == 0 || left == asNumber {
			// Whichever mark the example has is taken for the decimal mark, which loses no digit.
			left = asPointNumber
			if strings.Contains(t.marked, ",") && d.style != Spreadsheet {
				left = asCommaNumber
			}
			rule.Note = Notef(AboutDecimal, "holds %s, which was read as a fraction; if the mark groups thousands, give %s",
				d.example(t.marked, "a number with three digits after its mark"), d.Spelling.Of("Decimal"))
			if strings.Contains(t.marked, ",") && d.style == Spreadsheet { // as in a CSV with commas
				rule.Note = Notef(AboutDecimal, "holds %s, whose comma was taken to group thousands; if it is the decimal mark, give %s",
					d.example(t.marked, "a number"), d.Spelling.Of("Decimal"))
			}
		}
	}
	found := t.point
	rule.point, rule.mixedZeros = '.', t.pointScales.mixed()
	if left == asCommaNumber {
		rule.point, rule.mixedZeros, found = ',', t.commaScales.mixed(), t.comma
	}
	switch {
	case found&vast != 0, found&fractional != 0 && found&long != 0:
		rule.Kind = Varchar
		if found&fractional != 0 {
			rule.Note = Note{AboutMixedTypes, "was read as text because it holds both fractions and numbers too long for a DOUBLE"}
		}
	case found&fractional != 0:
		rule.Kind = Double
	case found&wide != 0:
		rule.Kind = Hugeint
	default:
		rule.Kind = Bigint
	}
	if t.rounded != "" && found&decimals == 0 && d.style != Typed {
		rule.Note = Notef(AboutLostDigits, "holds %s, as a spreadsheet writes a long id after dropping its last digits", d.example(t.rounded, "a number with an exponent"))
	}
	return rule
}

func (d *decider) date(t *Tally, left readings) Rule {
	if left == asDate && t.open != "" {
		switch proved := d.proved & asDate; {
		case d.DateOrder == "mdy":
			left = asMonthFirst
		case d.DateOrder == "dmy", !t.undotted: // no country writes month.day.year
			left = asDayFirst
		case proved == asMonthFirst, proved == asDayFirst:
			left = proved
		default:
			return Rule{Kind: Varchar, Note: Notef(AboutDateOrder,
				"was read as text because %s could have the day or the month first; give %s",
				d.example(t.open, "a date"), d.Spelling.Of("DateOrder", "dmy", "mdy"))}
		}
	}
	rule := Rule{Kind: Date, dayFirst: left == asDayFirst}
	switch {
	case t.nanos && t.distant:
		rule.Kind = Varchar
	case t.nanos:
		rule.Kind = TimestampNS
	case t.zoned:
		rule.Kind = TimestampTZ
	case t.clock:
		rule.Kind = Timestamp
	}
	return rule
}

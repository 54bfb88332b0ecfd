// Package delimited reads CSV and its relatives as people and spreadsheets save them.
//
// The first rows show the delimiter, a title and the header. The rest is cut into blocks of whole records, which
// are parsed in parallel. A row with anything in it is read, or is named in a note or an error.
package delimited

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// Options settle what Open would otherwise work out from the first rows.
type Options struct {
	// Delimiter is an ASCII character, or 0.
	Delimiter byte
	// Quote is a single or double quote, NoQuote, or 0.
	Quote byte
	// Separator, unless empty, is a delimiter of several bytes. Aligned says that runs of spaces line the columns up.
	Separator string
	Aligned   bool
	// Escapes says that fields have no quotes, and a backslash before what would otherwise end them.
	Escapes bool
	// HeaderRows, unless nil, counts the names and the rows of units or questions under them.
	HeaderRows *int
	// Footer, unless nil, is the number of lines under the table.
	Footer *int
	// Header, unless nil, says whether the first row of the table names its columns.
	Header *bool
	// Names, unless nil, are for the columns of a file that has no header.
	Names []string
	// Skip, unless nil, is the number of lines above the table.
	Skip *int
	// Width, unless 0, says that the text comes from a spreadsheet this wide, whose rows end at their last value, and
	// whose own numbers are in quotes unless they are plain integers.
	Width int
	// RowNames, unless nil, says whether rows with one field more than the header begin with a name of their own.
	RowNames *bool
	// NoValues keeps the text of cells out of notes.
	NoValues bool
	// Spelling writes the options that notes and errors advise.
	Spelling message.Spelling

	recast     *recast
	backslash  bool
	noShortcut bool   // for the test that regular rows are read as any others
	note       string // says why these options were tried
}

// ErrEmpty is the error for a file with nothing in it but white space.
var ErrEmpty = fmt.Errorf("%w: it has no header and no rows", grid.ErrEmpty)

// An Opener returns the text of a file from its start. The text is UTF-8 but for stray bytes.
type Opener func(context.Context) (io.ReadCloser, error)

// A File is a delimited file whose layout is known.
type File struct {
	dialect
	// Sheet holds its rows. A column with no name has "" for one.
	Sheet *grid.Sheet
	// Header says what the first row was taken for.
	Header Verdict

	open            Opener
	opts            Options
	skip            int64 // the lines above the table
	firstLine       int64 // of the rows
	offset          int64 // where the rows begin
	width           int   // the fields that a row should have
	quotesTop       bool  // the first row has a quoted field
	keyed           bool  // the first column holds numbers or dates
	typed           []int // the columns in which the first row has those
	subheads        int   // the rows under the names that belong to the header
	cuts            []cut // from the first pass
	guessedRowNames bool
	headerStart     string // what the first field of a repeated header begins with
	notes           []grid.Note
	findings        findings
}

var separatorLine = regexp.MustCompile(`^"?sep=([[:ascii:]])"?[,;\t]*(\r\n?|\n)`)

// Open works out the layout of a file.
func Open(ctx context.Context, open Opener, opts Options) (*File, error) {
	if r := opts.recast; r != nil {
		open = r.over(open)
		opts.Delimiter = r.delimiter
		if r.escapes {
			opts.Quote = '"'
		}
	}
	buffer := buffers.Get().(*[blockBytes]byte)
	defer buffers.Put(buffer)
	whole, ended, err := readHead(ctx, open, buffer[:0:32<<10], opts.Skip)
	if err != nil {
		return nil, err
	}
	head := whole
	for i := 0; opts.Skip != nil && i < *opts.Skip && len(head) > 0; i++ {
		head = afterLine(head)
	}
	if match := separatorLine.FindSubmatch(head); match != nil { // Excel's hint
		head = head[len(match[0]):]
		if opts.Delimiter == 0 {
			opts.Delimiter = match[1][0]
		}
	}
	if bytes.HasPrefix(head, []byte("```")) {
		head = afterLine(head)
	}
	d, fit := detectDialect(head, opts)
	if opts.recast == nil && opts.Width == 0 {
		opts.recast = chooseRecast(head, ended, d, fit, opts)
		if opts.recast != nil {
			return Open(ctx, open, opts)
		}
	}
	f := &File{open: open, opts: opts, dialect: d}
	if r := opts.recast; r != nil && r.note.Text != "" {
		f.notes = append(f.notes, r.note)
	}
	if opts.note != "" {
		f.notef(grid.AboutQuotes, "%s", opts.note)
	}
	rows, _ := f.sample(head, sampleRows)
	for i, r := range rows {
		rows[i].cells = append(r.cells, make([][]byte, max(0, opts.Width-len(r.cells)))...)
	}
	if len(rows) > 1 && !ended && rows[len(rows)-1].end == len(head) {
		rows = rows[:len(rows)-1] // perhaps cut short
	}
	if len(rows) == 0 {
		return nil, ErrEmpty
	}
	if opts.Skip == nil {
		rows = f.dropTitle(rows)
	}
	if len(rows) > 1 && isRule(rows[1]) {
		rows[0].end, f.Header = rows[1].end, Proved
		rows = slices.Delete(rows, 1, 2)
	}
	rows = f.dropSubheads(rows)
	f.settleHeader(rows)
	above := len(whole) - len(head)
	f.offset = int64(above + rows[0].end)
	if f.Header == NoHeader {
		f.offset = int64(above + rows[0].start)
	}
	f.skip, f.firstLine, f.quotesTop = countLines(whole[:above+rows[0].start]), 1+countLines(whole[:f.offset]), rows[0].quoted
	f.keyed = len(rows) > 2 && grid.LookOf(rows[1].cells[0]) > grid.LooksText
	if len(rows) > 1 {
		f.typed = typedColumns(rows[1])
	}
	if !utf8.Valid(whole[above+rows[0].start : f.offset]) {
		f.findings.add(notUTF8, 1, f.skip+1)
	}
	if f.delimiter == noDelimiter {
		if name := missedDelimiter(rows, f.Header != NoHeader); name != "" {
			f.notef(grid.AboutDelimiter, "was read as one column; if it has more, give %s", opts.Spelling.Of("Delimiter", name))
		}
	}
	if opts.Delimiter == 0 && f.hidesColumns(head) {
		f.notef(grid.AboutDelimiter, "was cut at its tabs, though a field looks like several columns; if they are lined up, give %s",
			opts.Spelling.Of("Delimiter", "spaces"))
	}
	f.Sheet = &grid.Sheet{Headers: f.headers(rows), Style: grid.Separators, Each: f.each, EachOf: f.eachOf, Notes: f.allNotes}
	f.headerStart = plainStart(f.Sheet.Headers[0].Name)
	if opts.Width > 0 {
		f.Sheet.Style, f.width = grid.Spreadsheet, 0
	} else if f.delimiter == ',' || f.delimiter == noDelimiter && !slices.ContainsFunc(rows, hasBareComma) {
		f.Sheet.Style = grid.Commas
	}
	if len(f.Sheet.Headers) > grid.MaxColumns {
		return nil, grid.ErrTooWide
	}
	return f, nil
}

// LinesAbove counts the lines above the table.
func (f *File) LinesAbove() int { return int(f.skip) }

// Options are those that would open the file in the same way again.
func (f *File) Options() Options { return f.opts }

func (f *File) settleHeader(rows []row) {
	if given := f.opts.Header; given != nil {
		f.Header = NoHeader
		if *given {
			f.Header = Proved
		}
		return
	}
	f.Header = max(f.Header, judgeHeader(rows[0], rows[1:]))
	switch f.Header {
	case NoHeader:
		f.notef(grid.AboutHeader, "the first row looks like data, so the columns are named column1, column2, …; if it is a header, give %s",
			f.opts.Spelling.Of("Header", true))
	case Doubtful:
		f.notef(grid.AboutHeader, "the first row was taken for the header, though it is somewhat like the rest; if it is data, give %s",
			f.opts.Spelling.Of("Header", false))
	}
}

func (f *File) dropTitle(rows []row) []row {
	n := titleRows(rows)
	if n > 0 {
		title := rows[0].cells[slices.IndexFunc(rows[0].cells, func(cell []byte) bool { return len(cell) > 0 })]
		start := fmt.Sprintf(", starting with %.40q", charset.Repair(title))
		if f.opts.NoValues {
			start = ""
		}
		f.notef(grid.AboutTitle, "passed over %s above the table%s; to read from the top, give %s", count(int64(n), "row"), start, f.opts.Spelling.Of("Skip", 0))
		// In a header of two rows, a column that is in no group has its name in the upper one.
		upper, lower := rows[n-1], rows[n]
		if upper.filled > 1 && len(upper.cells) == len(lower.cells) && !lower.afterBlank && isAllText(lower) {
			for i, name := range lower.cells {
				if len(name) == 0 {
					lower.cells[i] = upper.cells[i]
				}
			}
		}
	}
	return rows[n:]
}

func hasBareComma(r row) bool { return !r.quoted && bytes.IndexByte(r.cells[0], ',') >= 0 }

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

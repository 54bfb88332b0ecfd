package delimited

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// A parser turns blocks into batches.
type parser struct {
	*File
	tokenizer tokenizer
	fields    fieldList
	wanted    []int // the columns that this pass looks at
	batch     grid.Batch
	cells     []grid.Cell // of the latest record
	// table holds the batch's cells, a column every stride.
	table  []grid.Cell
	stride int
	// The batch has room for so many rows, with fields in the first so many columns.
	room, present int

	// These are of the current block.
	last    bool
	counts  [oddities]int64
	starts  [oddities]int
	empties int64 // the empty rows since the latest that was not
}

// parsers keeps the memory of batches, which would otherwise be most of the cost of a small file.
var parsers = sync.Pool{New: func() any { return new(parser) }}

func (f *File) each(ctx context.Context, workers int, newSink func() grid.Sink) error {
	return f.eachOf(ctx, workers, f.allColumns(), newSink)
}

func (f *File) allColumns() []int {
	columns := make([]int, len(f.Sheet.Headers))
	for i := range columns {
		columns[i] = i
	}
	return columns
}

func (f *File) eachOf(ctx context.Context, workers int, columns []int, newSink func() grid.Sink) error {
	s, closer, err := f.split(ctx, blockBytes)
	if err != nil {
		return err
	}
	defer closer.Close()
	// Reading a field rewrites it, so none may be read twice.
	columns = slices.Compact(slices.Sorted(slices.Values(columns)))
	first := f.findings.begin()
	err = grid.Spread(ctx, workers, s.next, func() func(block) error {
		sink := newSink()
		return func(b block) error { return f.parse(ctx, b, columns, first, sink) }
	})
	// No other pass begins before the first has ended.
	_, isMisfit := errors.AsType[misfit](err)
	if first && err == nil {
		f.cuts = s.found
	} else if first && !isMisfit {
		f.findings = findings{} // the pass was interrupted, so the next one counts as the first
	}
	return err
}

// sampleBytes is a few thousand rows of a usual table.
const sampleBytes = 256 << 10

// Sample returns a sheet of the file's first rows, for a guess at its types before the first pass. It returns nil if
// that pass could still change the names of the columns.
func (f *File) Sample() *grid.Sheet {
	if f.guessedRowNames {
		return nil
	}
	each := func(ctx context.Context, _ int, newSink func() grid.Sink) error {
		s, closer, err := f.split(ctx, sampleBytes)
		if err != nil {
			return err
		}
		defer closer.Close()
		b, _, err := s.next()
		if err != nil {
			return err
		}
		return f.parse(ctx, b, f.allColumns(), false, newSink())
	}
	return &grid.Sheet{Headers: f.Sheet.Headers, Style: f.Sheet.Style, Each: each}
}

// split opens the file at its first row.
func (f *File) split(ctx context.Context, size int) (*splitter, io.Closer, error) {
	r, err := f.open(ctx)
	if err != nil {
		return nil, nil, err
	}
	_, err = io.CopyN(io.Discard, r, f.offset)
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("changed while it was being read: %w", err), r.Close())
	}
	return &splitter{dialect: f.dialect, reader: r, line: f.firstLine, spell: f.opts.Spelling, size: size, heldBack: f.heldBack(), known: f.cuts}, r, nil
}

// parse passes a block's rows to a sink, and gives its buffer back.
func (f *File) parse(ctx context.Context, b block, columns []int, first bool, sink grid.Sink) error {
	p := parsers.Get().(*parser)
	p.File, p.wanted = f, columns
	err := p.parse(ctx, b, first, sink)
	p.File, p.tokenizer.data, p.batch.Data = nil, nil, nil
	parsers.Put(p)
	buffers.Put(b.pooled)
	return err
}

func (p *parser) parse(ctx context.Context, b block, first bool, sink grid.Sink) error {
	p.last, p.counts, p.starts, p.empties = b.last, [oddities]int64{}, [oddities]int{}, 0
	if !utf8.Valid(b.data) {
		p.note(notUTF8, charset.FirstInvalid(b.data))
		b.data = charset.Repair(b.data)
	}
	if b.last {
		start, rows, err := p.findFooter(b.data)
		if err != nil {
			return err
		}
		b.data = b.data[:start]
		p.counts[smallPrint] = rows
		p.starts[smallPrint] = start
		p.starts[notUTF8] = min(p.starts[notUTF8], start)
	}
	if first {
		for kind, text := range map[oddity]string{lostCharacter: "\uFFFD", escapedQuote: `\` + string(p.quote)} {
			if at := bytes.Index(b.data, []byte(text)); at >= 0 {
				p.note(kind, at)
			}
		}
	}
	p.tokenizer.reset(p.dialect, b.data)
	p.batch.Data = b.data
	p.begin(0)
	hasShortcut := p.hasShortcut()
	if hasShortcut {
		p.fields.reset(&p.tokenizer)
	}
	for {
		if hasShortcut && p.batch.Absent == 0 {
			p.addRegularRows()
		}
		start := p.tokenizer.at
		if start == len(b.data) {
			break
		}
		cells, fits := p.nextRow(start)
		if !fits {
			return misfitf("line %d has %d fields where the table has %d; a value that holds %s must be in quotes",
				b.line+countLines(b.data[:start]), len(p.cells), len(p.Sheet.Headers), p.shownDelimiter())
		}
		if len(cells) > p.present || p.batch.Rows == p.room {
			if err := p.flush(ctx, sink); err != nil {
				return err
			}
			p.begin(len(cells))
		}
		if cells != nil {
			p.add(cells)
		}
	}
	if err := p.flush(ctx, sink); err != nil {
		return err
	}
	p.counts[oddQuote] = int64(p.tokenizer.oddQuotes)
	if !b.last {
		p.counts[emptyRow] += p.empties
	}
	for kind, n := range p.counts {
		if first && n > 0 {
			p.findings.add(oddity(kind), n, b.line+countLines(b.data[:p.starts[kind]]))
		}
	}
	return nil
}

var (
	// footerLine matches what psql, sqlcmd, mysql, Markdown and DOS put after the rows.
	footerLine = regexp.MustCompile("^(\\(\\d+ rows?( affected)?\\)|\\\\\\.|```|\\+-[-+]*|\x1a)$")
	totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum):?$`)
)

// nextRow reads a record, and returns nil if that is no row of the table. One with more values than the table has
// columns does not fit, since its values are probably in the wrong ones.
func (p *parser) nextRow(start int) (_ []grid.Cell, fits bool) {
	cells, filled := p.tokenizer.record(p.cells)
	p.cells = cells
	data, columns := p.batch.Data, p.batch.Columns
	switch {
	case filled == 0 && len(columns) == 1 && data[start] == p.quote && p.quote != NoQuote:
		cells = cells[:1] // a writer's way to keep a lone NULL from being an empty line
	case filled == 0:
		// An empty line among wider rows is no row. One with its delimiters could be a row of NULLs.
		if len(cells) >= len(columns) {
			if p.counts[emptyRow]+p.empties == 0 {
				p.starts[emptyRow] = start
			}
			p.empties++
		}
		return nil, true
	case cells[0].Mark != grid.Missing && p.opts.Footer == nil && p.isFooter(cells, data[cells[0].Start:cells[0].End]):
		p.note(footer, start)
		return nil, true
	case len(cells) < p.width:
		p.note(shortRow, start)
		if bytes.IndexByte(data[start:p.tokenizer.at], '\\') >= 0 {
			p.note(escapedEnd, start)
		}
	case len(cells) > len(columns):
		if slices.ContainsFunc(cells[len(columns):], func(c grid.Cell) bool { return c.Mark != grid.Missing }) {
			return nil, false
		}
		cells = cells[:len(columns)]
	}
	if len(cells) > 1 && len(cells) >= cmp.Or(p.width, len(columns)) && p.isHeaderAgain(cells) {
		p.note(repeatedHeader, start)
		if _, next, _ := splitLine(data[p.tokenizer.at:], true); isRuleLine(next, p.delimiter) {
			p.cells, _ = p.tokenizer.record(p.cells)
		}
		return nil, true
	}
	if t := &p.tokenizer; t.enclosedLines > 0 && t.enclosedDelimiters == t.enclosedLines*(len(columns)-1) &&
		t.enclosedDelimiters > 1 && p.delimiter != noDelimiter {
		p.note(enclosedRows, start)
	}
	p.counts[emptyRow], p.empties = p.counts[emptyRow]+p.empties, 0
	return cells, true
}

// isFooter knows a tool's last line, and a last row of totals in a table whose first column is not text.
func (p *parser) isFooter(cells []grid.Cell, first []byte) bool {
	switch c := first[0]; {
	case c-'0' < 10:
		return false
	case c|0x20-'a' < 26:
		return p.last && p.keyed && len(cells) > 1 && totalLabel.Match(first) && isBlank(p.batch.Data[p.tokenizer.at:], p.delimiter)
	}
	return len(cells) == 1 && cells[0].Mark == grid.Bare && footerLine.Match(first)
}

func (f *File) shownDelimiter() string {
	if f.opts.recast != nil {
		return strconv.Quote(f.separator())
	}
	return strconv.QuoteRune(rune(f.delimiter))
}

func isBlank(data []byte, delimiter byte) bool {
	return !slices.ContainsFunc(data, func(c byte) bool { return c > ' ' && c != delimiter })
}

// withoutMark drops the byte-order mark of a file that was appended to another, and the quotes that it hid.
func withoutMark(cell []byte) []byte {
	if rest, marked := bytes.CutPrefix(cell, []byte("\uFEFF")); marked && len(bytes.Trim(rest, `"`)) > 0 {
		return bytes.Trim(rest, `"`)
	}
	return cell
}

// isHeaderAgain finds the headers in files that were joined end to end.
func (p *parser) isHeaderAgain(cells []grid.Cell) bool {
	for i, cell := range cells {
		text, name := p.batch.Data[cell.Start:cell.End], p.Sheet.Headers[i].Name
		if string(text) != name && (len(text) <= len(name) || string(withoutMark(text)) != name) {
			return false
		}
	}
	return true
}

func (p *parser) note(kind oddity, start int) {
	p.counts[kind]++
	if p.counts[kind] == 1 {
		p.starts[kind] = start
	}
}

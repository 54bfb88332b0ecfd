package delimited

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/source/charset"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// An oddity is a kind of row that is read, but that the user should hear of.
type oddity int

const (
	shortRow oddity = iota
	enclosedRows
	repeatedHeader
	footer
	notUTF8
	oddities
)

// findings count the oddities of the first pass, and keep the first line of each.
type findings struct {
	mu     sync.Mutex
	closed bool
	counts [oddities]int64
	lines  [oddities]int64
}

func (f *findings) add(kind oddity, n, line int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.closed {
		if f.counts[kind] == 0 || line < f.lines[kind] {
			f.lines[kind] = line
		}
		f.counts[kind] += n
	}
}

func (f *File) allNotes() []string {
	found := &f.findings
	found.mu.Lock()
	defer found.mu.Unlock()
	found.closed = true
	notes := slices.Clone(f.notes)
	for kind, n := range found.counts {
		if n == 0 {
			continue
		}
		rows, line := count(n, "row"), found.lines[kind]
		notes = append(notes, [oddities]string{
			shortRow:       fmt.Sprintf("%s with fewer than %d fields, the first on line %d; the missing fields are NULL", rows, f.width, line),
			enclosedRows:   fmt.Sprintf("a quoted field on line %d encloses what look like whole rows; check for a stray quote", line),
			repeatedHeader: fmt.Sprintf("passed over %s repeating the header, the first on line %d", rows, line),
			footer:         fmt.Sprintf("passed over the footer on line %d", line),
			notUTF8:        fmt.Sprintf("line %d is not UTF-8, so such bytes were read as Windows-1252; for another encoding, give --encoding", line),
		}[kind])
	}
	return notes
}

// A parser turns blocks into batches.
type parser struct {
	*File
	tokenizer *tokenizer
	batch     grid.Batch
	cells     []grid.Cell

	counts [oddities]int64 // in the current block
	starts [oddities]int
}

// parsers keeps the memory of batches, which would otherwise be most of the cost of a small file.
var parsers = sync.Pool{New: func() any { return new(parser) }}

func (f *File) each(ctx context.Context, workers int, newSink func() grid.Sink) error {
	r, err := f.open(ctx)
	if err != nil {
		return err
	}
	defer r.Close()
	if _, err := io.CopyN(io.Discard, r, f.offset); err != nil {
		return fmt.Errorf("changed while it was being read: %w", err)
	}
	s := &splitter{dialect: f.dialect, reader: r, line: f.firstLine}
	return grid.Spread(ctx, workers, s.next, func() func(block) error {
		sink := newSink()
		return func(b block) error {
			p := parsers.Get().(*parser)
			p.File = f
			err := p.parse(ctx, b, sink)
			p.File, p.tokenizer, p.batch.Data = nil, nil, nil
			parsers.Put(p)
			buffers.Put(b.pooled)
			return err
		}
	})
}

func (p *parser) parse(ctx context.Context, b block, sink grid.Sink) error {
	if !utf8.Valid(b.data) {
		p.findings.add(notUTF8, 1, b.line+countLines(b.data[:charset.FirstInvalid(b.data)]))
		b.data = charset.Repair(b.data)
	}
	p.tokenizer, p.batch.Data, p.counts = newTokenizer(p.dialect, b.data), b.data, [oddities]int64{}
	for p.tokenizer.at < len(b.data) {
		p.batch.Reset(len(p.Sheet.Headers))
		for p.tokenizer.at < len(b.data) && !p.batch.Full() {
			start := p.tokenizer.at
			if !p.addRow(start) {
				return fmt.Errorf("line %d has %d fields where the table has %d; a value that holds %q must be in quotes",
					b.line+countLines(b.data[:start]), len(p.cells), len(p.Sheet.Headers), p.delimiter)
			}
		}
		if p.batch.Rows > 0 {
			if err := sink(&p.batch); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for kind, n := range p.counts {
		if n > 0 {
			p.findings.add(oddity(kind), n, b.line+countLines(b.data[:p.starts[kind]]))
		}
	}
	return nil
}

// footerLine matches what psql, sqlcmd, Markdown and DOS put after the rows.
var footerLine = regexp.MustCompile("^(\\(\\d+ rows?( affected)?\\)|```|\x1a)$")

// addRow puts the next record in the batch. It refuses one with more values than the table has columns, since its
// values are probably in the wrong ones.
func (p *parser) addRow(start int) bool {
	cells, filled := p.tokenizer.record(p.cells)
	p.cells = cells
	data, columns := p.batch.Data, p.batch.Columns
	switch {
	case filled == 0:
		return true
	case len(cells) == 1 && cells[0].Mark == grid.Bare && !isAlphanumeric(data[cells[0].Start]) && footerLine.Match(data[cells[0].Start:cells[0].End]):
		p.note(footer, start)
		return true
	case len(cells) < p.width:
		p.note(shortRow, start)
	case len(cells) > len(columns):
		if slices.ContainsFunc(cells[len(columns):], func(c grid.Cell) bool { return c.Mark != grid.Missing }) {
			return false
		}
		cells = cells[:len(columns)]
	}
	if len(cells) > 1 && len(cells) >= cmp.Or(p.width, len(columns)) && p.isHeaderAgain(cells) {
		p.note(repeatedHeader, start)
		return true
	}
	if t := p.tokenizer; t.enclosedLines > 0 && len(columns) > 2 && t.enclosedDelimiters == t.enclosedLines*(len(columns)-1) {
		p.note(enclosedRows, start)
	}
	for i, cell := range cells {
		columns[i].Cells = append(columns[i].Cells, cell)
	}
	for i := len(cells); i < len(columns); i++ {
		columns[i].Cells = append(columns[i].Cells, grid.Cell{})
	}
	p.batch.Rows++
	return true
}

func isAlphanumeric(c byte) bool { return c-'0' < 10 || c|0x20-'a' < 26 }

// isHeaderAgain finds the headers in files that were joined end to end.
func (p *parser) isHeaderAgain(cells []grid.Cell) bool {
	for i, cell := range cells {
		if string(p.batch.Data[cell.Start:cell.End]) != p.Sheet.Headers[i].Name {
			return false
		}
	}
	return true
}

func (p *parser) note(kind oddity, start int) {
	if p.counts[kind]++; p.counts[kind] == 1 {
		p.starts[kind] = start
	}
}

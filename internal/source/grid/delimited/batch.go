package delimited

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// narrow is the width up to which a batch always has a place for every column.
const narrow = 32

// absent serves every column in which a batch has no field.
var absent [grid.MaxBatchRows]grid.Cell

// begin starts a batch whose first row has so many fields. It leaves out the columns far beyond those, so that a short
// row under thousands of names costs no more than under a few.
func (p *parser) begin(fields int) {
	width := len(p.Sheet.Headers)
	p.present = min(width, max(narrow, 2*fields))
	p.room = grid.BatchRows(p.present)
	// An odd stride keeps the columns from meeting in one set of the cache.
	p.stride = p.room + 5
	p.table = slices.Grow(p.table[:0], p.present*p.stride)[:p.present*p.stride]
	p.batch.Reset(width)
	p.batch.Absent = width - p.present
}

func (p *parser) add(cells []grid.Cell) {
	if p.opts.Width > 0 {
		markStored(p.batch.Data, cells)
	}
	table, at, stride := p.table, p.batch.Rows, p.stride
	for _, cell := range cells {
		table[at] = cell
		at += stride
	}
	for ; at < len(table); at += stride {
		table[at] = grid.Cell{}
	}
	p.batch.Rows++
}

// markStored finds a spreadsheet's own numbers. Its text is in quotes only if it holds something that no number does.
func markStored(data []byte, cells []grid.Cell) {
	for i, cell := range cells {
		if cell.Mark == grid.Quoted && len(bytes.Trim(data[cell.Start:cell.End], "0123456789+-.eE")) == 0 {
			cells[i].Mark = grid.Stored
		}
	}
}

func (p *parser) flush(ctx context.Context, sink grid.Sink) error {
	if p.batch.Rows == 0 {
		return ctx.Err()
	}
	for i := range p.batch.Columns {
		if i < p.present {
			p.batch.Columns[i].Cells = p.table[i*p.stride:][:p.batch.Rows]
		} else {
			p.batch.Columns[i].Cells = absent[:p.batch.Rows]
		}
	}
	return cmp.Or(sink(&p.batch), ctx.Err())
}

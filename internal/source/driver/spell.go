package driver

import (
	"context"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// JoinAsText spells the values of parts that disagree, and finds types for them as if they had come from a database.
// function is DuckDB's reader for one part.
func (s *Session) JoinAsText(ctx context.Context, inputs []*Input, partitions [][]locate.Partition, function string) (*Table, error) {
	var parts []*Part
	typed := map[string]Column{}
	for _, in := range inputs {
		part, err := in.Survey(ctx, s.spelled(in.Tables[0]))
		if err != nil {
			return nil, err
		}
		part.Call, parts = Call{Function: function}, append(parts, part)
		for _, c := range in.Tables[0].Columns {
			typed[c.Name] = c
		}
	}
	t, err := s.sheetTable(parts, partitions)
	for i := 0; err == nil && i < len(t.Columns); i++ {
		if c, ok := typed[t.Columns[i].Name]; ok {
			t.Columns[i].Expression, t.Columns[i].Nest = c.Expression, c.Nest
		}
	}
	return t, err
}

// spelled presents a table as cells of text.
func (s *Session) spelled(t *Table) *grid.Sheet {
	sheet := &grid.Sheet{Style: grid.Typed}
	for _, c := range t.Columns {
		header := grid.Header{Name: c.Name, List: c.IsList(), Enforced: true}
		if strings.HasPrefix(c.Type, "VARCHAR") {
			header.Declared = grid.Varchar
		}
		sheet.Headers = append(sheet.Headers, header)
	}
	sheet.Each = func(ctx context.Context, workers int, newSink func() grid.Sink) error {
		return s.Scan(ctx, t, workers, t.Columns, func() Sink {
			to, batch := newSink(), new(grid.Batch)
			return func(vectors []column.Vector) error {
				batch.Reset(len(vectors))
				batch.Data, batch.Rows = batch.Data[:0], vectors[0].Len
				for i := range vectors {
					spellColumn(batch, &batch.Columns[i], &vectors[i])
				}
				return to(batch)
			}
		})
	}
	return sheet
}

func spellColumn(batch *grid.Batch, strip *grid.Strip, v *column.Vector) {
	for row := range v.Len {
		if v.Type.Kind == column.List {
			if !v.IsNull(row) {
				spellColumn(batch, strip, new(v.Items(row)))
			}
			strip.Ends = append(strip.Ends, uint32(len(strip.Cells)))
			continue
		}
		cell := grid.Cell{Span: grid.Span{Start: uint32(len(batch.Data))}, Mark: grid.String}
		switch kind := v.Type.Kind; {
		case v.IsNull(row):
			cell.Mark = grid.Missing
		case kind == column.Blob:
			batch.Data, cell.Mark = append(batch.Data, v.Raw(row)...), grid.Bytes
		case kind > column.Time:
			batch.Data = append(batch.Data, v.Text(row)...)
		case kind == column.Float, kind == column.Decimal:
			batch.Data, cell.Mark = append(batch.Data, withoutZeroFraction(v.Text(row))...), grid.Bare
		default:
			batch.Data, cell.Mark = append(batch.Data, v.Text(row)...), grid.Bare
		}
		cell.End = uint32(len(batch.Data))
		strip.Cells = append(strip.Cells, cell)
	}
}

func withoutZeroFraction(number string) string {
	if whole, fraction, _ := strings.Cut(number, "."); strings.Trim(fraction, "0") == "" {
		return whole
	}
	return number
}

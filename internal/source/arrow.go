package source

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/leaves"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A record batch may be a whole table, so it is shared out in slices of sliceRows.
const sliceRows = 8192

// arrowFiles reads Arrow IPC files or streams that have one schema.
type arrowFiles struct {
	files  []*file
	schema *arrow.Schema
	types  []*column.Type // of each field
	leaves []arrowLeaf    // by column number
}

type arrowLeaf struct {
	field int
	leaves.Leaf
}

func (s *Set) readArrow(_ context.Context, f *file) error {
	batches, err := openBatches(f)
	if err != nil {
		return err
	}
	defer batches.Close()
	r := &arrowFiles{files: []*file{f}, schema: batches.Schema()}
	t := &Table{set: s, reader: r, origin: origin{function: "read_arrow"}.call(f.location)}
	if f.content != nil {
		t.origin = QuoteName(f.path)
	}
	for i, field := range r.schema.Fields() {
		typ, err := arrowcolumn.TypeOf(field.Type)
		var found []leaves.Leaf
		if err == nil {
			found, err = leaves.Of(typ)
		}
		if err != nil {
			return fmt.Errorf("column %q: %w", field.Name, err)
		}
		r.types = append(r.types, typ)
		for _, leaf := range found {
			path := append([]string{field.Name}, leaf.Path...)
			c := Column{Name: strings.Join(path, "."), Type: leaf.Type.Name, number: len(r.leaves)}
			for i := range path {
				path[i] = QuoteName(path[i])
			}
			c.expression = strings.Join(path, ".")
			t.Columns, r.leaves = append(t.Columns, c), append(r.leaves, arrowLeaf{i, leaf})
		}
	}
	switch {
	case len(t.Columns) == 0:
		return errors.New("has no columns")
	case len(t.Columns) > grid.MaxColumns:
		return grid.ErrTooWide
	case !batches.ended:
		f.notes = append(f.notes, grid.Notef(grid.AboutCutShort, "is an Arrow stream with no end marker, so it may be cut short"))
	}
	t.nameColumns()
	f.add(t, "", "")
	return nil
}

// joinArrow makes one table of Arrow parts, or returns nil if they differ.
func joinArrow(files []*file) *Table {
	first := files[0].tables[0]
	r := first.reader.(*arrowFiles)
	if slices.ContainsFunc(files, func(f *file) bool { return !f.tables[0].reader.(*arrowFiles).schema.Equal(r.schema) }) {
		return nil
	}
	var locations []string
	for _, f := range files {
		locations = append(locations, f.location)
	}
	r.files, first.Bytes, first.origin = files, 0, origin{function: "read_arrow"}.call(locations...)
	return first
}

func (r *arrowFiles) scan(ctx context.Context, workers int, columns []int, newSink func() sink) error {
	pool := sinkPool{newSink: newSink}
	for _, f := range r.files {
		pool.returnAll()
		if err := r.scanFile(ctx, f, workers, columns, pool.take); err != nil {
			return Failure{f.path, err}
		}
	}
	return nil
}

func (r *arrowFiles) scanFile(ctx context.Context, f *file, workers int, columns []int, newSink func() sink) error {
	batches, err := openBatches(f)
	if err != nil {
		return err
	}
	defer batches.Close()
	if !batches.Schema().Equal(r.schema) {
		return grid.ErrChanged
	}
	whole := make([]column.Vector, len(columns)) // the fields of the current batch
	rows, at := 0, 0
	next := func() (slice []column.Vector, last bool, err error) {
		for at == rows {
			batch, err := batches.next()
			if batch == nil {
				return nil, true, err
			}
			rows, at = int(batch.NumRows()), 0
			for i, n := range columns {
				field := r.leaves[n].field
				if i > 0 && field == r.leaves[columns[i-1]].field {
					whole[i] = whole[i-1]
					continue
				}
				// The validator takes a sound column of the NULL type for one that lacks a buffer.
				if err := array.ValidateFull(batch.Column(field)); err != nil && !strings.Contains(err.Error(), "buffers for null") {
					return nil, true, damagedArrow(err)
				}
				whole[i] = arrowcolumn.Of(r.types[field], batch.Column(field))
			}
		}
		from := at
		at = min(at+sliceRows, rows)
		for i := range whole {
			slice = append(slice, whole[i].Slice(from, at))
		}
		return slice, false, nil
	}
	return grid.Spread(ctx, workers, next, func() func([]column.Vector) error {
		to := newSink()
		return func(slice []column.Vector) error {
			if slice == nil {
				return nil
			}
			for i, n := range columns {
				slice[i] = r.leaves[n].From(slice[i])
			}
			return to(slice)
		}
	})
}

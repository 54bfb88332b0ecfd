package source

import (
	"cmp"
	"context"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/leaves"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A SuppliedTable is a table whose scans the caller carries out.
type SuppliedTable struct {
	// Names lists what it could be called, shortest first. It gets the first that no other table has.
	Names []string
	// From is a FROM clause for it in the user's own database, for Origin and for messages.
	From string
	// Columns are as DESCRIBE gives them. Nested ones are taken apart here.
	Columns []SuppliedColumn
	// Scan passes the columns at the given positions to sinks: the first rows only, or with 0 all of them.
	Scan func(ctx context.Context, firstRows int, columns []int, newSink func() func([]column.Vector) error) error
}

// A SuppliedColumn is a column's name and DuckDB's name for its type.
type SuppliedColumn struct{ Name, Type string }

// Supplied makes a set of tables that the caller scans. Include and Exclude apply to them as to any others.
func Supplied(ctx context.Context, tables []SuppliedTable, opts Options) (*Set, error) {
	s, err := newSet(opts)
	if err != nil {
		return nil, err
	}
	for _, supplied := range tables {
		content, err := describeSupplied(supplied)
		if err != nil {
			if err := s.fail(supplied.From, err); err != nil {
				return nil, err
			}
			continue
		}
		s.Tables = append(s.Tables, &Table{
			Path: supplied.From, Columns: content.Columns, set: s, content: content, label: label{choices: supplied.Names},
		})
	}
	if err := s.selectAndName(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

func describeSupplied(supplied SuppliedTable) (*driver.Table, error) {
	r := &suppliedReader{table: supplied}
	t := &driver.Table{Origin: supplied.From, Reader: r}
	for position, top := range supplied.Columns {
		columns, err := driver.Flatten(top.Name, top.Type)
		if err != nil {
			return nil, err
		}
		for leaf, c := range columns {
			c.Number = len(r.leaves)
			t.Columns = append(t.Columns, c)
			r.leaves = append(r.leaves, suppliedLeaf{position, leaf, c.Expression == quote.Name(top.Name)})
		}
	}
	if len(t.Columns) > grid.MaxColumns {
		return nil, grid.ErrTooWide
	}
	t.NameColumns()
	return t, nil
}

// A suppliedReader asks the caller for whole columns, and takes the nested ones apart.
type suppliedReader struct {
	table  SuppliedTable
	leaves []suppliedLeaf // by column number
}

type suppliedLeaf struct {
	position int  // of the supplied column
	leaf     int  // among that column's leaves
	whole    bool // it is the supplied column itself
}

func (r *suppliedReader) Scan(ctx context.Context, _ int, columns []int, newSink func() driver.Sink) error {
	return r.scan(ctx, 0, columns, newSink)
}

func (r *suppliedReader) scan(ctx context.Context, firstRows int, columns []int, newSink func() driver.Sink) error {
	var positions []int
	slots := map[int]int{} // where each supplied column is among positions
	for _, n := range columns {
		position := r.leaves[n].position
		if _, asked := slots[position]; !asked {
			slots[position], positions = len(positions), append(positions, position)
		}
	}
	return r.table.Scan(ctx, firstRows, positions, func() driver.Sink {
		to, flat := newSink(), make([]column.Vector, len(columns))
		return func(vectors []column.Vector) error {
			for i, n := range columns {
				at := r.leaves[n]
				flat[i] = vectors[slots[at.position]]
				if at.whole {
					continue
				}
				found, err := leaves.Of(flat[i].Type)
				if err != nil || at.leaf >= len(found) {
					return cmp.Or(err, grid.ErrChanged)
				}
				flat[i] = found[at.leaf].From(flat[i])
			}
			return to(flat)
		}
	})
}

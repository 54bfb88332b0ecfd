package keys

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A sample of n rows shows a duplicate in a combination with up to about n² values.
const (
	mostSampled  = 1 << 15
	leastSampled = 1 << 9
)

// sampleTables draws a sample of each table's rows, and turns the profiles into what the ranker reads.
func (f *finder) sampleTables(ctx context.Context) error {
	n, rows := len(f.catalog.Tables), sampleSize(f.catalog)
	f.tables, f.data, f.looks = make([]features.Table, n), make([]*tuples.Table, n), make([][]tuples.Look, n)
	return f.catalog.EachTable(ctx, "Sampling", f.catalog.Tables, func(ctx context.Context, t int) error {
		table := f.catalog.Tables[t]
		f.data[t] = tuplesOf(table)
		if err := f.draw(ctx, t, rows, nil); err != nil {
			return err
		}
		f.tables[t] = features.Table{Name: bareName(table), Folder: table.Source.Folder(), Rows: table.Rows}
		for _, c := range table.Columns {
			f.tables[t].Columns = append(f.tables[t].Columns, f.statistics(c))
		}
		for _, c := range table.Columns {
			f.children[t].markers = append(f.children[t].markers, f.markersIn(c))
		}
		return nil
	})
}

// bareName is the table's name without the folder or schema that tells it from its namesakes.
func bareName(t *inclusion.Table) string {
	if bare := t.Source.BareName(); strings.Contains(t.Source.Name, bare) {
		return bare
	}
	return t.Source.Name
}

// draw samples all of a table's columns but its lists, and the given spellings of them.
func (f *finder) draw(ctx context.Context, t, rows int, respelled []*inclusion.Column) (err error) {
	table := f.catalog.Tables[t]
	if table.Rows == 0 {
		return nil
	}
	columns := slots(slices.DeleteFunc(slices.Concat(table.Columns, respelled), (*inclusion.Column).IsList))
	slices.Sort(columns)
	head := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		return table.Head(ctx, rows, columns, newSink)
	}
	f.looks[t], err = f.data[t].Draw(ctx, head, slices.Compact(columns))
	return err
}

// sampleSize is the most rows of each table that fit, all together, in a quarter of the memory.
func sampleSize(c *inclusion.Catalog) int {
	for rows := mostSampled; ; rows /= 2 {
		bytes := int64(0)
		for _, t := range c.Tables {
			bytes += 8 * min(t.Rows, int64(rows)) * int64(len(t.Columns))
		}
		if bytes <= c.Options.Memory/4 || rows == leastSampled {
			return rows
		}
	}
}

// newCounter returns a counter of tuples that keeps to the catalog's share of memory and threads.
func newCounter(c *inclusion.Catalog) *tuples.Counter {
	return &tuples.Counter{Memory: max(c.Options.Memory*2/3, 1<<20), Threads: c.Options.Threads, ScansAtOnce: cmp.Or(c.Options.ScansAtOnce, c.Options.Threads)}
}

// tuplesOf reads the table for package tuples, and fails if it is no longer the table that was profiled.
func tuplesOf(t *inclusion.Table) *tuples.Table {
	scan := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		var rows atomic.Int64
		err := t.Scan(ctx, columns, func() func([]column.Vector) error {
			sink := newSink()
			return func(vectors []column.Vector) error {
				rows.Add(int64(vectors[0].Len))
				return sink(vectors)
			}
		})
		if err == nil && rows.Load() != t.Rows {
			return fmt.Errorf("%s changed while it was being read: it had %d rows and now has %d", t.Source.Path, t.Rows, rows.Load())
		}
		return err
	}
	return &tuples.Table{Scan: scan, Rows: t.Rows}
}

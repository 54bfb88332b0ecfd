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
	f.tables, f.data = make([]features.Table, n), make([]*tuples.Table, n)
	return f.catalog.EachTable(ctx, "Sampling", f.catalog.Tables, func(ctx context.Context, t int) error {
		table := f.catalog.Tables[t]
		f.data[t] = tuplesOf(table)
		if err := f.draw(ctx, t, rows, table.Columns); err != nil {
			return err
		}
		f.tables[t] = features.Table{Name: bareName(table), Folder: table.Source.Folder(), Rows: table.Rows}
		for _, c := range table.Columns {
			f.tables[t].Columns = append(f.tables[t].Columns, f.view(c).statistics)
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

// draw samples more of a table's columns, in any spelling, and gives each a view. The rows of a sample belong together,
// so those that were sampled before are read again. Lists are left out of it.
func (f *finder) draw(ctx context.Context, t, rows int, more []*inclusion.Column) (err error) {
	table, own := f.catalog.Tables[t], &f.children[t]
	own.views = append(own.views, make([]*view, table.Slots()-len(own.views))...)
	var sampled []int
	for slot, v := range own.views {
		if c := table.Column(slot); table.Rows > 0 && !c.IsList() && (v != nil || slices.Contains(more, c)) {
			sampled = append(sampled, slot)
		}
	}
	head := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		return table.Head(ctx, rows, columns, newSink)
	}
	looks, err := f.data[t].Draw(ctx, head, rows, sampled)
	if err != nil {
		return err
	}
	looks = append(looks, make([]tuples.Look, table.Slots()-len(looks))...)
	for _, c := range more {
		if own.views[c.Slot] == nil {
			own.views[c.Slot] = f.newView(c, looks[c.Slot])
		}
	}
	return nil
}

// sampleSize is the most rows of each table that fit, all together, in a quarter of the memory. Scores move a
// little with the sample, so a few megabytes are granted under any limit.
func sampleSize(c *inclusion.Catalog) int {
	room := max(c.Options.Memory/4, 8<<20)
	for rows := mostSampled; ; rows /= 2 {
		bytes := int64(0)
		for _, t := range c.Tables {
			bytes += 8 * min(t.Rows, int64(rows)) * int64(len(t.Columns))
		}
		if bytes <= room || rows == leastSampled {
			return rows
		}
	}
}

// newCounter returns a counter of tuples that keeps to the catalog's share of memory and threads.
func newCounter(c *inclusion.Catalog) *tuples.Counter {
	return &tuples.Counter{
		Memory: max(c.Options.Memory*2/3, 1<<20), Threads: c.Options.Threads, ScansAtOnce: cmp.Or(c.Options.ScansAtOnce, c.Options.Threads),
		Watch: *markerSet,
	}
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

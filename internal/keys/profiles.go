package keys

import (
	"context"
	"fmt"
	"math"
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
func sampleTables(ctx context.Context, c *inclusion.Catalog) (*Search, error) {
	search := &Search{Tables: make([]features.Table, len(c.Tables)), Data: make([]*tuples.Table, len(c.Tables))}
	rows := sampleSize(c)
	return search, c.EachTable(ctx, "Sampling", c.Tables, func(ctx context.Context, i int) error {
		t := c.Tables[i]
		stats := features.Table{Name: t.Source.Name, Rows: t.Rows}
		var sampled []int
		for _, col := range t.Columns {
			stats.Columns = append(stats.Columns, statistics(col))
			if stats.Columns[col.Position].Kind != features.Other && !col.IsList() {
				sampled = append(sampled, col.Position)
			}
		}
		head := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
			return t.Source.Head(ctx, rows, columns, newSink)
		}
		search.Data[i] = Tuples(t)
		looks, err := search.Data[i].Draw(ctx, head, sampled)
		for at, look := range looks {
			if s := &stats.Columns[sampled[at]]; s.Kind == features.Text && look.Length > 0 {
				// Prose is often unique, but nothing refers to it. A table's first column gets the benefit of the doubt.
				s.Length = look.Length
				if sampled[at] > 0 && (look.Length > 200 || look.Length > 40 && look.Spaces >= 4) {
					s.Kind = features.Other
				}
			}
		}
		search.Tables[i] = stats
		return err
	})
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

// NewCounter returns a counter of tuples that keeps to the catalog's share of memory and threads.
func NewCounter(c *inclusion.Catalog) *tuples.Counter {
	return &tuples.Counter{Memory: max(c.Options.Memory*2/3, 1<<20), Threads: c.Options.Threads}
}

// Tuples reads the table for package tuples, and fails if it is no longer the table that was profiled.
func Tuples(t *inclusion.Table) *tuples.Table {
	scan := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		var rows atomic.Int64
		err := t.Source.Scan(ctx, columns, func() func([]column.Vector) error {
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

func statistics(c *inclusion.Column) features.Column {
	s := features.Column{Name: c.Name, Type: strings.TrimSuffix(c.Type, "[]"), Nulls: c.Nulls, Distinct: c.Distinct, Integers: c.Integers()}
	least, greatest := c.Range()
	shortest, longest := c.Lengths()
	switch family := c.Family(); {
	case c.Distinct == 0:
	case s.Integers != nil || family == column.Float && c.HoldsOnlyIntegers():
		s.Kind, s.Length = features.Integer, math.Log10(10+min(max(math.Abs(least), math.Abs(greatest)), 1e38))
	case family == column.Text && (s.Type != "BLOB" || longest <= 64):
		s.Kind, s.Length = features.Text, float64(shortest+longest)/2
	case family == column.Instant || family == column.Time:
		s.Kind = features.Temporal
	}
	return s
}

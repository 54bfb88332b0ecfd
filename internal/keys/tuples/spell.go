package tuples

import (
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Lookup asks how some of a side's tuples are written.
type Lookup struct {
	Side   Side
	Hashes []uint64
	// Shown are the columns whose text is wanted. For a list it is the item's.
	Shown []int
}

// Spell gives the cells of a row for each hash of each lookup, or nil where no row has it. It takes one round, in
// which a scan ends as soon as all is found.
func (c *Counter) Spell(ctx context.Context, lookups []Lookup) ([][][]string, error) {
	spelled, readers := make([][][]string, len(lookups)), make([]reader, len(lookups))
	for i, lookup := range lookups {
		spelled[i] = make([][]string, len(lookup.Hashes))
		readers[i] = lookup.reader(spelled[i])
	}
	return spelled, c.round(ctx, readers)
}

func (l Lookup) reader(spelled [][]string) reader {
	var mu sync.Mutex
	// A value that is read in another way may be written in several. All rows are then seen, and the first spelling in
	// the alphabet is kept, so that the answer does not depend on which thread came first.
	hasOneSpelling := slices.Equal(l.Shown, l.Side.Columns)
	sink := func(b *batch) {
		b.tuples(l.Side, func(tuples []uint64, items *column.Vector) {
			for row, tuple := range tuples {
				at := slices.Index(l.Hashes, tuple)
				if at < 0 {
					continue
				}
				cells := l.cells(b, items, row)
				mu.Lock()
				if spelled[at] == nil || slices.Compare(cells, spelled[at]) < 0 {
					spelled[at] = cells
				}
				mu.Unlock()
			}
		})
	}
	return reader{l.Side.Table, slices.Concat(l.Side.needs(), l.Shown), func() func(*batch) { return sink }, func() bool {
		mu.Lock()
		defer mu.Unlock()
		return hasOneSpelling && !slices.ContainsFunc(spelled, func(cells []string) bool { return cells == nil })
	}}
}

func (l Lookup) cells(b *batch, items *column.Vector, row int) (cells []string) {
	if items != nil {
		return []string{items.Text(row)}
	}
	for _, c := range l.Shown {
		cells = append(cells, b.vectors[b.place(c)].Text(row))
	}
	return cells
}

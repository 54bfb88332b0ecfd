package inclusion

import (
	"context"
	"math"

	"github.com/gbkmv/gbkmv/internal/inclusion/bag"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A Pair is a column and a possible container.
type Pair struct{ From, To *Column }

// Has reports whether the column has the value of a hash, and whether its profile can tell.
func (c *Column) Has(hash uint64) (has, known bool) {
	if c.bitmap == nil && hash > c.Sketch.Limit() {
		return false, false
	}
	return c.shared([]uint64{hash}) == 1, true
}

// Shared counts the values that two columns share, if both are whole in memory.
func Shared(from, to *Column) (shared int64, known bool) {
	switch {
	case !from.known() || !to.known():
		return 0, false
	case from.small():
		return to.shared(inplace.Hashes(from.Sketch)), true
	case to.small():
		return from.shared(inplace.Hashes(to.Sketch)), true
	}
	return from.bitmap.shared(to.bitmap), true
}

// shared counts the ascending hashes that the column's bitmap has, or else its sketch.
func (c *Column) shared(hashes []uint64) int64 {
	if c.bitmap != nil {
		return c.bitmap.sharedHashes(hashes)
	}
	return int64(hashset.Shared(inplace.Hashes(c.Sketch), hashes))
}

// Count counts the values that each pair shares. It leaves the columns of the pairs, and those of also, with exact
// distinct counts. It takes one round of scans, of just the columns that are not whole in memory.
func (c *Catalog) Count(ctx context.Context, pairs []Pair, also []*Column) ([]int64, error) {
	return c.count(ctx, pairs, also, nil)
}

// count is Count, but of the columns that are probed it keeps only the wanted values, and leaves them uncounted.
func (c *Catalog) count(ctx context.Context, pairs []Pair, also []*Column, probed map[*Column]*hashset.Set) ([]int64, error) {
	var sides []*side
	places := map[*Column]int{}
	place := func(col *Column) int {
		if _, ok := places[col]; !ok {
			places[col] = len(sides)
			sides = append(sides, sideOf(col, probed[col]))
		}
		return places[col]
	}
	shared := make([]int64, len(pairs))
	var open []bag.Pair
	var openAt []int
	for i, p := range pairs {
		var known bool
		shared[i], known = Shared(p.From, p.To)
		if !known {
			open, openAt = append(open, bag.Pair{place(p.From), place(p.To)}), append(openAt, i)
		}
	}
	for _, col := range also {
		if !col.IsExact {
			place(col)
		}
	}
	counts, err := c.tally(ctx, sides, open)
	if err != nil {
		return nil, err
	}
	for i, at := range openAt {
		shared[at] = counts.Shared[i]
	}
	for col, at := range places {
		if !col.known() && probed[col] == nil {
			col.Distinct, col.IsExact = counts.Distinct[at], true
		}
	}
	return shared, nil
}

func sideOf(col *Column, wanted *hashset.Set) *side {
	s := &side{table: col.Table, slots: []int{col.Slot}, rows: col.values(), expected: col.Distinct, wanted: wanted}
	switch {
	case col.bitmap != nil:
		s.held = &bag.Set{Members: col.bitmap.sharedHashes}
	case col.small():
		s.held = &bag.Set{Bag: bag.Of(inplace.Hashes(col.Sketch))}
	case col.kept != nil:
		s.held = &bag.Set{Bag: col.kept}
	case wanted != nil:
		s.expected = 0
	}
	return s
}

// probeRows is the size from which a column that only small columns may lie in is searched for their values, in
// place of being gathered whole.
const probeRows = 1 << 20

// verify counts the shared values of each pair, and returns those that reach the threshold. It leaves the columns
// of those pairs with exact distinct counts.
func (c *Catalog) verify(ctx context.Context, pairs []Pair, threshold float64) (map[Pair]int64, error) {
	probed := planProbes(pairs)
	shared, err := c.count(ctx, pairs, nil, probed)
	if err != nil {
		return nil, err
	}
	verified := map[Pair]int64{}
	var containers []*Column
	for i, p := range pairs {
		if shared[i] >= needed(p.From.Distinct, threshold) {
			verified[p], containers = shared[i], append(containers, p.To)
		}
	}
	_, err = c.Count(ctx, nil, containers)
	return verified, err
}

// planProbes picks the columns to probe, and gives the values to look for in them.
func planProbes(pairs []Pair) map[*Column]*hashset.Set {
	gathered := map[*Column]bool{}
	for _, p := range pairs {
		gathered[p.From] = true
		gathered[p.To] = gathered[p.To] || !p.From.small() || p.To.Rows < probeRows
	}
	probed, wanted, added := map[*Column]*hashset.Set{}, new(hashset.Set), map[*Column]bool{}
	for _, p := range pairs {
		if gathered[p.To] || p.To.known() || p.To.kept != nil {
			continue
		}
		probed[p.To] = wanted
		if !added[p.From] {
			added[p.From] = true
			wanted.AddBelow(inplace.Hashes(p.From.Sketch), math.MaxUint64)
		}
	}
	return probed
}

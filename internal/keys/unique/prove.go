package unique

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

// prove counts composite keys in full, in two rounds. The first has those that are declared, or whose uniqueness in
// the sample was a surprise, since they nearly always hold. The second has the rest, for a table that still has no key.
func (f *Finder) prove(ctx context.Context, unproven [][]Key) error {
	for round := range 2 {
		var pairs []tuples.Pair
		var tables []int
		var keys []Key
		for t, own := range unproven {
			hasKey := slices.ContainsFunc(f.Keys[t], func(key Key) bool { return !key.Repeats && len(key.Columns) > 1 })
			anyDesigned := slices.ContainsFunc(own, func(key Key) bool { return key.Designed })
			for _, key := range own {
				if round == 0 && (key.Designed || !anyDesigned) || round == 1 && anyDesigned && !key.Designed && !hasKey {
					pairs = append(pairs, tuples.Pair{Parent: tuples.Side{Table: f.Data[t], Columns: key.Columns}})
					tables, keys = append(tables, t), append(keys, key)
				}
			}
		}
		overlaps, err := f.Counter.Compare(ctx, pairs)
		if err != nil {
			return err
		}
		hasUnique := map[int]bool{}
		for i, t := range tables {
			hasUnique[t] = hasUnique[t] || overlaps[i].Parent.Unique()
		}
		for i, key := range keys {
			// Beside a key that holds, one that was no surprise in the sample and has duplicates is just an accident.
			if counts := overlaps[i].Parent; counts.Unique() || key.Designed || !hasUnique[tables[i]] {
				f.keep(tables[i], key, counts)
			}
		}
	}
	return nil
}

// keep adds a counted key to its table's, unless it has too many duplicates.
func (f *Finder) keep(t int, key Key, counts tuples.Counts) {
	wasUnique := !key.Repeats
	key.Proven, key.Repeats = true, !counts.Unique()
	least := leastWithClashes
	if key.Designed && wasUnique || key.Repetition == features.Copies {
		least = leastWithCopies
	}
	if !key.isDeclared && float64(counts.Distinct) < least*float64(counts.Rows) {
		return
	}
	if key.Repeats && wasUnique && !key.isDeclared {
		key.cost += 2
	}
	f.Keys[t] = append(f.Keys[t], key)
}

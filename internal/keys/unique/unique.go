// Package unique finds the columns, alone or together, whose values tell the rows of a table apart, or would but for
// some duplicates.
//
// Propose goes by the profiles and the samples, and scans only to choose among composite keys of large tables. A single
// column that it could not prove is settled once the caller has counted its values, which it mostly has to anyway.
package unique

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

// maxPrimaryCost is the features.KeyCost beyond which a table is better said to have no primary key.
const maxPrimaryCost = 7

// A Key is columns that identify a row.
type Key struct {
	Columns []int
	// Designed says that the key is no accident of a small table: it is primary, named as an identifier, or unique
	// where chance would have made duplicates.
	Designed bool
	// Oversized says that some of the columns are unique without the others.
	Oversized bool
	// Repeats says that some value occurs twice, and Repetition why.
	Repeats    bool
	Repetition features.Repetition
	// Version is the column that tells apart the rows with one value, in a history or in snapshots.
	Version int
	// Proven says that all rows were seen. Until then, Repeats goes by the sample.
	Proven bool

	cost       float64
	isDeclared bool
}

// IsUnique reports whether the key is proven to have no duplicate.
func (k *Key) IsUnique() bool { return k.Proven && !k.Repeats }

// HasVersions reports whether each value is meant to come once for each version.
func (k *Key) HasVersions() bool {
	return k.Repeats && (k.Repetition == features.History || k.Repetition == features.Snapshots)
}

// A Finder finds the keys of profiled tables, and notes in Tables which columns are unique and which key is primary.
type Finder struct {
	Tables []features.Table
	Data   []*tuples.Table
	// IsExact says whether a column's distinct count is exact.
	IsExact func(naming.Place) bool
	// Declared gives the keys that a table's database declares. The primary one may be nil.
	Declared func(table int) (primary []int, others [][]int)
	Counter  *tuples.Counter
	Ranker   *features.Schema

	// Keys holds each table's keys, likeliest first.
	Keys [][]Key
}

// Propose fills in Keys.
func (f *Finder) Propose(ctx context.Context) error {
	f.Keys = make([][]Key, len(f.Tables))
	unproven := make([][]Key, len(f.Tables))
	err := tuples.Parallel(ctx, len(f.Tables), f.Counter.Threads, func(_ context.Context, t int) error {
		for c := range f.Tables[t].Columns {
			if key, ok := f.single(t, c); ok {
				f.Keys[t] = append(f.Keys[t], key)
			}
		}
		f.dropLookalikes(t)
		for _, key := range f.composites(t) {
			if key.Proven {
				f.Keys[t] = append(f.Keys[t], key)
			} else {
				unproven[t] = append(unproven[t], key)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := f.prove(ctx, unproven); err != nil {
		return err
	}
	for t := range f.Tables {
		f.addScoped(t)
		f.conclude(t)
	}
	return nil
}

// Settle takes in the distinct counts in Tables that have become exact since Propose.
func (f *Finder) Settle() {
	for t, keys := range f.Keys {
		kept := keys[:0]
		for _, key := range keys {
			if !key.Proven && len(key.Columns) == 1 && f.IsExact(naming.Place{Table: t, Column: key.Columns[0]}) {
				c := &f.Tables[t].Columns[key.Columns[0]]
				c.Unique, c.NearlyUnique = false, false
				settled, ok := f.single(t, key.Columns[0])
				if !ok {
					continue
				}
				key = settled
			}
			kept = append(kept, key)
		}
		f.Keys[t] = kept
		f.conclude(t)
	}
}

// conclude orders a table's keys and picks the primary one.
func (f *Finder) conclude(t int) {
	table, keys := &f.Tables[t], f.Keys[t]
	slices.SortStableFunc(keys, byCost)
	table.Primary = nil
	for i, key := range keys {
		if len(key.Columns) == 1 {
			c := &table.Columns[key.Columns[0]]
			c.Unique, c.NearlyUnique = !key.Repeats, key.Repeats
		}
		if table.Primary == nil && key.cost <= maxPrimaryCost && f.canBePrimary(t, key) {
			table.Primary, keys[i].Designed = key.Columns, true
		}
	}
}

func (f *Finder) canBePrimary(t int, key Key) bool {
	return (key.isDeclared || !key.Oversized && !key.HasVersions()) &&
		!slices.ContainsFunc(key.Columns, func(c int) bool { return f.Tables[t].Columns[c].Nulls > 0 })
}

// bestCost is the cost of the table's primary key so far.
func (f *Finder) bestCost(t int) float64 {
	best := float64(maxPrimaryCost)
	for _, key := range f.Keys[t] {
		if f.canBePrimary(t, key) {
			best = min(best, key.cost)
		}
	}
	return best
}

// declare marks a key that the database declares, which then comes before all others if it is the primary one.
func (f *Finder) declare(t int, key *Key) {
	const certain = -100
	primary, others := f.Declared(t)
	isPrimary := sameColumns(primary, key.Columns)
	if isPrimary {
		key.cost = certain
	}
	if isPrimary || slices.ContainsFunc(others, func(other []int) bool { return sameColumns(other, key.Columns) }) {
		key.Designed, key.isDeclared = true, true
	}
}

func byCost(a, b Key) int { return cmp.Compare(a.cost, b.cost) }

func sameColumns(a, b []int) bool { return len(a) == len(b) && features.Within(a, b) }

// Find returns the key that has just these columns, in any order, or nil.
func Find(keys []Key, columns []int) *Key {
	if at := slices.IndexFunc(keys, func(key Key) bool { return sameColumns(key.Columns, columns) }); at >= 0 {
		return &keys[at]
	}
	return nil
}

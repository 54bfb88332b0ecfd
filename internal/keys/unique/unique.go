// Package unique finds the columns, alone or together, whose values tell the rows of a table apart, or would but for
// some duplicates.
//
// A Proposal goes by the facts, and asks questions only to choose among composite keys of large tables. A single column
// that it could not prove is revised once its values have been counted, as the references to it need anyway.
package unique

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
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

// Keys holds each table's keys, likeliest first.
type Keys [][]Key

// A finder works on the keys of surveyed tables, and notes in their statistics which columns are unique and which key
// is primary.
type finder struct {
	*survey.Survey
	keys Keys
}

// A Proposal is the keys that the facts suggest. Those of several columns in large tables have yet to be counted.
type Proposal struct {
	finder
	unproven Keys
}

// Propose goes by the facts alone.
func Propose(ctx context.Context, s *survey.Survey) (*Proposal, error) {
	f := finder{s, make(Keys, len(s.Tables))}
	unproven := make(Keys, len(s.Tables))
	err := s.EachTable(ctx, func(t int) {
		for c := range f.Tables[t].Columns {
			if key, ok := f.single(t, c); ok {
				f.keys[t] = append(f.keys[t], key)
			}
		}
		f.dropLookalikes(t)
		for _, key := range f.composites(t) {
			if key.Proven {
				f.keys[t] = append(f.keys[t], key)
			} else {
				unproven[t] = append(unproven[t], key)
			}
		}
	})
	return &Proposal{f, unproven}, err
}

// Keys orders each table's keys, and picks the primary one. It leaves out the unproven keys of several columns.
func (p *Proposal) Keys() Keys {
	for t := range p.Tables {
		p.addScoped(t)
		p.conclude(t)
	}
	p.Ranker.LearnKeys()
	return p.keys
}

// Revise returns the keys as they stand with the distinct counts that have become exact since they were proposed.
func Revise(s *survey.Survey, proposed Keys) Keys {
	f := finder{s, make(Keys, len(proposed))}
	for t, keys := range proposed {
		var kept []Key
		for _, key := range keys {
			if !key.Proven && len(key.Columns) == 1 && f.At(naming.Place{Table: t, Column: key.Columns[0]}).IsExact {
				c := &f.Tables[t].Columns[key.Columns[0]]
				c.Unique = false
				c.NearlyUnique = false
				revised, ok := f.single(t, key.Columns[0])
				if !ok {
					continue
				}
				key = revised
			}
			kept = append(kept, key)
		}
		f.keys[t] = kept
		f.conclude(t)
	}
	s.Ranker.LearnKeys()
	return f.keys
}

// conclude orders a table's keys and picks the primary one.
func (f *finder) conclude(t int) {
	table := &f.Tables[t]
	keys := f.keys[t]
	slices.SortStableFunc(keys, byCost)
	table.Primary = nil
	for i, key := range keys {
		if len(key.Columns) == 1 {
			c := &table.Columns[key.Columns[0]]
			c.Unique = !key.Repeats
			c.NearlyUnique = key.Repeats
		}
		if table.Primary == nil && key.cost <= maxPrimaryCost && f.canBePrimary(t, key) {
			table.Primary = key.Columns
			keys[i].Designed = true
		}
	}
}

func (f *finder) canBePrimary(t int, key Key) bool {
	return (key.isDeclared || !key.Oversized && !key.HasVersions()) &&
		!slices.ContainsFunc(key.Columns, func(c int) bool { return f.Tables[t].Columns[c].Nulls > 0 })
}

// bestCost is the cost of the table's primary key so far.
func (f *finder) bestCost(t int) float64 {
	best := float64(maxPrimaryCost)
	for _, key := range f.keys[t] {
		if f.canBePrimary(t, key) {
			best = min(best, key.cost)
		}
	}
	return best
}

// declare marks a key that the database declares, which then comes before all others if it is the primary one.
func (f *finder) declare(t int, key *Key) {
	const certain = -100
	primary, others := f.Declared(t).Primary, f.Declared(t).Unique
	isPrimary := sameColumns(primary, key.Columns)
	if isPrimary {
		key.cost = certain
	}
	if isPrimary || slices.ContainsFunc(others, func(other []int) bool { return sameColumns(other, key.Columns) }) {
		key.Designed = true
		key.isDeclared = true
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

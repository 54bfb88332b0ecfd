// Package keys finds the unique keys of profiled tables and the references to them. It decides what to ask of the
// data, and in what order so that little has to be read; package model decides what the answers mean.
package keys

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// A Place is a column, by the positions of its table and of itself.
type Place = naming.Place

// An Inclusion is the exact overlap of two columns.
type Inclusion struct {
	Child, Parent    Place
	Distinct, Shared int64
}

// A Search is what Find knows of the tables, and how it asks for more.
type Search struct {
	// Tables are the profiles. Find fills in their primary keys, and which columns are unique.
	Tables []features.Table
	// Data reads each table. A column that is not sampled, such as a list, can be no part of a key.
	Data []*tuples.Table
	// IsExact says whether a column's distinct count is exact.
	IsExact func(Place) bool
	// Inclusions yields, one at a time, the pairs whose containment is at least what least gives for them.
	// That is never under Threshold, and above 1 for a pair that is not wanted.
	Inclusions func(ctx context.Context, container func(Place) bool, least func(child, parent Place) float64, yield func(Inclusion)) error
	Threshold  float64
	Counter    *tuples.Counter
}

// A Key is columns whose values no two rows share.
type Key = unique.Key

// A Result is the keys of each table, likeliest first, and a ranker that holds the exactly counted references to them.
type Result struct {
	Tables []features.Table
	Keys   [][]Key
	Ranker *features.Schema
	search *Search
}

// OrphanRows counts the child's rows, or a list's items, that have a value but no parent.
func (r *Result) OrphanRows(ctx context.Context, c *features.Candidate) (int64, error) {
	overlap, err := r.search.compare(ctx, c)
	return overlap.OrphanRows, err
}

func (s *Search) compare(ctx context.Context, c *features.Candidate) (tuples.Overlap, error) {
	return s.Counter.Compare(ctx, tuples.Side{Table: s.Data[c.From], Columns: c.FromColumns}, tuples.Side{Table: s.Data[c.To], Columns: c.ToColumns})
}

// Plausible is the least score of a reference that is worth counting, and of a runner-up worth showing.
const Plausible = 0.01

// Nameless is the least containment of a reference, unless it is one column whose name points to the parent.
const Nameless = 0.9

type finder struct {
	*Search
	Keys    [][]Key
	Ranker  *features.Schema
	options map[optionsOf][]option
}

func (s *Search) run(ctx context.Context) (*Result, error) {
	f := &finder{s, make([][]Key, len(s.Tables)), features.New(s.Tables), map[optionsOf][]option{}}
	uniques := unique.Finder{Tables: f.Tables, Data: f.Data, IsExact: f.IsExact, Counter: f.Counter, Ranker: f.Ranker, Keys: f.Keys}
	for t := range f.Tables {
		if err := uniques.Find(ctx, t); err != nil {
			return nil, err
		}
	}
	f.Ranker.LearnKeys()
	if err := f.findSingles(ctx); err != nil {
		return nil, err
	}
	if err := f.findComposites(ctx); err != nil {
		return nil, err
	}
	return &Result{f.Tables, f.Keys, f.Ranker, s}, nil
}

func (f *finder) column(p Place) *features.Column { return &f.Tables[p.Table].Columns[p.Column] }

// findSingles offers the ranker the inclusions in keys of one column, and notes those in parts of wider keys.
func (f *finder) findSingles(ctx context.Context) error {
	isKey, isPart := map[Place]bool{}, map[Place]bool{}
	for t, keys := range f.Keys {
		for _, key := range keys {
			for _, c := range key.Columns {
				if len(key.Columns) == 1 {
					isKey[Place{Table: t, Column: c}] = true
				} else {
					isPart[Place{Table: t, Column: c}] = true
				}
			}
		}
	}
	container := func(p Place) bool { return isKey[p] || isPart[p] }
	least := func(child, parent Place) float64 {
		switch from, to := f.column(child).Kind, f.column(parent).Kind; {
		case !container(parent) || from == features.Other || (from == features.Temporal) != (to == features.Temporal):
			return math.Inf(1)
		case isKey[parent] && f.Threshold < Nameless && f.Ranker.Points(child, parent):
			return f.Threshold
		}
		return max(f.Threshold, Nameless)
	}
	return f.Inclusions(ctx, container, least, func(in Inclusion) {
		c := features.Candidate{
			From: in.Child.Table, FromColumns: []int{in.Child.Column}, To: in.Parent.Table, ToColumns: []int{in.Parent.Column},
			Distinct: in.Distinct, Shared: in.Shared, ToDistinct: f.column(in.Parent).Distinct, Unique: f.column(in.Child).Unique,
		}
		if isPart[in.Parent] {
			f.noteOption(c)
		}
		if !isKey[in.Parent] {
			return
		}
		if c.From == c.To {
			c.Shape = f.shape(in.Child, in.Parent)
		}
		f.Ranker.Add(c)
	})
}

// shape asks for a NULL at the root of a tree. Any column of small numbers beside a row number makes chains that
// end in a row that refers to itself.
func (f *finder) shape(child, key Place) features.Shape {
	switch loops, circles := f.Data[child.Table].Chains(child.Column, key.Column); {
	case circles:
		return features.Tangle
	case !loops && f.column(child).Nulls > 0:
		return features.Tree
	}
	return features.Unknown
}

// isUnique reports whether the columns include a known key.
func (f *finder) isUnique(table int, columns []int) bool {
	return slices.ContainsFunc(f.Keys[table], func(key Key) bool {
		return !slices.ContainsFunc(key.Columns, func(c int) bool { return !slices.Contains(columns, c) })
	})
}

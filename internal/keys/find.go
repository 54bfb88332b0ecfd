// Package keys finds the unique keys of profiled tables and the candidates for references to them. It decides what to
// ask of the data, and in what order so that little has to be read; package model decides what the answers mean.
//
// The data is read in rounds, each of which scans a table at most once, and is left out if it has nothing to ask:
//
//  1. The first rows of each table are sampled. For most tables that is all of them, and nothing more is read.
//  2. Composite keys that the sample did not refute are counted.
//  3. Single columns are compared in other spellings, and as they are.
//  4. Composite references are tried on a few rows.
//  5. Those that survive are counted, with declared and polymorphic references and the parents' duplicates.
//  6. Once the keys are chosen, their orphans are counted and a few are looked up.
package keys

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// A Place is a column, by the positions of its table and of itself.
type Place = naming.Place

// Options say what to search for.
type Options struct {
	// Threshold is the least share of a reference's values that its parent has.
	Threshold float64
	// IgnoreDeclared searches a database as if it declared no keys.
	IgnoreDeclared bool
}

// A Result is the keys of each table, and the exactly counted candidates for references to them. Tables have the
// positions that they have in the catalog.
type Result struct {
	Tables []features.Table
	// Keys holds each table's keys, likeliest first.
	Keys [][]unique.Key
	// Ranker holds the candidates.
	Ranker *features.Schema

	finder *finder
}

// A finder is the state of one search.
type finder struct {
	Options
	catalog  *inclusion.Catalog
	position map[*inclusion.Table]int
	counter  *tuples.Counter
	tables   []features.Table
	data     []*tuples.Table
	ranker   *features.Schema
	keys     [][]unique.Key
	parents  *parentIndex
	children []child // by table
}

// A child is what has been found of one table's references. One goroutine at a time works on it.
type child struct {
	offers []*offer
	views  []*view // by slot, and nil for a spelling that nothing matched
	// readAs remembers the statistics of columns in another spelling or without their markers.
	readAs map[readAsKey]*features.Column
	// named are the pairs whose names match, and open those that only a scan can count.
	named, open []pairing
	// leads are the composite keys that some column fits a part of, with the promise of the best for each part.
	leads map[compositeKey]*[features.MaxWidth]float64
	// counts holds the overlaps that took a scan, in the spelling that fits best.
	counts map[[2]Place]overlap
}

// A readAsKey is a slot, and the sum of the hashes of the markers that are left out of it.
type readAsKey struct {
	slot    int
	markers uint64
}

// An offer is a candidate on its way to the ranker.
type offer struct {
	features.Candidate
	Match
	promise float64
	// needsCount says that the candidate's counts are provisional. It is dropped if it falls short of least.
	needsCount bool
	least      float64
}

// Find searches profiled tables for keys and for the references to them, which it leaves to be judged.
func Find(ctx context.Context, c *inclusion.Catalog, opts Options) (*Result, error) {
	f := &finder{Options: opts, catalog: c, counter: newCounter(c), position: map[*inclusion.Table]int{}, children: make([]child, len(c.Tables))}
	for t, table := range c.Tables {
		f.position[table] = t
	}
	if err := f.sampleTables(ctx); err != nil {
		return nil, err
	}
	f.ranker = features.New(f.tables)
	uniques := &unique.Finder{
		Tables: f.tables, Data: f.data, Counter: f.counter, Ranker: f.ranker, Declared: f.declaredKeys,
		IsExact: func(p Place) bool { return f.profile(p).IsExact },
	}
	if err := uniques.Propose(ctx); err != nil {
		return nil, err
	}
	f.learn(uniques)
	if err := f.findSingles(ctx, uniques); err != nil {
		return nil, err
	}
	if err := f.findComposites(ctx); err != nil {
		return nil, err
	}
	if err := f.findPolymorphic(ctx); err != nil {
		return nil, err
	}
	f.addDeclared()
	if err := f.countOffers(ctx); err != nil {
		return nil, err
	}
	f.keepApart()
	err := f.eachTable(ctx, func(t int) {
		for _, o := range f.children[t].offers {
			if o.Shared > 0 && len(o.FromColumns) <= features.MaxWidth {
				o.Tag = o
				f.ranker.Add(o.Candidate)
			}
		}
	})
	return &Result{f.tables, f.keys, f.ranker, f}, err
}

func (f *finder) learn(uniques *unique.Finder) {
	f.keys = uniques.Keys
	f.ranker.LearnKeys()
}

// eachTable works on all threads, without reading anything.
func (f *finder) eachTable(ctx context.Context, work func(t int)) error {
	return tuples.Parallel(ctx, len(f.tables), f.counter.Threads, func(_ context.Context, t int) error {
		work(t)
		return nil
	})
}

func (f *finder) column(p Place) *features.Column { return &f.tables[p.Table].Columns[p.Column] }
func (f *finder) profile(p Place) *inclusion.Column {
	return f.catalog.Tables[p.Table].Columns[p.Column]
}
func (f *finder) place(c *inclusion.Column) Place {
	return Place{Table: f.position[c.Table], Column: c.Position}
}

// pair gives the offer's two sides for package tuples.
func (f *finder) pair(o *offer) tuples.Pair { return o.pair(f.data[o.From], f.data[o.To]) }

// isUnique reports whether the columns include a key without duplicates.
func (f *finder) isUnique(table int, columns []int) bool {
	return slices.ContainsFunc(f.keys[table], func(key unique.Key) bool { return !key.Repeats && features.Within(key.Columns, columns) })
}

// byPromise puts the likeliest first, in an order that does not depend on how they were found.
func byPromise(a, b *offer) int {
	if a.promise != b.promise {
		return cmp.Compare(b.promise, a.promise)
	}
	return cmp.Or(cmp.Compare(a.To, b.To), slices.Compare(a.ToColumns, b.ToColumns), slices.Compare(a.FromColumns, b.FromColumns))
}

// keepBest keeps the most promising offers of each group.
func keepBest[K comparable](offers []*offer, most int, group func(*offer) K) []*offer {
	slices.SortStableFunc(offers, byPromise)
	kept := map[K]int{}
	return slices.DeleteFunc(offers, func(o *offer) bool {
		kept[group(o)]++
		return kept[group(o)] > most
	})
}

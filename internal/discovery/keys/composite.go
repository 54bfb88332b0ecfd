package keys

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/discovery/rank"
	"github.com/gbkmv/gbkmv/internal/discovery/tuples"
)

// maxOptions bounds the columns of one table that are tried in one part of a composite key.
const maxOptions = 4

// optionsOf is a child table and a part of a parent's key.
type optionsOf struct {
	child int
	part  Place
}

// An option is a column that lies inside a part of a key.
type option struct {
	column  int
	promise float64
}

func (f *finder) noteOption(c rank.Candidate) {
	promise := f.Ranker.Promise(c)
	if promise <= 0 || f.Data[c.From].Sampled(c.FromColumns[0]) == 0 {
		return
	}
	of := optionsOf{c.From, Place{Table: c.To, Column: c.ToColumns[0]}}
	options := append(f.options[of], option{c.FromColumns[0], promise})
	slices.SortFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(b.promise, a.promise), cmp.Compare(a.column, b.column))
	})
	f.options[of] = options[:min(len(options), maxOptions)]
}

// findComposites tries on a few rows each way of filling a key's parts from one table, ranks the survivors on that
// evidence, and counts in full only those that have a chance.
func (f *finder) findComposites(ctx context.Context) error {
	offered := false
	for t, keys := range f.Keys {
		for _, key := range keys {
			if len(key.Columns) == 1 {
				continue
			}
			n, err := f.probe(ctx, t, key.Columns)
			if err != nil {
				return err
			}
			offered = offered || n > 0
		}
	}
	if !offered {
		return nil
	}
	var counted []rank.Candidate
	for _, v := range f.Ranker.Judge() {
		if len(v.FromColumns) == 1 || v.Score < Plausible {
			continue
		}
		overlap, err := f.Counter.Compare(ctx,
			tuples.Side{Table: f.Data[v.From], Columns: v.FromColumns}, tuples.Side{Table: f.Data[v.To], Columns: v.ToColumns})
		if err != nil {
			return err
		}
		v.Distinct, v.Shared, v.Unique = overlap.Child.Distinct, overlap.Shared, overlap.Child.Unique()
		if float64(v.Shared)/float64(v.Distinct) >= f.Threshold {
			counted = append(counted, v.Candidate)
		}
	}
	f.Ranker.ReplaceComposites(counted)
	return nil
}

// probe offers the ranker the references to one key that a few rows do not refute, and says how many.
func (f *finder) probe(ctx context.Context, parent int, key []int) (offered int, err error) {
	var sides []tuples.Side
	var from []int
	for child := range f.Tables {
		for _, columns := range f.fillings(child, parent, key) {
			sides, from = append(sides, tuples.Side{Table: f.Data[child], Columns: columns}), append(from, child)
		}
	}
	if len(sides) == 0 {
		return 0, nil
	}
	trials, err := tuples.Probe(ctx, tuples.Side{Table: f.Data[parent], Columns: key}, sides, f.Threshold)
	for i, trial := range trials {
		if trial.Refuted {
			continue
		}
		c := rank.Candidate{
			From: from[i], FromColumns: sides[i].Columns, To: parent, ToColumns: key, Chance: trial.Chance,
			Distinct: int64(trial.Tried), ToDistinct: f.Tables[parent].Rows, Unique: f.isUnique(from[i], sides[i].Columns),
		}
		// Until they are counted, the tuples are taken to be as many as is certain, and all found.
		for _, column := range c.FromColumns {
			c.Distinct = max(c.Distinct, f.Tables[c.From].Columns[column].Distinct)
		}
		if c.Unique {
			c.Distinct = f.Tables[c.From].Rows
		}
		c.Distinct = min(c.Distinct, c.ToDistinct)
		c.Shared = c.Distinct
		f.Ranker.Add(c)
		offered++
	}
	return offered, err
}

// fillings lists the ways to give each part of a key a column of its own from the child table.
func (f *finder) fillings(child, parent int, key []int) [][]int {
	ways := [][]int{nil}
	for _, part := range key {
		options := f.options[optionsOf{child, Place{Table: parent, Column: part}}]
		if child == parent { // a row and the row it refers to may share a part, such as their tenant
			options = append(slices.Clone(options), option{column: part})
		}
		var longer [][]int
		for _, way := range ways {
			for _, o := range options {
				if !slices.Contains(way, o.column) {
					longer = append(longer, append(slices.Clone(way), o.column))
				}
			}
		}
		ways = longer
	}
	return slices.DeleteFunc(ways, func(way []int) bool {
		return child == parent && slices.Equal(slices.Sorted(slices.Values(way)), key)
	})
}

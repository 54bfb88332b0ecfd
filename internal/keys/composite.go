package keys

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

// maxOptions bounds the columns of one table that are tried in one part of a key of each width.
var maxOptions = [features.MaxWidth + 1]int{2: 16, 3: 4}

// optionsOf is a child table and a part of a parent's key.
type optionsOf struct {
	child int
	part  Place
}

// An option is a column that lies inside a part of a key.
type option struct {
	column int
	features.Part
}

func (f *finder) noteOption(c features.Candidate) {
	part := f.Ranker.Part(c)
	if part.Promise <= 0 || f.Data[c.From].Sampled(c.FromColumns[0]) == 0 {
		return
	}
	of := optionsOf{c.From, Place{Table: c.To, Column: c.ToColumns[0]}}
	options := append(f.options[of], option{c.FromColumns[0], part})
	slices.SortFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(b.Promise, a.Promise), cmp.Compare(a.column, b.column))
	})
	f.options[of] = options[:min(len(options), maxOptions[2])]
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
	var counted []features.Candidate
	for _, e := range slices.Concat(f.Ranker.Groups()...) {
		v := *e
		if len(v.FromColumns) == 1 || f.Ranker.Promise(v.Candidate) < 4 {
			continue
		}
		overlap, err := f.compare(ctx, &v.Candidate)
		if err != nil {
			return err
		}
		v.Distinct, v.Shared, v.Unique = overlap.Child.Distinct, overlap.Shared, overlap.Child.Unique()
		if float64(v.Shared)/float64(v.Distinct) >= max(f.Threshold, Nameless) {
			counted = append(counted, v.Candidate)
		}
	}
	f.Ranker.ReplaceComposites(counted)
	return nil
}

// probe offers the ranker the references to one key that a few rows do not refute, and says how many.
func (f *finder) probe(ctx context.Context, parent int, key []int) (offered int, err error) {
	var guesses []features.Candidate
	var sides []tuples.Side
	for child := range f.Tables {
		for _, c := range f.fillings(child, parent, key) {
			guesses, sides = append(guesses, c), append(sides, tuples.Side{Table: f.Data[child], Columns: c.FromColumns})
		}
	}
	if len(sides) == 0 {
		return 0, nil
	}
	trials, err := tuples.Probe(ctx, tuples.Side{Table: f.Data[parent], Columns: key}, sides, max(f.Threshold, Nameless))
	var survivors []features.Candidate
	for i, trial := range trials {
		if trial.Refuted {
			continue
		}
		c := guesses[i]
		c.Chance, c.Unique = trial.Chance, f.isUnique(c.From, c.FromColumns)
		c.Distinct, c.ToDistinct = int64(trial.Tried), f.Tables[parent].Rows
		// Until they are counted, the tuples are taken to be as many as is certain, and all found.
		for _, column := range c.FromColumns {
			c.Distinct = max(c.Distinct, f.Tables[c.From].Columns[column].Distinct)
		}
		if c.Unique {
			c.Distinct = f.Tables[c.From].Rows
		}
		c.Distinct = min(c.Distinct, c.ToDistinct)
		c.Shared = c.Distinct
		survivors = append(survivors, c)
	}
	for _, c := range f.thin(survivors, parent, key) {
		f.Ranker.Add(c)
		offered++
	}
	return offered, err
}

// thin keeps, where one part of a key nearly tells the rows apart alone, the best way to complete each column that
// fills it. The other parts are then much alike, and almost any would pass.
func (f *finder) thin(ways []features.Candidate, parent int, key []int) []features.Candidate {
	table := &f.Tables[parent]
	anchor := slices.IndexFunc(key, func(c int) bool { return 5*table.Columns[c].Distinct >= 4*table.Rows })
	if anchor < 0 {
		return ways
	}
	slices.SortStableFunc(ways, func(a, b features.Candidate) int { return cmp.Compare(f.Ranker.Promise(b), f.Ranker.Promise(a)) })
	taken := map[Place]bool{}
	return slices.DeleteFunc(ways, func(c features.Candidate) bool {
		at := Place{Table: c.From, Column: c.FromColumns[anchor]}
		was := taken[at]
		taken[at] = true
		return was
	})
}

// fillings lists the ways to give each part of a key a column of its own from the child table.
func (f *finder) fillings(child, parent int, key []int) []features.Candidate {
	ways := []features.Candidate{{From: child, To: parent, ToColumns: key}}
	for _, part := range key {
		options := f.options[optionsOf{child, Place{Table: parent, Column: part}}]
		options = slices.Clip(options[:min(len(options), maxOptions[len(key)])])
		// A row and the row it refers to may share a part that groups rows, such as their tenant.
		if table := &f.Tables[parent]; child == parent && 2*table.Columns[part].Distinct <= table.Rows {
			options = append(options, option{column: part})
		}
		var longer []features.Candidate
		for _, way := range ways {
			for _, o := range options {
				if next := way; !slices.Contains(way.FromColumns, o.column) {
					next.FromColumns = append(slices.Clone(way.FromColumns), o.column)
					next.PartsFit += o.Fit / float64(len(key))
					longer = append(longer, next)
				}
			}
		}
		ways = longer
	}
	return slices.DeleteFunc(ways, func(way features.Candidate) bool {
		return child == parent && slices.Equal(slices.Sorted(slices.Values(way.FromColumns)), key)
	})
}

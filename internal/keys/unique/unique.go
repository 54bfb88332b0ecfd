// Package unique finds the columns, alone or together, whose values tell the rows of a table apart.
package unique

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

const (
	// maxParts bounds the columns of a table that are tried in combination, and maxComposites the keys kept of them.
	maxParts      = 14
	maxComposites = 4
	// maxScans bounds the combinations of one table that are counted in full after the sample failed to refute them.
	maxScans = 6
	// maxPrimaryCost is the features.KeyCost beyond which a table is better said to have no primary key.
	maxPrimaryCost = 7
	// surprising is how many duplicates chance should have made for their absence to mean something.
	surprising = 5
)

// A Key is columns whose values no two rows share.
type Key struct {
	Columns []int
	// Designed says that the key is no accident of a small table: it is primary, named as an identifier, or unique
	// where chance would have made duplicates.
	Designed bool

	cost float64
}

// A Finder finds the keys of profiled tables, and notes in Tables which columns are unique and which key is primary.
type Finder struct {
	Tables []features.Table
	Data   []*tuples.Table
	// IsExact says whether a column's distinct count is exact.
	IsExact func(naming.Place) bool
	Counter *tuples.Counter
	Ranker  *features.Schema
	// Keys holds each table's keys, likeliest first.
	Keys [][]Key
}

// Find finds a table's keys and picks the primary one.
func (f *Finder) Find(ctx context.Context, t int) error {
	table := &f.Tables[t]
	var parts []int
	for i := range table.Columns {
		c := &table.Columns[i]
		if c.Kind == features.Other || c.Distinct == 0 || f.Data[t].Sampled(i) == 0 {
			continue
		}
		var err error
		c.Unique, err = f.isUniqueColumn(ctx, naming.Place{Table: t, Column: i})
		if err != nil {
			return err
		}
		if c.Unique {
			c.Distinct = table.Rows - c.Nulls
			f.Keys[t] = append(f.Keys[t], Key{[]int{i}, f.Ranker.LooksDesigned(t, i), f.Ranker.KeyCost(t, []int{i})})
		} else if c.Nulls == 0 && c.Distinct > 1 {
			parts = append(parts, i)
		}
	}
	if err := f.findCompositeKeys(ctx, t, parts); err != nil {
		return err
	}
	if scope := table.Columns[0]; f.Ranker.Names().IsScoped(t) && table.Columns[1].Unique && !scope.Unique &&
		f.Data[t].Sampled(0) > 0 && scope.Kind != features.Other && scope.Nulls+table.Columns[1].Nulls == 0 {
		f.Keys[t] = append(f.Keys[t], Key{[]int{0, 1}, true, math.Inf(-1)})
	}
	keys := f.Keys[t]
	slices.SortStableFunc(keys, byCost)
	for i, key := range keys {
		if key.cost <= maxPrimaryCost && table.Columns[key.Columns[0]].Nulls == 0 {
			table.Primary, keys[i].Designed = key.Columns, true
			break
		}
	}
	return ctx.Err()
}

func byCost(a, b Key) int { return cmp.Compare(a.cost, b.cost) }

func (f *Finder) isUniqueColumn(ctx context.Context, p naming.Place) (bool, error) {
	c := &f.Tables[p.Table].Columns[p.Column]
	values := f.Tables[p.Table].Rows - c.Nulls
	if f.IsExact(p) {
		return c.Distinct == values, nil
	}
	if float64(c.Distinct) < 0.85*float64(values) { // many times the error of a sketch
		return false, nil
	}
	if repeats, settled := f.Data[p.Table].Repeats([]int{p.Column}); settled {
		return !repeats, nil
	}
	counts, err := f.Counter.Count(ctx, tuples.Side{Table: f.Data[p.Table], Columns: []int{p.Column}})
	return counts.Unique(), err
}

// findCompositeKeys tries combinations, likeliest first. Nearly any three columns of a small table are unique, so it
// keeps only one that could be the primary key, and those whose uniqueness is a surprise.
func (f *Finder) findCompositeKeys(ctx context.Context, t int, parts []int) error {
	best := float64(maxPrimaryCost)
	for _, key := range f.Keys[t] {
		if f.Tables[t].Columns[key.Columns[0]].Nulls == 0 {
			best = min(best, key.cost)
		}
	}
	test := uniqueness{Finder: f, table: t, known: map[[features.MaxWidth]int]bool{}}
	found := 0
	for _, key := range f.combinations(t, parts) {
		if key.cost > best && !key.Designed && !f.mayBeReferred(t, key) {
			continue
		}
		minimal, err := test.isMinimal(ctx, key.Columns)
		if err != nil {
			return err
		}
		if minimal {
			f.Keys[t], best = append(f.Keys[t], key), min(best, key.cost)
			found++
			if found == maxComposites {
				break
			}
		}
	}
	return nil
}

// mayBeReferred admits a natural key beside a surrogate one, where that costs no scan.
func (f *Finder) mayBeReferred(t int, key Key) bool {
	return int64(f.Data[t].Sampled(key.Columns[0])) == f.Tables[t].Rows && slices.Max(key.Columns) <= len(key.Columns)
}

// combinations lists the pairs and triples that have enough values to be unique, likeliest first.
func (f *Finder) combinations(t int, parts []int) (keys []Key) {
	table, data := &f.Tables[t], f.Data[t]
	slices.SortStableFunc(parts, func(a, b int) int {
		return cmp.Compare(f.Ranker.KeyCost(t, []int{a}), f.Ranker.KeyCost(t, []int{b}))
	})
	parts = parts[:min(len(parts), maxParts)]
	slices.Sort(parts)
	collision := map[int]float64{}
	for _, c := range parts {
		collision[c] = data.Collision(c)
	}
	offer := func(columns ...int) {
		sampled := float64(data.Sampled(columns[0]))
		room, duplicates := 1.2, sampled*(sampled-1)/2 // distinct counts may be estimates
		for _, c := range columns {
			room *= float64(table.Columns[c].Distinct)
			duplicates *= collision[c]
		}
		if room >= float64(table.Rows) {
			keys = append(keys, Key{columns, duplicates >= surprising, f.Ranker.KeyCost(t, columns) - min(2, 0.5*math.Log1p(duplicates))})
		}
	}
	for i, a := range parts {
		for j, b := range parts[i+1:] {
			offer(a, b)
			for _, c := range parts[i+j+2:] {
				offer(a, b, c)
			}
		}
	}
	slices.SortStableFunc(keys, byCost)
	return keys
}

// uniqueness tests the combinations of one table, each once.
type uniqueness struct {
	*Finder
	table int
	known map[[features.MaxWidth]int]bool
	scans int
}

// isMinimal reports whether the columns are unique and no two of three are. A table's first three columns pass even
// if the last and another are: a key is declared whole, though today's rows may not need all of it.
func (u *uniqueness) isMinimal(ctx context.Context, columns []int) (bool, error) {
	if len(columns) == 3 {
		if repeats, _ := u.Data[u.table].Repeats(columns); repeats {
			return false, nil
		}
		pairs := [][]int{{columns[0], columns[1]}, {columns[0], columns[2]}, {columns[1], columns[2]}}
		if columns[2] == 2 && u.mayBeReferred(u.table, Key{Columns: columns}) {
			pairs = pairs[:1]
		}
		for _, pair := range pairs {
			if unique, err := u.holds(ctx, pair); unique || err != nil {
				return false, err
			}
		}
	}
	return u.holds(ctx, columns)
}

// holds reports whether the columns are proven unique.
func (u *uniqueness) holds(ctx context.Context, columns []int) (bool, error) {
	var id [features.MaxWidth]int // columns ascend, so a trailing 0 is no column
	copy(id[:], columns)
	if unique, ok := u.known[id]; ok {
		return unique, nil
	}
	repeats, settled := u.Data[u.table].Repeats(columns)
	unique := settled && !repeats
	if !settled && u.scans < maxScans {
		u.scans++
		counts, err := u.Counter.Count(ctx, tuples.Side{Table: u.Data[u.table], Columns: columns})
		if err != nil {
			return false, err
		}
		unique = counts.Unique()
	}
	u.known[id] = unique
	return unique, nil
}

package unique

import (
	"cmp"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/sampled"
)

const (
	// maxComposites bounds the keys of several columns that are kept of one table, beside its leading columns.
	maxComposites = 4
	// maxUnproven bounds those of a large table that the sample fails to refute.
	maxUnproven = 6
	// surprising is how many duplicates chance should have made for their absence to mean something.
	surprising = 5
)

// maxParts bounds the columns of a table that are tried in combinations of each width.
var maxParts = [features.MaxWidth + 1]int{2: 14, 3: 14, 4: 9, 5: 8}

// A combination is a composite key to try.
type combination struct {
	Key
	// expected is how many duplicates the sample would have if the columns had nothing to do with each other.
	expected float64
}

// A search tests the combinations of one table on its sample, each once.
type search struct {
	*finder
	t      int
	table  *features.Table
	data   *sampled.Table
	rows   int // in the sample, without copies
	copies bool
	known  map[[features.MaxWidth]int]tally
}

// composites finds a table's keys of several columns. Nearly any three columns of a small table are unique, so it keeps
// only one that could be the primary key, those whose uniqueness is a surprise, and the leading columns.
func (f *finder) composites(t int) []Key {
	s := &search{finder: f, t: t, table: &f.Tables[t], data: f.Samples[t], known: map[[features.MaxWidth]int]tally{}}
	var parts []int
	for i, c := range s.table.Columns {
		s.rows = max(s.rows, s.data.Sampled(i))
		if s.canBePart(i) && c.Distinct > 1 && !s.isKey(i) {
			parts = append(parts, i)
		}
	}
	held := int64(s.rows) == s.table.Rows
	copies := s.data.Copies()
	s.rows = s.rows - copies
	s.copies = copies > 0
	keys := s.declared()
	best := f.bestCost(t)
	found := 0
	if len(keys) > 0 {
		best = min(best, keys[0].cost)
	}
	for _, c := range s.combinations(parts) {
		if c.cost > best && !c.Designed || Find(keys, c.Columns) != nil || !s.holds(&c) || !s.isMinimal(c.Columns) {
			continue
		}
		c.Proven = held
		keys = append(keys, c.Key)
		found++
		// A key that the sample could hardly have refuted may yet fail, so the search goes on.
		if (held || c.Designed) && !c.Repeats || c.Repetition == features.Copies {
			best = min(best, c.cost)
		}
		if held && found == maxComposites || found == maxUnproven {
			break
		}
	}
	if held {
		keys = append(keys, s.leading(keys)...)
	}
	return keys
}

func (s *search) canBePart(column int) bool {
	c := &s.table.Columns[column]
	return c.Kind != features.Other && c.Nulls == 0 && s.data.Sampled(column) > 0
}

// isKey reports whether a column tells apart all rows that differ.
func (s *search) isKey(column int) bool {
	key := Find(s.keys[s.t], []int{column})
	return key != nil && (!key.Repeats || key.Repetition == features.Copies)
}

// declared lists the composite keys that the database declares, the primary one first. They are counted like any.
func (s *search) declared() (keys []Key) {
	primary, others := s.Declared(s.t).Primary, s.Declared(s.t).Unique
	for _, columns := range append([][]int{primary}, others...) {
		if len(columns) > 1 && Find(keys, columns) == nil {
			key := Key{Columns: columns, cost: s.Ranker.KeyCost(s.t, columns)}
			s.declare(s.t, &key)
			keys = append(keys, key)
		}
	}
	return keys
}

// combinations lists those that have enough values to be unique, likeliest first.
func (s *search) combinations(parts []int) (all []combination) {
	costs := make([]float64, len(s.table.Columns))
	for _, c := range parts {
		costs[c] = s.Ranker.KeyCost(s.t, []int{c})
	}
	slices.SortStableFunc(parts, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	var extend func(columns []int, next int)
	extend = func(columns []int, next int) {
		if len(columns) > 1 {
			if c, ok := s.combination(columns); ok {
				c.Columns = slices.Sorted(slices.Values(columns))
				c.cost = s.Ranker.KeyCost(s.t, c.Columns) - min(2, 0.5*math.Log1p(c.expected))
				all = append(all, c)
				if c.expected < 0.05 { // more columns would only be more of an accident
					return
				}
			}
		}
		for i := next; len(columns) < features.MaxWidth && i < min(len(parts), maxParts[max(2, len(columns)+1)]); i++ {
			extend(append(columns, parts[i]), i+1)
		}
	}
	extend(make([]int, 0, features.MaxWidth), 0)
	slices.SortStableFunc(all, func(a, b combination) int { return byCost(a.Key, b.Key) })
	return all
}

func (s *search) combination(columns []int) (c combination, hasRoom bool) {
	room := 1.2 // distinct counts may be estimates
	c.expected = float64(s.rows) * float64(s.rows-1) / 2
	for _, column := range columns {
		room *= float64(s.table.Columns[column].Distinct)
		c.expected *= s.table.Columns[column].Collision
	}
	c.Designed = c.expected >= surprising
	if s.copies {
		return c, room >= float64(s.rows)
	}
	return c, room >= float64(s.table.Rows)
}

// fewClashes is the most that a key of the sample may have.
func (s *search) fewClashes() int { return 1 + s.rows/40 }

// A tally is the clashes of some columns. It stopped early if they are more than the limit.
type tally struct{ clashes, limit int }

// clashes counts up to just over the limit.
func (s *search) clashes(columns []int, limit int) int {
	var id [features.MaxWidth]int // columns ascend, so a trailing 0 is no column
	copy(id[:], columns)
	known, ok := s.known[id]
	if !ok || known.clashes > known.limit && known.clashes <= limit {
		known = tally{s.data.Repeats(columns, limit).Clashes, limit}
		s.known[id] = known
	}
	return known.clashes
}

// holds reports whether the sample has no clash, or far fewer than chance would make, and notes any duplicates.
func (s *search) holds(c *combination) bool {
	most := int(max(0, min(float64(s.fewClashes()), c.expected/surprising-1)))
	clashes := s.clashes(c.Columns, most)
	if clashes > most {
		return false
	}
	c.Repeats = clashes > 0 || s.copies
	if clashes > 0 {
		c.cost += 2
	} else if s.copies {
		c.Repetition = features.Copies
	}
	return true
}

// isMinimal reports whether the columns clash once any one of them is left out.
func (s *search) isMinimal(columns []int) bool {
	for i := range columns {
		// A sample may have too few rows of one value to clash, and then only the counts show that the column is needed.
		rest := slices.Delete(slices.Clone(columns), i, i+1)
		if _, hasRoom := s.combination(rest); hasRoom && s.clashes(rest, 0) == 0 {
			return false
		}
	}
	return true
}

// leading finds the keys among a table's first columns, with or without a surrogate key before them. That is where
// designers put a key, and they declare it whole, though today's rows may not need all of it.
func (s *search) leading(known []Key) (keys []Key) {
	names := s.Names()
	for first := range 2 {
		var columns []int
		allMarked := true
		for column := first; column < min(len(s.table.Columns), first+features.MaxWidth) && s.canBePart(column); column++ {
			at := naming.Place{Table: s.t, Column: column}
			if first == 1 && !s.isKey(0) || column == 0 && s.isKey(0) && names.Spelling(at) == "" {
				break
			}
			columns = append(slices.Clip(columns), column)
			allMarked = allMarked && names.Marked(at) > 0
			if len(columns) == 1 || Find(known, columns) != nil {
				continue
			}
			clashes := s.clashes(columns, s.fewClashes())
			if clashes > s.fewClashes() {
				continue
			}
			key := Key{Columns: columns, Proven: true, Oversized: !s.isMinimal(columns), cost: maxPrimaryCost + 1}
			key.Repeats = s.copies || clashes > 0
			if clashes == 0 && s.copies {
				key.Repetition = features.Copies
			}
			isSound := clashes == 0 || s.rows >= 10 && !slices.ContainsFunc(columns, func(c int) bool { return Find(s.keys[s.t], []int{c}) != nil })
			if isSound && (!key.Oversized || allMarked && first == 0) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// addScoped adds (tenant_id, id) where many tables start so. The identifier is meant to be unique only within its
// tenant, so this is the key, even while no two tenants happen to share one.
func (f *finder) addScoped(t int) {
	table := &f.Tables[t]
	columns := []int{0, 1}
	if !f.Names().IsScoped(t) {
		return
	}
	scope := &table.Columns[0]
	id := Find(f.keys[t], []int{1})
	if id == nil || id.Repeats || scope.Unique || scope.Distinct < 2 || scope.Kind == features.Other || f.Samples[t].Sampled(0) == 0 || scope.Nulls+table.Columns[1].Nulls > 0 {
		return
	}
	key := Key{Columns: columns, Designed: true, Proven: id.Proven, cost: -50}
	f.keys[t] = append(slices.DeleteFunc(f.keys[t], func(k Key) bool { return sameColumns(k.Columns, columns) }), key)
}

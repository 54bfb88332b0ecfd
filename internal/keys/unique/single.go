package unique

import (
	"math"
	"regexp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// The least share of distinct values among a column's rows, for each way of being a key despite duplicates.
const (
	leastWithClashes = 0.9
	// leastIfNamed is for a column named as its table's identifier, as when two exports were put end to end.
	leastIfNamed = 0.45
	// leastWithCopies allows each row to come four times. So does a history, unless the name vouches for it.
	leastWithCopies = 0.25
)

// plainly is how strongly a name must say a thing for it to be taken as said.
const plainly = 0.7

// single says whether one column is a key, and of what kind.
func (f *finder) single(t, column int) (key Key, ok bool) {
	table := &f.Tables[t]
	data := f.Samples[t]
	at := naming.Place{Table: t, Column: column}
	c := &table.Columns[column]
	key = Key{Columns: []int{column}, Proven: f.At(at).IsExact || int64(data.Sampled(column)) == table.Rows}
	f.declare(t, &key)
	if !key.isDeclared && (c.Kind == features.Other || c.Distinct == 0 || data.Sampled(column) == 0) {
		return key, false
	}
	values := table.Rows - c.Nulls
	share := float64(c.Distinct) / float64(max(1, values))
	switch {
	case f.At(at).IsExact:
		key.Repeats = c.Distinct < values
	case share < 0.85: // many times the error of a sketch
		key.Repeats = true
	default:
		repeats := data.Repeats(key.Columns, 0)
		key.Repeats = repeats.Copies+repeats.Clashes > 0
	}
	if !key.Repeats {
		c.Unique = true
		c.Distinct = values
	}
	if key.isDeclared {
		return key, true
	}
	if key.Repeats && !f.explain(at, share, &key) {
		return key, false
	}
	key.Designed = f.Ranker.LooksDesigned(t, column)
	key.cost = f.Ranker.KeyCost(t, key.Columns)
	if key.Repeats && key.Repetition == features.Clashes {
		// An identifier with a few clashes is still the key. A name that nearly tells towns apart is only part of one.
		key.cost += 0.5
		if f.Names().Owns(at) < plainly && c.Integers == nil && c.Spaces > 0 {
			key.cost += 3
		}
	}
	return key, true
}

// explain says whether a column with duplicates is a key all the same, and notes why they are there.
func (f *finder) explain(at naming.Place, share float64, key *Key) bool {
	table := &f.Tables[at.Table]
	data := f.Samples[at.Table]
	names := f.Names()
	c := &table.Columns[at.Column]
	owns := names.Owns(at) >= plainly
	if share < leastWithCopies && !owns {
		return false
	}
	// The duplicates of a large table may all lie beyond its sample.
	repeats := data.Repeats(key.Columns, 0)
	if repeats.Clashes == 0 && repeats.Copies > 0 && (share >= leastWithCopies || owns) {
		key.Repetition = features.Copies
		return true
	}
	refersElsewhere := !owns && names.Claimed(at) >= plainly
	if c.Kind != features.Temporal && names.IsMeasure(at) || c.Kind == features.Temporal && (at.Column > 1 || share < leastWithClashes) {
		return false
	}
	extraRows := table.Rows - c.Nulls - c.Distinct
	fewClashes := share >= leastWithClashes || extraRows <= 2 && share >= 0.6 || extraRows == 1 && owns
	leads := at.Column == 0 || at.Column == 1 && names.Marked(at) > 0
	if !fewClashes && (owns || leads && !refersElsewhere) && f.findVersion(at, key) && (repeats.Clashes > 0 || key.Repetition == features.Snapshots) {
		return true
	}
	if !fewClashes && (owns || !refersElsewhere && (leads || names.Marked(at) > 0 || c.Kind == features.Text && c.Spaces == 0)) {
		if flag, _, found := Live(f.Survey, at); found {
			key.Repetition, key.Version = features.History, flag
			return true
		}
	}
	key.Repetition = features.Clashes
	return fewClashes || owns && share >= leastIfNamed
}

// CurrentWords are in the name of a flag that marks the newest version of each row.
var CurrentWords = regexp.MustCompile(`(?i)current|latest|newest`)

// versionWords end the name of a column that numbers or dates the versions of a row, whatever its type.
var versionWords = regexp.MustCompile(`(?i)(^|[^a-z])(rev|ver|dt|ds|day|from|at|on|run)([^a-z]?(no|id|nr|key))?$|` +
	`(version|revision|snapshot|load|batch|date|month|year|period|valid|effective|timestamp)`)

// findVersion looks for a time or a version number that tells apart the rows with one value, or else for a flag that
// marks the current one.
func (f *finder) findVersion(at naming.Place, key *Key) bool {
	table := &f.Tables[at.Table]
	data := f.Samples[at.Table]
	best := -1
	for v, c := range table.Columns {
		isVersion := c.Kind == features.Temporal || c.Kind != features.Other && versionWords.MatchString(c.Name)
		if v == at.Column || !isVersion || c.Unique && c.Kind != features.Temporal || 2*c.Nulls > table.Rows || data.Sampled(v) == 0 {
			continue
		}
		limit := data.Sampled(v) / 50
		hasRoom := 1.2*float64(c.Distinct)*float64(table.Columns[at.Column].Distinct) >= float64(table.Rows)
		if hasRoom && (best < 0 || c.Distinct < table.Columns[best].Distinct) && data.Repeats([]int{at.Column, v}, limit).Clashes <= limit {
			best = v
		}
	}
	if best < 0 {
		key.Repetition = features.History
		key.Version = slices.IndexFunc(table.Columns, func(c features.Column) bool { return c.Distinct == 2 && CurrentWords.MatchString(c.Name) })
		return key.Version >= 0
	}
	key.Repetition = features.History
	key.Version = best
	// Snapshots have most values in most versions. So would a history numbered 1, 2, 3 if it had only two.
	version := &table.Columns[best]
	filled := float64(table.Rows) / (float64(table.Columns[at.Column].Distinct) * float64(version.Distinct))
	if filled >= 0.5 && (version.Integers == nil || version.Integers.Min() > 1) {
		key.Repetition = features.Snapshots
	}
	return true
}

// dropLookalikes removes the columns that have few duplicates only by chance, as a reference to a much larger table
// has. One stays if it would be the primary key, or is an identifier or a code that is named for no other table.
func (f *finder) dropLookalikes(t int) {
	best := math.Inf(1)
	names := f.Names()
	for _, key := range f.keys[t] {
		best = min(best, key.cost)
	}
	f.keys[t] = slices.DeleteFunc(f.keys[t], func(key Key) bool {
		at := naming.Place{Table: t, Column: key.Columns[0]}
		c := &f.Tables[t].Columns[at.Column]
		if !key.Repeats || key.Repetition != features.Clashes || key.isDeclared || names.Owns(at) >= plainly {
			return false
		}
		if key.cost <= best || at.Column == 0 {
			return key.cost > maxPrimaryCost || names.Claimed(at) >= plainly && repeatsByChance(c, f.Tables[t].Rows)
		}
		return names.Claimed(at) >= plainly || c.Distinct < 10 || names.Marked(at) == 0 && (c.Kind != features.Text || c.Spaces >= 2)
	})
}

// repeatsByChance reports whether a column has about as many duplicates as values drawn at random from its range would.
// The range of text is not known, and there more than a few in a hundred are taken for chance.
func repeatsByChance(c *features.Column, rows int64) bool {
	values := float64(rows - c.Nulls)
	extraRows := values - float64(c.Distinct)
	if c.Integers == nil {
		return extraRows > 1+values/33
	}
	return 4*extraRows >= values*(values-1)/2/(float64(c.Integers.Max())-float64(c.Integers.Min())+1)
}

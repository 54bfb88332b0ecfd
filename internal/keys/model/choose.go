package model

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// A Verdict is the judgement of one candidate.
type Verdict struct {
	features.Candidate
	// Score is the probability that the candidate is a foreign key.
	Score  float64
	Chosen bool
	// ImpliedBy is another chosen key of the same table from which this one follows, or nil.
	ImpliedBy *features.Candidate
	// Picks, if the caller sets it, says which of the parent's duplicates a join takes.
	Picks string

	guess     features.Guess
	choice    *choice
	objection string // why it was not chosen, unless for its own score
}

// A choice is the chosen references of a schema.
type choice struct {
	schema *features.Schema
	from   [][]*Verdict // by child table
	// composite has the winners of several columns, chosen or not, by child table.
	composite map[int][]*Verdict
	named     map[namedKey]int // how many columns of each name refer to each key
}

type namedKey struct {
	spelling string
	key      features.Columns
}

// Choose takes at most one parent for each child, the surest first, and notes which of them follow from others.
// Verdicts come in the order of the groups, best first.
func Choose(s *features.Schema, groups [][]features.Guess, cutoff float64) []Verdict {
	c := &choice{s, make([][]*Verdict, len(s.Tables())), map[int][]*Verdict{}, map[namedKey]int{}}
	count := 0
	withoutName := namelessCutoff(groups)
	for _, group := range groups {
		count += len(group)
	}
	verdicts := make([]Verdict, 0, count) // never moved, since the choice points into it
	var winners []*Verdict
	for _, group := range groups {
		for _, g := range group {
			verdicts = append(verdicts, Verdict{Candidate: *g.Candidate, Score: g.Score, guess: g, choice: c})
		}
		least := cutoff
		if InClass(group[0].Own, Nameless) {
			least = withoutName
		}
		winners = append(winners, c.winners(verdicts[len(verdicts)-len(group):], least)...)
	}
	slices.SortStableFunc(winners, func(a, b *Verdict) int { return cmp.Compare(b.Score, a.Score) })
	for _, v := range winners {
		if v.IsComposite() {
			c.composite[v.From] = append(c.composite[v.From], v)
		}
	}
	for _, v := range winners {
		v.objection = c.objection(v)
		if v.objection == "" {
			v.Chosen = true
			c.from[v.From] = append(c.from[v.From], v)
			c.named[v.namedKey()]++
		}
	}
	for _, v := range winners {
		if v.Chosen && v.Condition == nil {
			v.ImpliedBy = c.path(v, v.From, v.FromColumns, v.To, v.ToColumns, map[features.Columns]bool{})
		}
	}
	return verdicts
}

// winners sorts one child's verdicts, and returns the best if it is good enough, or all that are declared.
func (c *choice) winners(rivals []Verdict, cutoff float64) (winners []*Verdict) {
	slices.SortStableFunc(rivals, func(a, b Verdict) int { return cmp.Compare(b.Score, a.Score) })
	for i := range rivals {
		switch v := &rivals[i]; {
		case v.Declared || i == 0 && v.Score >= cutoff:
			winners = append(winners, v)
		case len(winners) > 0:
			v.objection = c.schema.Tables()[rivals[0].To].Name + " fits better"
		}
	}
	return winners
}

// objection says why a winner cannot join the keys chosen so far, if it cannot.
func (c *choice) objection(v *Verdict) string {
	if v.Declared {
		return ""
	}
	if v.Oversized {
		return "fewer of the parent's columns are already unique"
	}
	if v.onlyCounts() {
		return "both columns only number their rows"
	}
	if slices.ContainsFunc(c.composite[v.From], func(wider *Verdict) bool { return v.Narrows(&wider.Candidate) }) {
		return "more columns tell the parent's rows apart"
	}
	for _, other := range c.from[v.From] {
		if other.Child() != v.Child() {
			continue
		}
		if other.Condition == nil {
			return "the whole column refers to " + c.schema.Tables()[other.To].Name
		}
		if v.Condition == nil || v.Condition.Column != other.Condition.Column {
			return "its parent depends on " + c.schema.Tables()[v.From].Columns[other.Condition.Column].Name
		}
	}
	// A column with repeats may close a cycle: each town lies in a country, whose capital is one of its towns.
	if v.isKey() && c.path(nil, v.To, v.ToColumns, v.From, v.FromColumns, map[features.Columns]bool{}) != nil {
		return "it would close a cycle of keys"
	}
	return ""
}

// onlyCounts reports whether two tables count from 1 to the same number, and nothing else connects them though they have names.
func (v *Verdict) onlyCounts() bool {
	isTied := v.guess.Match.Strength > 0 || v.feature("table_names_parent") > 0 || v.FromShare > 0 || v.Vouched > 0
	return v.feature("own_counter") > 0 && v.feature("parent_counter") > 0 && v.feature("twin") > 0 && v.feature("nameless") == 0 && !isTied
}

// isKey reports whether the child is a key of its table, if perhaps with duplicates.
func (v *Verdict) isKey() bool {
	return v.Unique || v.Child() == features.ColumnsOf(v.From, v.choice.schema.Tables()[v.From].Primary...)
}

// path returns the first of a chain of chosen references, other than without, that carries some columns to the
// goal's. It is nil if there is none.
func (c *choice) path(without *Verdict, table int, columns []int, goal int, goalColumns []int, seen map[features.Columns]bool) *features.Candidate {
	if seen[features.ColumnsOf(table, columns...)] {
		return nil
	}
	seen[features.ColumnsOf(table, columns...)] = true
	for _, v := range c.from[table] {
		if v == without || v.Condition != nil || !features.Within(columns, v.FromColumns) {
			continue
		}
		// A wider reference says nothing of a row where another of its columns is NULL, and little if it has many orphans.
		if len(columns) < len(v.FromColumns) && (50*v.Shared < 49*v.Distinct || c.nulls(table, v.FromColumns) > c.nulls(table, columns)) {
			continue
		}
		next := v.Carry(columns)
		if v.To == goal && slices.Equal(next, goalColumns) || c.path(without, v.To, next, goal, goalColumns, seen) != nil {
			return &v.Candidate
		}
	}
	return nil
}

func (c *choice) nulls(table int, columns []int) (most int64) {
	for _, column := range columns {
		most = max(most, c.schema.Tables()[table].Columns[column].Nulls)
	}
	return most
}

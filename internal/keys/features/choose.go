package features

import "slices"

// Cutoff is the least score of a chosen key. It is under a half because a key that is probably there, with a
// parent that is only the likeliest of several, is still worth reporting.
const Cutoff = 0.4

// A graph is the chosen references, by child table.
type graph map[int][]*Verdict

// choose takes at most one parent for each child, the surest first, then drops what the others imply.
// Each group is sorted by score.
func (r *Schema) choose(groups [][]Verdict) {
	var winners []*Verdict
	for _, group := range groups {
		if group[0].Score >= Cutoff {
			winners = append(winners, &group[0])
		}
		for i := 1; i < len(group) && group[0].Score >= Cutoff; i++ {
			group[i].objection = r.tables[group[0].To].Name + " fits better"
		}
	}
	slices.SortFunc(winners, byScore)
	chosen := graph{}
	for _, v := range winners {
		// A column with repeats may close a cycle: each town lies in a country, whose capital is one of its towns.
		if v.Unique && r.path(chosen, v.To, v.ToColumns, v.From, v.FromColumns, map[side]bool{}) != nil {
			v.objection = "it would close a cycle of keys"
			continue
		}
		v.Chosen = true
		chosen[v.From] = append(chosen[v.From], v)
	}
	// The weakest go first, so that of two that imply each other the stronger stays.
	for _, v := range slices.Backward(winners) {
		if !v.Chosen {
			continue
		}
		v.Chosen = false
		if via := r.path(chosen, v.From, v.FromColumns, v.To, v.ToColumns, map[side]bool{}); via != nil {
			v.objection = "the reference to " + r.tables[via.To].Name + " implies it"
		} else {
			v.Chosen = true
		}
	}
}

// path returns the first of a chain of chosen references that carries some columns to the goal's, or nil.
func (r *Schema) path(chosen graph, table int, columns []int, goal int, goalColumns []int, seen map[side]bool) *Verdict {
	if seen[sideOf(table, columns...)] {
		return nil
	}
	seen[sideOf(table, columns...)] = true
	for _, v := range chosen[table] {
		// A reference says nothing of a row where one of its columns is NULL, and little if it has many orphans.
		partial := len(columns) < len(v.FromColumns) && (50*v.Shared < 49*v.Distinct || r.nulls(table, v.FromColumns) > r.nulls(table, columns))
		if !v.Chosen || !within(columns, v.FromColumns) || partial {
			continue
		}
		next := make([]int, len(columns))
		for i, c := range columns {
			next[i] = v.ToColumns[slices.Index(v.FromColumns, c)]
		}
		if v.To == goal && slices.Equal(next, goalColumns) || r.path(chosen, v.To, next, goal, goalColumns, seen) != nil {
			return v
		}
	}
	return nil
}

func (r *Schema) nulls(table int, columns []int) (most int64) {
	for _, c := range columns {
		most = max(most, r.tables[table].Columns[c].Nulls)
	}
	return most
}

// Package check holds today's tables against saved keys. It measures what a broken load would change, and says which
// changes are beyond the tolerances.
package check

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A Load is the counts of a key's child that a broken load changes.
type Load struct {
	// Rows counts the table's rows, and NullRows the NULLs of the key's column that has most.
	Rows, NullRows int64
	// NoParentRows counts the rows that hold a marker.
	NoParentRows int64
	// In the columns that should tell the rows apart, RepeatedRows counts the rows that equal an earlier one, and
	// BlankRows those with a NULL.
	RepeatedRows, BlankRows int64
}

// unknownMember is the id of the row that a warehouse adds to a dimension, for the facts that have no parent in it.
// It is no orphan and so no marker of the key, but a load that has lost its parents fills up with it all the same.
const unknownMember = "-1"

// A Measuring is the questions that count the loads of some keys.
type Measuring struct {
	Questions count.Questions

	tables     *known.Tables
	questionOf map[string]int // by the side's ID
	loads      []func(count.Answers) Load
}

// NewMeasuring starts with no question.
func NewMeasuring(tables *known.Tables) *Measuring {
	return &Measuring{Questions: count.Questions{Step: "Counting"}, tables: tables, questionOf: map[string]int{}}
}

// ask returns the way to a side's counts, which are zero for the zero side.
func (m *Measuring) ask(s side.Side) func(count.Answers) count.Counts {
	if s.Columns == nil {
		return func(count.Answers) count.Counts { return count.Counts{} }
	}
	at, isAsked := m.questionOf[s.ID()]
	if !isAsked {
		at = len(m.Questions.Overlaps)
		m.questionOf[s.ID()] = at
		m.Questions.Overlaps = append(m.Questions.Overlaps, count.Overlap{Parent: s, Depth: count.Rows})
	}
	return func(a count.Answers) count.Counts { return a.Overlaps[at].Parent }
}

// Add asks for the load of a key's child. apart has the columns that should tell its rows apart, or is the zero side.
func (m *Measuring) Add(child, apart side.Side) {
	first := m.tables.Find(child.Table, side.Column{Name: child.Columns[0].Name})
	load := Load{Rows: first.Table.Rows}
	for _, c := range child.Needs() {
		if plain := m.tables.Find(child.Table, side.Column{Name: c.Name}); !plain.IsList() {
			load.NullRows = max(load.NullRows, plain.Nulls)
		}
	}
	if child.IsWholeColumn() && child.IsPlain() && first.Min != nil && *first.Min == unknownMember {
		child.NoParent = [][]string{{unknownMember}}
	}
	var all, unmarked side.Side
	if child.NoParent != nil {
		unmarked = child
		all = child
		all.NoParent = nil
	}
	ofAll := m.ask(all)
	ofUnmarked := m.ask(unmarked)
	ofApart := m.ask(apart)
	m.loads = append(m.loads, func(a count.Answers) Load {
		load.NoParentRows = ofAll(a).Rows - ofUnmarked(a).Rows
		if apart.Columns != nil {
			load.RepeatedRows = ofApart(a).Rows - ofApart(a).Distinct
			load.BlankRows = load.Rows - ofApart(a).Rows
		}
		return load
	})
}

// Loads returns one for each call of Add.
func (m *Measuring) Loads(a count.Answers) []Load {
	loads := make([]Load, len(m.loads))
	for i, load := range m.loads {
		loads[i] = load(a)
	}
	return loads
}

// RepeatColumns picks, for a table without a grain, the few columns that come nearest to one. Rows that are loaded
// twice are equal in those, though a column with the time of the load may tell them apart.
func RepeatColumns(t *known.Table) []string {
	const most = 4
	columns := slices.DeleteFunc(slices.Clone(t.Columns), func(c *known.Column) bool { return c.IsList() || c.Nulls > 0 || c.Distinct < 2 })
	slices.SortStableFunc(columns, func(a, b *known.Column) int { return cmp.Compare(b.Distinct, a.Distinct) })
	columns = columns[:min(len(columns), most)]
	slices.SortFunc(columns, known.Compare)
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

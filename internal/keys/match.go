package keys

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/keys/joinsql"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Match says exactly which rows of a child find which rows of a parent.
type Match struct {
	// Child and Parent are the columns, each in the spelling in which it is compared.
	Child, Parent []*inclusion.Column
	// Markers, unless nil, has for each of the child's columns the values that mean "no parent".
	Markers [][]string
	// Where, unless nil, picks the child's rows that refer to this parent.
	Where *joinsql.Filter
}

// SQL gives the match to package joinsql.
func (m *Match) SQL() joinsql.Reference {
	return joinsql.Reference{
		From: m.Child[0].Table, To: m.Parent[0].Table, FromColumns: slots(m.Child), ToColumns: slots(m.Parent),
		NoParent: m.Markers, Where: m.Where,
	}
}

func slots(columns []*inclusion.Column) []int {
	all := make([]int, len(columns))
	for i, c := range columns {
		all[i] = c.Slot
	}
	return all
}

func positions(columns []*inclusion.Column) []int {
	all := make([]int, len(columns))
	for i, c := range columns {
		all[i] = c.Position
	}
	return all
}

func (m *Match) pair(child, parent *tuples.Table) tuples.Pair {
	p := tuples.Pair{Child: tuples.Side{Table: child, Columns: slots(m.Child)}, Parent: tuples.Side{Table: parent, Columns: slots(m.Parent)}}
	for _, texts := range m.Markers {
		p.Child.Skip = append(p.Child.Skip, markerHashes(texts))
	}
	if m.Where != nil {
		p.Child.Where = tuples.Filter{Column: m.Where.Column, Hash: canon.Text([]byte(m.Where.Value))}
	}
	return p
}

// setMarkers notes the values of one of the child's columns that mean "no parent".
func (m *Match) setMarkers(part int, markers []marker) {
	if len(markers) > 0 && m.Markers == nil {
		m.Markers = make([][]string, len(m.Child))
	}
	for _, each := range markers {
		m.Markers[part] = append(m.Markers[part], each.text)
	}
}

// shownMarkers lists the markers of all columns as a reason spells them.
func (m *Match) shownMarkers() (all []string) {
	for _, text := range slices.Concat(m.Markers...) {
		if shown := showMarker(text); !slices.Contains(all, shown) {
			all = append(all, shown)
		}
	}
	return all
}

// describe gives the candidate the match's columns, markers and readings.
func (o *offer) describe() {
	o.FromColumns, o.ToColumns, o.NoParent = positions(o.Child), positions(o.Parent), o.shownMarkers()
	for i, c := range o.Child {
		if o.Reading == "" && (c.Base != nil || o.Parent[i].Base != nil) {
			o.Reading = reading.Phrase(c.Reading, o.Parent[i].Reading)
		}
	}
}

// Count counts matches between a catalog's tables exactly, as many in one round of scans as memory allows.
func Count(ctx context.Context, c *inclusion.Catalog, matches []Match) ([]tuples.Overlap, error) {
	data := map[*inclusion.Table]*tuples.Table{}
	for _, t := range c.Tables {
		data[t] = tuplesOf(t)
	}
	pairs := make([]tuples.Pair, len(matches))
	for i, m := range matches {
		pairs[i] = m.pair(data[m.Child[0].Table], data[m.Parent[0].Table])
	}
	return newCounter(c).Compare(ctx, pairs)
}

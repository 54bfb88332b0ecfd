package keys

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/side/reading"
)

// Candidates are the references that are still in the running, by the child's table.
type Candidates [][]*candidate

// A candidate is a possible reference: what the ranker reads of it, and the columns that it compares.
type candidate struct {
	features.Candidate
	// child and parent are the columns, each under the reading in which it is compared.
	child, parent []*known.Column
	// markers, unless nil, has for each of the child's columns the values that mean "no parent".
	markers [][]string
	// roughScore orders candidates before they are judged.
	roughScore float64
	// needsCount says that the candidate's counts are provisional. It is dropped if it falls short of least.
	needsCount bool
	least      float64
	// typeValue, unless empty, is the value of a type that is a reference. Condition then has the name that it stands for.
	typeValue string
	// saved, unless nil, is the key as it was accepted, where that says more than the columns and Condition can.
	saved *side.Key
}

// key says exactly which rows of the child find which rows of the parent.
func (c *candidate) key() side.Key {
	if c.saved != nil {
		return *c.saved
	}
	k := side.Key{From: known.SideOf(c.child...), To: known.SideOf(c.parent...)}
	k.From.NoParent = c.markers
	if c.Condition != nil {
		k.From.Where = &side.Condition{Column: c.child[0].Table.Columns[c.Condition.Column].Name, Value: cmp.Or(c.typeValue, c.Condition.Value)}
	}
	return k
}

// sampledTuples binds columns of one table to its sample, leaving out the given markers.
func sampledTuples(columns []*known.Column, markers [][]string) side.Tuples {
	tuples := side.Tuples{Columns: make([]*side.Hashes, len(columns))}
	for i, c := range columns {
		tuples.Columns[i] = &c.Sample
	}
	for _, texts := range markers {
		tuples.Skipped = append(tuples.Skipped, marker.Hashes(texts))
	}
	return tuples
}

// setMarkers notes the values of one of the child's columns that mean "no parent".
func (c *candidate) setMarkers(part int, markers []marker.Marker) {
	if len(markers) > 0 && c.markers == nil {
		c.markers = make([][]string, len(c.child))
	}
	for _, m := range markers {
		c.markers[part] = append(c.markers[part], m.Text)
	}
}

// describe tells the ranker of the candidate's columns, markers and readings.
func (c *candidate) describe() {
	if c.FromColumns == nil {
		c.FromColumns, c.ToColumns = positions(c.child), positions(c.parent)
	}
	for _, text := range slices.Concat(c.markers...) {
		if shown := marker.Show(text); !slices.Contains(c.NoParent, shown) {
			c.NoParent = append(c.NoParent, shown)
		}
	}
	for i, from := range c.child {
		if c.Reading == "" && (from.Base != nil || c.parent[i].Base != nil) {
			c.Reading = reading.Phrase(from.Reading, c.parent[i].Reading)
		}
	}
}

func positions(columns []*known.Column) []int {
	all := make([]int, len(columns))
	for i, c := range columns {
		all[i] = c.Position
	}
	return all
}

// containment is the share of the child's values that the parent has.
func (c *candidate) containment() float64 { return float64(c.Shared) / float64(c.Distinct) }

// byRoughScore puts the likeliest first, in an order that does not depend on how they were found.
func byRoughScore(a, b *candidate) int {
	if a.roughScore != b.roughScore {
		return cmp.Compare(b.roughScore, a.roughScore)
	}
	return cmp.Or(cmp.Compare(a.To, b.To), slices.Compare(a.ToColumns, b.ToColumns), slices.Compare(a.FromColumns, b.FromColumns))
}

// keepBest keeps the likeliest candidates of each group.
func keepBest[K comparable](candidates []*candidate, most int, group func(*candidate) K) []*candidate {
	slices.SortStableFunc(candidates, byRoughScore)
	kept := map[K]int{}
	return slices.DeleteFunc(candidates, func(o *candidate) bool {
		kept[group(o)]++
		return kept[group(o)] > most
	})
}

// Package keys proposes candidates for foreign keys, and judges the counted ones. It reads no table: a stage that needs
// more than the facts has Questions, and a method that takes their answers. Package engine runs the stages:
//
//	ProposeSingles     references of one column, as it is or under a reading
//	ProposeComposites  references of several columns, tried on a few rows
//	ProposeTyped       polymorphic references, one for each type
//	AddEvidence        what the databases declare, what people have decided, and the joins in their queries
//	Count              exact counts for every candidate
//	Judge              scores, and one parent for each child
//	ProposeLinks       references behind a chain of steps or a condition, and between two systems, judged by a rule
//
// Each kind of key is a file of its own, which adds to the Candidates.
package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
)

// A Place is a column, by the positions of its table and of itself.
type Place = survey.Place

// A Ground is what the search for every kind of reference starts from: the tables, and the keys that can be referred to.
type Ground struct {
	*survey.Survey
	Keys unique.Keys

	parents *parentIndex
	copies  map[features.Columns]*copies // by key
	// counting is 0, 1, 2 and so on, of which the candidates of one column take their positions.
	counting  []int
	hasCopies []bool // by table
	// isKeyedBy has the primary keys of the warehouses' tables whose names give them no special purpose.
	isKeyedBy map[keyName]bool
	// overlaps holds, by the child's table, those that took a scan, each under the readings that fit best.
	overlaps []map[[2]Place]overlap
}

// An overlap is how many distinct values two columns share, each under some reading.
type overlap struct {
	from, to *known.Column
	shared   int64
}

// NewGround indexes the keys.
func NewGround(s *survey.Survey, keys unique.Keys) *Ground {
	g := &Ground{Survey: s, Keys: keys, overlaps: make([]map[[2]Place]overlap, len(s.Tables))}
	for t := range g.overlaps {
		g.overlaps[t] = map[[2]Place]overlap{}
		for len(g.counting) < len(s.Tables[t].Columns) {
			g.counting = append(g.counting, len(g.counting))
		}
	}
	g.parents = g.indexParents()
	g.findCopies()
	return g
}

// only returns a list of one position. It and alone share their memory, which matters among millions of candidates.
func (g *Ground) only(position int) []int { return g.counting[position : position+1 : position+1] }

// alone returns a list of one column.
func alone(c *known.Column) []*known.Column {
	if c.Base != nil {
		return []*known.Column{c}
	}
	return c.Table.Columns[c.Position : c.Position+1 : c.Position+1]
}

func (g *Ground) noteOverlap(o overlap) {
	from := survey.PlaceOf(o.from)
	g.overlaps[from.Table][[2]Place{from, survey.PlaceOf(o.to)}] = o
}

// scanned returns the overlap of two columns if it took a scan, under the readings that fit best.
func (g *Ground) scanned(from, to *known.Column) (o overlap, isNoted bool) {
	o, isNoted = g.overlaps[from.Table.Number][[2]Place{survey.PlaceOf(from), survey.PlaceOf(to)}]
	return o, isNoted
}

// overlapOf is scanned, or else what the facts say of the plain columns.
func (g *Ground) overlapOf(from, to *known.Column) (o overlap, isCounted bool) {
	if o, isNoted := g.scanned(from, to); isNoted {
		return o, true
	}
	return overlapInFacts(from, to)
}

func overlapInFacts(from, to *known.Column) (o overlap, isCounted bool) {
	o = overlap{from: from, to: to}
	o.shared, isCounted = known.Pair{From: from, To: to}.Shared()
	return o, isCounted
}

// isUnique reports whether the columns include a key without duplicates.
func (g *Ground) isUnique(table int, columns []int) bool {
	return slices.ContainsFunc(g.Keys[table], func(key unique.Key) bool { return !key.Repeats && features.Within(key.Columns, columns) })
}

// canCompare reports whether two kinds of column could be child and parent as they are.
func canCompare(from, to features.Kind) bool {
	return from != features.Other && (from == features.Temporal) == (to == features.Temporal)
}

// least is the containment that a column needs.
func (g *Ground) least(child *features.Column, isNamed bool) float64 {
	switch {
	case isNamed:
		return g.Threshold
	case child.Kind == features.Text && child.Distinct >= 10:
		return max(g.Threshold, leastUnnamedText)
	}
	return max(g.Threshold, leastUnnamed)
}

// isRefuted reports whether the profiles show that too few of the child's values, its markers aside, are in the parent.
func (g *Ground) isRefuted(from, to *known.Column, least float64) bool {
	if (known.Pair{From: from, To: to}).IsPlainlyContained() {
		return false
	}
	markers := len(g.Describe(from).Markers)
	share := least * float64(from.Distinct-int64(markers)) / float64(from.Distinct)
	return share > 0 && catalog.Refuted(from.Column, to.Column, share)
}

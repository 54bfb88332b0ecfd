package features

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// A view is all that a feature may look at. For several columns, child and parent are the first of each side.
type view struct {
	*Evidence
	*Describer
	at, key       naming.Place
	child, parent *Column
	from, to      *Table
	said, keySaid *columnNames
	// isFromPrimary and isToPrimary say which sides are the primary keys of their tables.
	isFromPrimary, isToPrimary bool

	// In the first stage:
	rivals              rivalry
	ofTable, ofItsWords float64 // the shares from naming.Letters

	// In later ones:
	tally   *Tally
	group   []Guess
	parents []Columns // of the group
	score   float64
	others  *habits // of the folder, without this child
}

// A rivalry is the best that any of a child's candidates has to show.
type rivalry struct {
	count               int
	fit, name           float64
	secondFit           float64
	uniqueName          float64 // among those with no duplicate
	cleanName, cleanFit float64 // among those with no orphan, no duplicate and the plain reading
	smallest            int64   // the fewest keys of a parent
	sameFolder          bool    // whether the name points to one in the child's own folder
	sameLayer           bool    // and to one in its own layer
	figures             float64 // the least share of figures in a parent that the name points to
	plain               []int   // the parents that match with no other reading
}

// A Describer gives candidates their features. It is safe for concurrent use.
type Describer struct {
	*Schema
	// fitting counts, for each name and key, the columns of that name that are candidates for it.
	fitting map[namesake]pooled
	// composite and repeating list, by child table and parent table, the candidates of several columns and those whose
	// parent has duplicates.
	composite, repeating map[[2]int][]*Evidence
	// subsets has, for each key, the sizes of the first few tables whose own keys are some of its values.
	subsets map[Columns][]int64
}

// A namesake is the columns of one layer that have one name, and a key that they may refer to.
type namesake struct {
	layer, name int32
	to          Columns
}

type pooled struct{ columns, fit float64 }

// Describer prepares to describe the groups, which must be all of the schema's.
func (s *Schema) Describer(groups []Group) *Describer {
	d := &Describer{s, map[namesake]pooled{}, map[[2]int][]*Evidence{}, map[[2]int][]*Evidence{}, map[Columns][]int64{}}
	for _, group := range groups {
		for _, e := range group {
			tables := [2]int{e.From, e.To}
			if e.IsComposite() {
				d.composite[tables] = append(d.composite[tables], e)
			}
			if e.Duplicates > 0 {
				d.repeating[tables] = append(d.repeating[tables], e)
			}
			if s.isSubset(e) && len(d.subsets[e.Parent()]) < maxRivals {
				d.subsets[e.Parent()] = append(d.subsets[e.Parent()], e.Distinct)
			}
			if key := s.namesake(e); key.name != 0 && !e.IsComposite() {
				sum := d.fitting[key]
				d.fitting[key] = pooled{sum.columns + 1, sum.fit + e.softened}
			}
		}
	}
	return d
}

// isSubset reports whether a table's own key has some of the parent's values, and is no mere counter.
func (s *Schema) isSubset(e *Evidence) bool {
	return !e.IsComposite() && e.From != e.To && e.Shared == e.Distinct && e.Distinct < e.ToDistinct && e.Distinct > 1 &&
		s.layers[e.From] == s.layers[e.To] && s.isPrimary(e.From, e.FromColumns) && !s.column(e.childAt(0)).isCounter()
}

func (s *Schema) namesake(e *Evidence) namesake {
	return namesake{int32(s.layers[e.From]), s.namesOf(e.childAt(0)).spelling, e.Parent()}
}

// Describe returns the first stage's features of each candidate of a group.
func (d *Describer) Describe(group Group) []Vector { return d.DescribeIn(new(Vector), group) }

// DescribeIn is Describe with vectors that lie in a buffer, and so last only until its next use.
func (d *Describer) DescribeIn(buffer *Vector, group Group) []Vector {
	vectors := make([]Vector, len(group))
	rivals := d.rivalry(group)
	*buffer = (*buffer)[:0]
	var v view
	for i, e := range group {
		v = d.view(e)
		v.rivals = rivals
		v.ofTable, _, v.ofItsWords = d.names.Letters(v.at, v.key)
		start := len(*buffer)
		*buffer = v.describe(*buffer, ownFamilies, 0)
		vectors[i] = slices.Clip((*buffer)[start:])
	}
	return vectors
}

func (d *Describer) view(e *Evidence) view {
	v := view{Evidence: e, Describer: d, at: e.childAt(0), key: e.parentAt(0), from: &d.tables[e.From], to: &d.tables[e.To]}
	v.child, v.parent = d.compared(e.Candidate)
	v.said = d.namesOf(v.at)
	v.keySaid = d.namesOf(v.key)
	v.isFromPrimary = d.isPrimary(e.From, e.FromColumns)
	v.isToPrimary = d.isPrimary(e.To, e.ToColumns)
	return v
}

func (d *Describer) rivalry(group Group) rivalry {
	r := rivalry{count: len(group), fit: -5, secondFit: -5, cleanFit: -5, smallest: math.MaxInt64, figures: 1}
	for _, e := range group {
		r.name = max(r.name, e.Match.Strength)
		r.sameFolder = r.sameFolder || d.folders[e.From] == d.folders[e.To] && e.Match.Strength >= 0.7
		if e.Match.Strength >= 0.7 {
			r.sameLayer = r.sameLayer || d.layers[e.From] == d.layers[e.To] && d.figures[e.To] < 1
			r.figures = min(r.figures, d.figures[e.To])
		}
		if e.Reading == "" && e.Shared == e.Distinct {
			r.plain = append(r.plain, e.To)
		}
		if !d.isPrimary(e.To, e.ToColumns) {
			continue
		}
		if e.Duplicates == 0 {
			r.uniqueName = max(r.uniqueName, e.Match.Strength)
		}
		fit := e.softened
		r.fit, r.secondFit, r.smallest = max(r.fit, fit), max(r.secondFit, min(r.fit, fit)), min(r.smallest, e.ToDistinct)
		if e.Shared == e.Distinct && e.Duplicates == 0 && e.Reading == "" {
			r.cleanName = max(r.cleanName, e.Match.Strength)
			r.cleanFit = max(r.cleanFit, fit)
		}
	}
	return r
}

func (v *view) fit() float64 { return v.softened }

func (v *view) name() float64 { return v.Match.Strength }

func (v *view) unnamed() float64 { return 1 - v.Match.Strength }

func (v *view) hasOrphans() float64 { return indicator(v.Shared < v.Distinct) }

func (v *view) otherFolder() float64 { return indicator(v.folders[v.From] != v.folders[v.To]) }

func (v *view) isOwnKey() bool { return v.isFromPrimary }

func (v *view) toPrimary() bool { return v.isToPrimary }

// isUnique lets a child's own key have a few duplicates, as a parent's may.
func (v *view) isUnique() bool {
	return v.Unique || !v.IsComposite() && v.Condition == nil && (v.child.NearlyUnique || v.isOwnKey())
}

// isRetyped is true where the types differ, and no reading or marker accounts for it.
func (v *view) isRetyped() bool {
	return v.column(v.at).Type != v.column(v.key).Type && v.Reading == "" && len(v.NoParent) == 0
}

// widerKey reports whether more columns of the child would tell more of the parent's rows apart, with hardly more
// orphans, and how well the best of them are named.
func (v *view) widerKey() (found bool, named float64) {
	if v.Duplicates == 0 {
		return false, 0
	}
	for _, wider := range v.composite[[2]int{v.From, v.To}] {
		if v.Narrows(wider.Candidate) && wider.orphanShare() <= v.orphanShare()+0.05 {
			found = true
			named = max(named, wider.Match.Strength)
		}
	}
	return found, named
}

// hasLabel reports whether a table has a unique text beside the given key, as a list of things has a name for each.
func hasLabel(t *Table, key []int) bool {
	for i := range t.Columns {
		c := &t.Columns[i]
		if (c.Unique || c.NearlyUnique) && c.Kind == Text && c.Nulls == 0 && !slices.Contains(key, i) {
			return true
		}
	}
	return false
}

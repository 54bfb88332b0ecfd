package keys

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// mostRivals bounds the candidates that are kept for one column.
const mostRivals = 24

// The least containment of a reference whose name does not point to its parent. Numbers and dates overlap by chance
// far more than text does.
const (
	leastUnnamed     = 0.66
	leastUnnamedText = 0.5
)

// A pairing is a column and a parent that it may refer to.
type pairing struct {
	from *inclusion.Column
	to   *parent
	// isNamed says that the column's name plainly points to the parent.
	isNamed bool
}

// An overlap is how many distinct values two columns share, each in some spelling.
type overlap struct {
	from, to *inclusion.Column
	shared   int64
}

// findSingles finds the references of one column, and the composite keys that deserve a closer look.
func (f *finder) findSingles(ctx context.Context, uniques *unique.Finder) error {
	f.parents = f.indexParents()
	if err := f.eachTable(ctx, f.searchTable); err != nil {
		return err
	}
	if err := f.respell(ctx, f.respelling()); err != nil {
		return err
	}
	if err := f.countOpen(ctx); err != nil {
		return err
	}
	for t, table := range f.catalog.Tables {
		for i, c := range table.Columns {
			if c.IsExact {
				f.tables[t].Columns[i].Distinct = c.Distinct
			}
		}
	}
	uniques.Settle()
	f.learn(uniques)
	return f.eachTable(ctx, f.finishSingles)
}

// searchTable looks up the parents of each of a table's columns, and settles the pairs whose values are in memory.
// It looks in other folders only for a column that has no plain parent in its own.
func (f *finder) searchTable(t int) {
	own, names, home := &f.children[t], f.ranker.Names(), f.parents.folders[f.tables[t].Folder]
	own.leads, own.counts = map[compositeKey]*[features.MaxWidth]float64{}, map[[2]Place]overlap{}
	own.readAs = map[readAsKey]*features.Column{}
	seenBy := make([]int32, len(f.parents.all)) // 1 + the column that last met each parent
	for i, c := range f.catalog.Tables[t].Columns {
		if c.Distinct == 0 {
			continue
		}
		at, search := Place{Table: t, Column: i}, f.newWeighing(c)
		visit := func(p *parent, byName bool) bool {
			if seenBy[p.number] == int32(i+1) || p.place == at || f.isHidden(t, p.place.Table) {
				return false
			}
			seenBy[p.number] = int32(i + 1)
			pair := pairing{c, p, byName && f.ranker.Points(at, p.place)}
			if pair.isNamed {
				own.named = append(own.named, pair)
			}
			search.try(pair)
			return true
		}
		targets := append(names.Targets(at), t)
		lookIn := func(s *scope, isAbroad bool) {
			for _, target := range targets {
				for _, p := range f.parents.byTable[target] {
					if isAbroad || f.isNear(t, target) {
						visit(p, true)
					}
				}
			}
			for _, p := range s.bySpelling[names.Spelling(at)] {
				visit(p, true)
			}
			if f.column(at).Kind != features.Other {
				s.byValues(c, isAbroad, func(p *parent) bool { return visit(p, false) })
			}
		}
		lookIn(cmp.Or(home, f.parents.everywhere), false)
		if home != nil && !search.isAtHome {
			if f.parents.loose != nil {
				lookIn(f.parents.loose, false)
			}
			lookIn(f.parents.everywhere, true)
		}
		own.offers = append(own.offers, search.best...)
	}
}

// A weighing collects the best candidates of one column in one spelling.
type weighing struct {
	*finder
	from    *inclusion.Column
	at      Place
	own     *child
	columns []int
	best    []*offer
	// isAtHome says that the column lies in a primary key of its own folder, for which it is named.
	isAtHome bool
}

func (f *finder) newWeighing(c *inclusion.Column) *weighing {
	at := f.place(c)
	return &weighing{finder: f, from: c, at: at, own: &f.children[at.Table], columns: []int{at.Column}}
}

// canCompare reports whether two kinds of column could be child and parent as they are.
func canCompare(from, to features.Kind) bool {
	return from != features.Other && (from == features.Temporal) == (to == features.Temporal)
}

// least is the containment that a column needs.
func (f *finder) least(child *features.Column, isNamed bool) float64 {
	switch {
	case isNamed:
		return f.Threshold
	case child.Kind == features.Text && child.Distinct >= 10:
		return max(f.Threshold, leastUnnamedText)
	}
	return max(f.Threshold, leastUnnamed)
}

// isRefuted reports whether the profiles show that too few of the child's values, its markers aside, are in the parent.
func (f *finder) isRefuted(from, to *inclusion.Column, least float64) bool {
	markers := len(f.view(from).markers)
	share := least * float64(from.Distinct-int64(markers)) / float64(from.Distinct)
	return share > 0 && inclusion.Refuted(from, to, share)
}

// try weighs a pair if its values are in memory, and otherwise notes it for a scan.
func (w *weighing) try(pair pairing) {
	child := w.column(w.at)
	if !canCompare(child.Kind, w.column(pair.to.place).Kind) || w.isRefuted(pair.from, pair.to.Column, w.least(child, pair.isNamed)) {
		return
	}
	if shared, known := inclusion.Shared(pair.from, pair.to.Column); known {
		w.weigh(pair, overlap{pair.from, pair.to.Column, shared})
		return
	}
	if pair.to.isKey {
		w.own.open = append(w.own.open, pair)
	}
	// A part of a composite key is not counted: trying whole tuples settles more, for less.
	w.noteLead(pair.to, w.candidate(pair.to.place, overlap{pair.from, pair.to.Column, min(pair.from.Distinct, pair.to.Distinct)}, nil))
}

// candidate makes one of an overlap, in which the markers take no part.
func (w *weighing) candidate(to Place, o overlap, markers []marker) features.Candidate {
	c := features.Candidate{
		From: w.at.Table, FromColumns: w.columns, To: to.Table, ToColumns: []int{to.Column},
		Distinct: o.from.Distinct - int64(len(markers)), ToDistinct: o.to.Distinct, Unique: w.column(w.at).Unique,
	}
	c.Shared, c.ParentReadAs = min(o.shared, c.Distinct), w.readAs(o.to, nil)
	if o.from.Base == nil && len(markers) == 0 {
		return c
	}
	key := readAsKey{slot: o.from.Slot}
	for _, m := range markers {
		key.markers += m.hash
	}
	if w.own.readAs[key] == nil {
		w.own.readAs[key] = w.readAs(o.from, markers)
	}
	c.ReadAs = w.own.readAs[key]
	c.Unique = c.ReadAs.Unique
	return c
}

// isHome reports whether a column is the primary key of another table of the child's folder, and the child spells it out.
func (w *weighing) isHome(to Place) bool {
	parent := &w.tables[to.Table]
	return to.Table != w.at.Table && parent.Folder == w.tables[w.at.Table].Folder && slices.Equal(parent.Primary, []int{to.Column}) &&
		w.ranker.Names().Match(w.at, to).Strength >= spelledOut
}

// weigh keeps a counted pair if it is among the column's best.
func (w *weighing) weigh(pair pairing, o overlap) {
	var markers []marker
	sure := true
	if o.shared < o.from.Distinct {
		markers, sure = w.markersBetween(o.from, o.to)
	}
	left, least := o.from.Distinct-int64(len(markers)), w.least(w.column(w.at), pair.isNamed)
	// A flag of 0 and 1 would otherwise lie in every counter.
	isFlag := left == 1 && len(markers) > 0 && !pair.isNamed && w.column(w.at).Kind == features.Integer && w.ranker.Names().Marked(w.at) == 0
	if o.shared == 0 || left == 0 || isFlag || float64(o.shared)/float64(left) < least {
		return
	}
	c := w.candidate(pair.to.place, o, markers)
	// Labels such as item1, item2, item3 are, without their prefix, one more counter.
	if read := c.ReadAs; !pair.isNamed && o.from.Reading.Prefix != "" && read.Unique && read.Integers != nil && read.Integers.Runs() == 1 {
		return
	}
	w.noteLead(pair.to, c)
	if !pair.to.isKey {
		return
	}
	w.isAtHome = w.isAtHome || pair.isNamed && w.isHome(pair.to.place)
	promise := w.ranker.Promise(c)
	if len(w.best) == mostRivals && promise < w.best[mostRivals-1].promise {
		return
	}
	kept := &offer{Candidate: c, Match: Match{Child: []*inclusion.Column{o.from}, Parent: []*inclusion.Column{o.to}}, promise: promise, least: least}
	kept.setMarkers(0, markers)
	kept.describe()
	// Of a large column, only a scan can tell that a marker is absent, or that nothing but the markers repeats.
	isSampled := int64(w.data[w.at.Table].Sampled(o.from.Slot)) != w.tables[w.at.Table].Rows
	kept.needsCount = !sure || len(markers) > 0 && c.Unique && isSampled
	at, _ := slices.BinarySearchFunc(w.best, kept, byPromise)
	w.best = slices.Insert(w.best, at, kept)
	w.best = w.best[:min(len(w.best), mostRivals)]
}

// noteLead remembers the composite keys of which the parent is a part, if the column would fill it well.
func (w *weighing) noteLead(to *parent, c features.Candidate) {
	if len(to.partOf) == 0 || w.from.IsList() {
		return
	}
	promise := w.ranker.Part(c).Promise
	for i := 0; promise > 0 && i < len(to.partOf); i++ {
		key := to.partOf[i]
		if w.own.leads[key] == nil {
			w.own.leads[key] = new([features.MaxWidth]float64)
		}
		best := &w.own.leads[key][slices.Index(key.columns[:], to.Position)]
		*best = max(*best, promise)
	}
}

// shape asks for a root at the end of each chain. Any column of small numbers beside a row number makes chains that
// end in a row that refers to itself.
func (f *finder) shape(o *offer) features.Shape {
	switch loops, circles := f.data[o.From].Chains(o.Child[0].Slot, o.Parent[0].Slot); {
	case circles:
		return features.Tangle
	case !loops && (o.Child[0].Nulls > 0 || o.Markers != nil):
		return features.Tree
	}
	return features.Unknown
}

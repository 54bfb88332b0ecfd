package keys

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/side/reading"
)

// A weighing collects the best candidates of one column in one spelling.
type weighing struct {
	*Ground
	from *known.Column
	at   Place
	own  *tableSearch
	best []*candidate
	// dropped, unless nil, has lost its place among the best, and lends its memory to the next.
	dropped *candidate
	// isAtHome says that the column lies in a primary key of its own folder, for which it is named.
	isAtHome bool
	// matched is the match of the column's name with the last parent that was asked about, which is matchedTo.
	matched   naming.Match
	matchedTo Place
}

func (s *Singles) newWeighing(c *known.Column) *weighing {
	at := survey.PlaceOf(c)
	return &weighing{Ground: s.Ground, from: c, at: at, own: &s.searches[at.Table], matchedTo: Place{Table: -1}}
}

// match lasts until the next call.
func (w *weighing) match(to Place) *naming.Match {
	if to != w.matchedTo {
		w.matched = w.Names().Match(w.at, to)
		w.matchedTo = to
	}
	return &w.matched
}

func (w *weighing) pointsTo(to Place) bool { return w.Ranker.PointsWith(w.at, w.match(to).Strength) }

// try weighs a pair if its values are in memory, and otherwise notes it for a scan.
func (w *weighing) try(pair pairing) {
	child := w.Column(w.at)
	if !canCompare(child.Kind, pair.to.kind) || w.isOutdone(pair) || w.isRefuted(pair.from, pair.to.Column, w.least(child, pair.isNamed)) {
		return
	}
	if shared, isKnown := (known.Pair{From: pair.from, To: pair.to.Column}).Shared(); isKnown {
		w.weigh(pair, overlap{pair.from, pair.to.Column, shared})
		return
	}
	if pair.to.isKey {
		w.own.open = append(w.own.open, pair)
	}
	// A part of a composite key is not counted: trying whole tuples settles more, for less.
	c := w.candidateOf(pair.to.place, overlap{pair.from, pair.to.Column, min(pair.from.Distinct, pair.to.Distinct)}, nil)
	w.noteLikelyKeys(pair.to, &c)
}

// worst is the rough score that a pair needs to be among the best.
func (w *weighing) worst() float64 {
	if len(w.best) < mostRivals {
		return math.Inf(-1)
	}
	return w.best[mostRivals-1].roughScore
}

// isOutdone reports whether a pair would leave no trace however well its values fitted, since others are better named.
func (w *weighing) isOutdone(pair pairing) bool {
	isOnlyRival := !pair.isNamed && pair.to.partOf == nil && pair.to.isWhole && w.from.IsWhole()
	return isOnlyRival && features.MostRoughScore(0) < w.worst() && features.MostRoughScore(w.match(pair.to.place).Strength) < w.worst()
}

// candidateOf makes one of an overlap, in which the markers take no part.
func (w *weighing) candidateOf(to Place, o overlap, markers []marker.Marker) features.Candidate {
	c := features.Candidate{
		From: w.at.Table, FromColumns: w.only(w.at.Column), To: to.Table, ToColumns: w.only(to.Column),
		Distinct: o.from.Distinct - int64(len(markers)), ToDistinct: o.to.Distinct, Unique: w.Column(w.at).Unique,
	}
	c.Shared = min(o.shared, c.Distinct)
	c.ParentReadAs = w.ReadAs(o.to, nil)
	if o.from.Base == nil && len(markers) == 0 {
		return c
	}
	key := readAsKey{slot: o.from.Slot}
	for _, m := range markers {
		key.markers += m.Hash
	}
	if w.own.readAs[key] == nil {
		w.own.readAs[key] = w.ReadAs(o.from, markers)
	}
	c.ReadAs = w.own.readAs[key]
	c.Unique = c.ReadAs.Unique
	return c
}

// isHome reports whether a column is the primary key of another table of the child's folder, and the child spells it out.
func (w *weighing) isHome(to Place) bool {
	parent := &w.Tables[to.Table]
	return to.Table != w.at.Table && parent.Folder == w.Tables[w.at.Table].Folder && slices.Equal(parent.Primary, []int{to.Column}) &&
		w.match(to).Strength >= spelledOut
}

// weigh keeps a counted pair if it is among the column's best.
func (w *weighing) weigh(pair pairing, o overlap) {
	var markers []marker.Marker
	if o.shared < o.from.Distinct {
		markers = w.MarkersBetween(o.from, o.to)
	}
	left := o.from.Distinct - int64(len(markers))
	least := w.least(w.Column(w.at), pair.isNamed)
	// A flag of 0 and 1 would otherwise lie in every counter.
	isFlag := left == 1 && len(markers) > 0 && !pair.isNamed && w.Column(w.at).Kind == features.Integer && w.Names().Marked(w.at) == 0
	if o.shared == 0 || left == 0 || isFlag || float64(o.shared)/float64(left) < least {
		return
	}
	c := w.candidateOf(pair.to.place, o, markers)
	// Labels such as item1, item2, item3 are, without their prefix, one more counter.
	if read := c.ReadAs; !pair.isNamed && o.from.Reading.Has(reading.Prefix) && read.Unique && read.Integers != nil && read.Integers.Runs() == 1 {
		return
	}
	w.noteLikelyKeys(pair.to, &c)
	if !pair.to.isKey || w.isPassedOver(w.at, pair.to.place.Table, pair.to.Position) {
		return
	}
	w.isAtHome = w.isAtHome || pair.isNamed && w.isHome(pair.to.place)
	roughScore := w.Ranker.RoughScoreWith(&c, w.match(pair.to.place))
	if roughScore < w.worst() {
		return
	}
	kept := w.dropped
	if kept == nil {
		kept = new(candidate)
	}
	*kept = candidate{Candidate: c, child: alone(o.from), parent: alone(o.to), roughScore: roughScore, least: least}
	kept.setMarkers(0, markers)
	kept.describe()
	// Of a large column that has repeats, only a scan can tell that those are all markers.
	hasNoRepeats := o.from.IsExact && o.from.Distinct == o.from.Values()
	kept.needsCount = len(markers) > 0 && c.Unique && !o.from.IsHeld() && !hasNoRepeats
	at, _ := slices.BinarySearchFunc(w.best, kept, byRoughScore)
	w.best = slices.Insert(w.best, at, kept)
	if len(w.best) > mostRivals {
		w.dropped = w.best[mostRivals]
		w.best = w.best[:mostRivals]
	}
}

// noteLikelyKeys remembers the composite keys of which the parent is a part, if the column would fill it well.
func (w *weighing) noteLikelyKeys(to *parent, c *features.Candidate) {
	if len(to.partOf) == 0 || w.from.IsList() {
		return
	}
	roughScore := w.Ranker.Part(c, w.match(to.place).AsPart()).RoughScore
	for i := 0; roughScore > 0 && i < len(to.partOf); i++ {
		key := to.partOf[i]
		if w.isPassedOver(w.at, key.table, key.parts()...) {
			continue
		}
		w.own.fits = append(w.own.fits, fit{key, slices.Index(key.columns[:], to.place.Column), roughScore})
	}
}

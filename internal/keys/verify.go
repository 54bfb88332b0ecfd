package keys

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
)

// Open are the pairs of columns whose values were not in memory. Its questions also count the unique keys that are yet
// to be proven.
type Open struct {
	*known.Counting
	singles *Singles
	pairs   []known.Pair
}

// Open leaves out the pairs that have been counted under a reading.
func (s *Singles) Open() *Open {
	var pairs []known.Pair
	var unproven []*known.Column
	for t := range s.searches {
		for _, pair := range s.searches[t].open {
			if _, isRespelled := s.scanned(pair.from, pair.to.Column); !isRespelled {
				pairs = append(pairs, known.Pair{From: pair.from, To: pair.to.Column})
			}
		}
		for _, key := range s.Keys[t] {
			if !key.Proven && key.Designed && len(key.Columns) == 1 {
				unproven = append(unproven, s.Known[t].Columns[key.Columns[0]])
			}
		}
	}
	return &Open{known.Count(pairs, unproven, count.Values), s, pairs}
}

// Candidates takes in the counts, revises the unique keys by them, and returns the best candidates of each column.
func (o *Open) Candidates(ctx context.Context, a count.Answers) (Candidates, error) {
	s := o.singles
	for i, shared := range o.Learn(a) {
		s.noteOverlap(overlap{o.pairs[i].From, o.pairs[i].To, shared})
	}
	s.Refresh()
	s.Keys = unique.Revise(s.Survey, s.Keys)
	best := make(Candidates, len(s.Tables))
	return best, s.EachTable(ctx, func(t int) { best[t] = s.bestOf(t) })
}

// bestOf weighs a table's pairs that took a scan, beside those that did not.
func (s *Singles) bestOf(t int) []*candidate {
	own := &s.searches[t]
	best := slices.DeleteFunc(own.candidates, func(c *candidate) bool {
		_, isRespelled := s.scanned(c.child[0], c.parent[0])
		return isRespelled
	})
	own.candidates = nil
	for _, places := range slices.SortedFunc(maps.Keys(s.overlaps[t]), comparePlaces) {
		o := s.overlaps[t][places]
		parents := s.parents.byTable[places[1].Table]
		to := parents[slices.IndexFunc(parents, func(p *parent) bool { return p.place == places[1] })]
		w := s.newWeighing(o.from)
		w.weigh(pairing{from: o.from, to: to, isNamed: w.pointsTo(places[1])}, o)
		best = append(best, w.best...)
	}
	best = slices.DeleteFunc(best, func(c *candidate) bool { return unique.Find(s.Keys[c.To], c.ToColumns) == nil })
	return keepBest(best, mostRivals, func(c *candidate) int { return c.FromColumns[0] })
}

func comparePlaces(a, b [2]Place) int {
	return cmp.Or(a[0].Column-b[0].Column, a[1].Table-b[1].Table, a[1].Column-b[1].Column)
}

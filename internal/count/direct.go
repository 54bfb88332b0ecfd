package count

import (
	"context"
	"math"
	"sync"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// Thousands of small tables make tens of thousands of overlaps between rows that are held. A plain set of so few tuples
// fits the cache, and dealing them into the buckets of a bag would cost several times as much as counting them.

// overlapsDirectly answers those at the depth Rows between small held sides, and leaves the rest to overlaps.
func (c *Local) overlapsDirectly(ctx context.Context, step string, questions []Overlap, others []*reader) ([]Overlapped, error) {
	var rest []Overlap
	var restPlaces []int
	var byParent [][]int
	groupOf := map[string]int{}
	for i, q := range questions {
		if q.Depth != Rows || !c.holdsFew(q.Child) || !c.holdsFew(q.Parent) {
			rest = append(rest, q)
			restPlaces = append(restPlaces, i)
			continue
		}
		id := q.Parent.ID()
		if _, ok := groupOf[id]; !ok {
			groupOf[id] = len(byParent)
			byParent = append(byParent, nil)
		}
		byParent[groupOf[id]] = append(byParent[groupOf[id]], i)
	}
	answers := make([]Overlapped, len(questions))
	err := threads.Each(ctx, len(byParent), c.limits.Threads, func(group int) {
		s := directScratches.Get().(*directScratch)
		defer directScratches.Put(s)
		parent := questions[byParent[group][0]].Parent
		parentCounts := countInto(&s.parent, s.tuplesOf(c.tables[parent.Table], parent), parent, func(uint64) {})
		parentCounts.Duplicates = duplicatesIn(s.tuples, parentCounts)
		for _, i := range byParent[group] {
			child, answer := questions[i].Child, &answers[i]
			answer.Parent = parentCounts
			answer.Child = countInto(&s.child, s.tuplesOf(c.tables[child.Table], child), child, func(tuple uint64) {
				if s.parent.Has(tuple) {
					answer.Shared++
				}
			})
		}
	})
	if err != nil {
		return nil, err
	}
	counted, err := c.overlaps(ctx, step, rest, others)
	for i, answer := range counted {
		answers[restPlaces[i]] = answer
	}
	return answers, err
}

func (c *Local) holdsFew(s side.Side) bool {
	t := c.tables[s.Table]
	return t != nil && s.Columns != nil && s.Or == nil && t.rows > 0 && t.rows <= catalog.MostSampled && t.holds(s.Needs())
}

// A directScratch is the memory for one parent and its children.
type directScratch struct {
	tuples        []uint64 // of the side that was counted last
	parent, child hashset.Set
}

var directScratches = sync.Pool{New: func() any { return new(directScratch) }}

func (s *directScratch) tuplesOf(t *table, of side.Side) []uint64 {
	bound := of.Bind(func(c side.Column) *side.Hashes { return new(t.held[c]) })
	s.tuples = sift(bound.Between(s.tuples, 0, bound.Len()), math.MaxUint64)
	return s.tuples
}

// countInto fills a set with the tuples of a side, and visits each distinct one.
func countInto(set *hashset.Set, tuples []uint64, of side.Side, visit func(tuple uint64)) Counts {
	set.Reset(len(tuples))
	for at := set.AddFirstNovel(tuples); at < len(tuples); at += 1 + set.AddFirstNovel(tuples[at+1:]) {
		visit(tuples[at])
	}
	counts := Counts{IsCounted: true, Distinct: int64(set.Len()), Rows: int64(len(tuples))}
	for i := 0; len(of.Columns) == 1 && i < len(marker.AllHashes); i++ {
		if set.Has(marker.AllHashes[i]) {
			counts.Markers = append(counts.Markers, marker.AllHashes[i])
		}
	}
	return counts
}

// duplicatesIn counts the tuples that occur more than once. It reorders them.
func duplicatesIn(tuples []uint64, counts Counts) (duplicates int64) {
	if counts.Unique() {
		return 0
	}
	tuples = hashset.Sort(tuples)
	for i := 1; i < len(tuples); i++ {
		if tuples[i] == tuples[i-1] && (i == 1 || tuples[i] != tuples[i-2]) {
			duplicates++
		}
	}
	return duplicates
}

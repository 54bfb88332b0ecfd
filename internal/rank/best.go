package rank

import (
	"cmp"
	"slices"
)

// A Hit is a record that shares something with a query.
type Hit struct {
	Record      int
	Score       float64
	Containment float64
	Size        int // the record's number of elements
}

func compareHits(a, b Hit) int {
	if a.Score != b.Score {
		return cmp.Compare(b.Score, a.Score)
	}
	return a.Record - b.Record
}

// A podium keeps the best of the hits that it is offered.
type podium struct {
	hits  []Hit
	top   int
	floor float64 // no hit with a lower score can get on
}

func (p *podium) reset(top int, floor float64) { *p = podium{p.hits[:0], top, floor} }

// offer lets hits gather until they are twice too many, which spreads the cost of sorting them.
func (p *podium) offer(h Hit) {
	if h.Score < p.floor {
		return
	}
	p.hits = append(p.hits, h)
	if len(p.hits) == p.top || len(p.hits)/2 >= p.top {
		p.settle()
	}
}

// settle leaves only the best, in order.
func (p *podium) settle() {
	slices.SortFunc(p.hits, compareHits)
	if len(p.hits) >= p.top {
		p.hits = p.hits[:p.top]
		p.floor = p.hits[p.top-1].Score
	}
}

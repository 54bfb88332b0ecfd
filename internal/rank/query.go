package rank

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A Query is a set of elements, and a choice of its matches.
type Query struct {
	Elements  []uint64 // in any order, with any repeats
	Score     Score
	Threshold float64 // the least score
	Top       int     // the most matches, or 0 for all
	// Within, unless nil, is the group to which the matches must belong. It changes no score.
	Within *uint64
}

// AppendBest appends the query's matches, best first and then by number. A record that shares nothing is no match.
func (c *Collection) AppendBest(hits []Hit, q Query) []Hit {
	among := placeRange{0, uint32(len(c.records))}
	if q.Within != nil {
		among = c.groups[*q.Within]
	}
	if among.len() == 0 {
		return hits
	}
	s := c.searchers.Get().(*searcher)
	s.ask(q)
	s.search(among, q.Within != nil || len(c.groups) == 0)
	hits = append(hits, s.best.hits...)
	s.forget()
	c.searchers.Put(s)
	return hits
}

// A lookup is a query as the collection's terms.
type lookup struct {
	score   Score
	asked   []uint64 // its terms, rarest first, each under the length of its list
	unknown []uint64 // its elements that no record has
	wanted  []uint32 // by term: its weight if the query has it
	size    int
	mass    uint64
	known   uint64 // the part of mass that is the terms'
}

func (s *searcher) ask(q Query) {
	s.score, s.known = q.Score, 0
	for _, element := range q.Elements {
		next := s.dictionary.find(element).next
		if next == 0 {
			s.unknown = append(s.unknown, element)
			continue
		}
		term := next - 1
		if s.wanted[term] != 0 {
			continue
		}
		s.wanted[term] = 1
		if q.Score == Weighted {
			s.wanted[term] = s.weights[term]
		}
		s.known += uint64(s.wanted[term])
		s.asked = append(s.asked, uint64(s.listStarts[term+1]-s.listStarts[term])<<32|uint64(term))
	}
	slices.Sort(s.asked)
	slices.Sort(s.unknown)
	unknown := len(slices.Compact(s.unknown))
	s.size = len(s.asked) + unknown
	s.mass = uint64(s.size)
	if q.Score == Weighted { // an element that no record has counts as one of the rarest
		s.mass = s.known + uint64(unknown)*uint64(weight(1, len(s.records)))
	}
	s.shift = max(0, bits.Len64(s.known)-sumBits)
	s.best.reset(cmp.Or(q.Top, math.MaxInt), q.Threshold*(1-1e-12)) // 3 of 10 must not fall short of 0.3
	s.boundsAt, s.leastShared, s.leastLifted = 0, 0, 0
	s.updateBounds()
}

func (s *searcher) forget() {
	for _, term := range s.asked {
		s.wanted[uint32(term)] = 0
	}
	for _, place := range s.done {
		s.sums[place] = 0
	}
	s.asked, s.unknown, s.done = s.asked[:0], s.unknown[:0], s.done[:0]
}

func (s *searcher) scoreInFull(place uint32) {
	if s.sums[place] >= scored {
		return
	}
	s.sums[place], s.done = scored, append(s.done, place)
	r := &s.records[place]
	var shared, count int64
	for _, term := range r.terms {
		weight := int64(s.wanted[term])
		shared, count = shared+weight, count-(-weight>>63)
	}
	if float64(shared)*s.lift(place) < s.leastLifted {
		return
	}
	containment := float64(count) / float64(s.size)
	score := containment
	if s.score == Weighted {
		score = power(float64(shared)/float64(s.mass), queryPower) * power(float64(shared)/float64(r.mass), recordPower)
	}
	s.best.offer(Hit{int(r.number), score, containment, len(r.terms)})
	s.updateBounds()
}

func (s *searcher) lift(place uint32) float64 {
	if s.score == Weighted {
		return float64(s.lifts[place])
	}
	return 1
}

// slack keeps rounding from ruling out a record that ties.
const slack = 1 - 1e-6

func (s *searcher) updateBounds() {
	floor, mass := s.best.floor, float64(s.mass)
	switch {
	case floor == s.boundsAt:
	case s.score == Weighted:
		s.boundsAt, s.leastShared, s.leastLifted = floor, slack*power(floor, 1/queryPower)*mass, slack*floor*power(mass, queryPower)
	default:
		s.boundsAt, s.leastShared, s.leastLifted = floor, slack*floor*mass, slack*floor*mass
	}
}

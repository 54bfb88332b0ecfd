package rank

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A Query is a set of elements, and a choice of its matches.
type Query struct {
	Elements  []uint64 // in any order; only Weighted minds repeats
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
	setMass uint64 // what mass would be without repeats
}

func (s *searcher) ask(q Query) {
	s.score, s.known = q.Score, 0
	repeated := uint64(0) // the weight that repeats add
	for _, element := range q.Elements {
		next := s.dictionary.find(element).next
		if next == 0 {
			s.unknown = append(s.unknown, element)
			continue
		}
		term := next - 1
		switch {
		case s.wanted[term] == 0:
			s.wanted[term] = 1
			if q.Score == Weighted {
				s.wanted[term] = s.weights[term]
			}
			s.known += uint64(s.wanted[term])
			s.asked = append(s.asked, uint64(s.listStarts[term+1]-s.listStarts[term])<<32|uint64(term))
		case q.Score == Weighted && s.wanted[term] == s.weights[term]:
			s.wanted[term] *= repeatFactor
			repeated += uint64(s.wanted[term] - s.weights[term])
		}
	}
	s.known += repeated
	slices.Sort(s.asked)
	unknown, repeatedUnknown := countDistinct(s.unknown)
	s.size = len(s.asked) + unknown
	s.mass = uint64(s.size)
	if q.Score == Weighted { // an element that no record has counts as one of the rarest
		rarest := uint64(weight(1, len(s.records)))
		added := uint64(repeatedUnknown) * rarest * (repeatFactor - 1)
		s.mass = s.known + uint64(unknown)*rarest + added
		repeated += added
	}
	s.setMass = s.mass - repeated
	s.shift = max(0, bits.Len64(s.known)-sumBits)
	s.best.reset(cmp.Or(q.Top, math.MaxInt), q.Threshold*(1-1e-12)) // 3 of 10 must not fall short of 0.3
	s.boundsAt, s.leastShared, s.leastLifted = 0, 0, 0
	s.updateBounds()
}

// countDistinct sorts some elements. It returns how many differ, and how many of those come more than once.
func countDistinct(elements []uint64) (distinct, repeated int) {
	slices.Sort(elements)
	for i, element := range elements {
		if i == 0 || element != elements[i-1] {
			distinct++
		} else if i == 1 || element != elements[i-2] {
			repeated++
		}
	}
	return distinct, repeated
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
		score = float64(shared) / float64(s.mass) * power(float64(s.setMass)/float64(r.mass), recordPower)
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
		s.boundsAt = floor
		s.leastLifted = slack * floor * mass * power(float64(s.setMass), -recordPower)
		// A record weighs at least what it shares, less what the repeats add to that.
		leastIfAllRepeat := power(s.leastLifted*power(repeatFactor, -recordPower), 1/queryPower)
		kept := max(1.0/repeatFactor, 1-float64(s.mass-s.setMass)/leastIfAllRepeat)
		s.leastShared = power(s.leastLifted*power(kept, recordPower), 1/queryPower)
	default:
		s.boundsAt, s.leastShared, s.leastLifted = floor, slack*floor*mass, slack*floor*mass
	}
}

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
	if among.from == among.to {
		return hits
	}
	s := c.searchers.Get().(*searcher)
	s.ask(q)
	s.search(among)
	hits = append(hits, s.best.hits...)
	s.forget()
	c.searchers.Put(s)
	return hits
}

// A searcher holds the memory of one search at a time.
//
// It adds up the query's lists, rarest first, and now and then scores the leading records in full. Once the rest of
// the query weighs too little to lift a record from nothing to their score, only the records seen so far can match.
// The long lists, which are most of the work, are then seldom read.
type searcher struct {
	*Collection
	score   Score
	asked   []uint64 // the query's terms, each under the length of its list
	unknown []uint64 // its elements that no record has
	wanted  []uint32 // by term: its weight if the query has it
	size    int
	mass    uint64
	rest    uint64 // the weight of the terms whose lists have not been added

	sums       []uint32 // by place: the weight shared so far, in units of 1<<shift and rounded up
	shift      int
	seen       []uint32 // the places whose sum is not 0
	candidates []uint32

	best, leaders podium
	// What a record needs in order to reach the score boundsAt: so much shared weight, and so much of that times its lift.
	boundsAt, leastShared, leastLifted float64
}

const (
	// scored marks the sum of a record that has been scored in full.
	scored = 1 << 31
	// slack keeps rounding from ruling out a record that ties.
	slack = 1 - 1e-6
)

func (c *Collection) newSearcher() *searcher {
	return &searcher{Collection: c, wanted: make([]uint32, len(c.weights)), sums: make([]uint32, len(c.records))}
}

func (s *searcher) ask(q Query) {
	s.score, s.rest = q.Score, 0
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
		s.rest += uint64(s.wanted[term])
		s.asked = append(s.asked, uint64(s.listStarts[term+1]-s.listStarts[term])<<32|uint64(term))
	}
	slices.Sort(s.asked)
	slices.Sort(s.unknown)
	unknown := len(slices.Compact(s.unknown))
	s.size = len(s.asked) + unknown
	s.mass = uint64(s.size)
	if q.Score == Weighted { // an element that no record has counts as one of the rarest
		s.mass = s.rest + uint64(unknown)*uint64(weight(1, len(s.records)))
	}
	s.shift = max(0, bits.Len64(s.rest)-30)
	s.best.reset(cmp.Or(q.Top, math.MaxInt), q.Threshold*(1-1e-12)) // 3 of 10 must not fall short of 0.3
	s.boundsAt, s.leastShared, s.leastLifted = 0, 0, 0
}

func (s *searcher) forget() {
	for _, term := range s.asked {
		s.wanted[uint32(term)] = 0
	}
	for _, place := range s.seen {
		s.sums[place] = 0
	}
	s.asked, s.unknown, s.seen = s.asked[:0], s.unknown[:0], s.seen[:0]
}

func (s *searcher) search(among placeRange) {
	// Scoring a record in full costs about as much as adding so many entries of a list, for each term of the query.
	const costOfScoring = 2
	terms, sinceLeaders := s.asked, 0
	for ; len(terms) > 0; terms = terms[1:] {
		list := s.list(uint32(terms[0]), among)
		sinceLeaders += len(list)
		if sinceLeaders > len(s.seen)+costOfScoring*s.size {
			s.scoreLeaders()
			sinceLeaders = len(list)
		}
		s.updateBounds()
		if float64(s.rest) < s.leastShared {
			break
		}
		s.addToAll(list, s.take(uint32(terms[0])))
	}
	s.scoreLeaders()
	s.candidates = s.keepHopeful(s.candidates[:0], s.seen)
	for sinceKept := 0; len(terms) > 0; terms = terms[1:] {
		list := s.list(uint32(terms[0]), among)
		if len(list) > costOfScoring*s.size*len(s.candidates) {
			break
		}
		s.addToSeen(list, s.take(uint32(terms[0])))
		sinceKept += len(list)
		if sinceKept > len(s.candidates) {
			s.candidates, sinceKept = s.keepHopeful(s.candidates[:0], s.candidates), 0
		}
	}
	for _, place := range s.candidates {
		if s.isHopeful(place) {
			s.scoreInFull(place)
			s.updateBounds()
		}
	}
	s.best.settle()
}

// take moves a term out of the rest, and returns what it adds to a sum.
func (s *searcher) take(term uint32) uint32 {
	s.rest -= uint64(s.wanted[term])
	return (s.wanted[term]-1)>>s.shift + 1
}

// addToAll and addToSeen have no branch that depends on a sum, since none could be predicted.
func (s *searcher) addToAll(list []uint32, weight uint32) {
	n, sums := len(s.seen), s.sums
	seen := slices.Grow(s.seen, len(list))[:n+len(list)]
	for _, place := range list {
		seen[n] = place
		n += int((uint64(sums[place]) - 1) >> 63)
		sums[place] += weight
	}
	s.seen = seen[:n]
}

func (s *searcher) addToSeen(list []uint32, weight uint32) {
	sums := s.sums
	for _, place := range list {
		sums[place] += weight & uint32(-int64(sums[place])>>63)
	}
}

func (s *searcher) lift(place uint32) float64 {
	if s.score == Weighted {
		return float64(s.lifts[place])
	}
	return 1
}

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

// isHopeful reports whether a record is yet to be scored, and would be among the best if it had all the rest of the query.
func (s *searcher) isHopeful(place uint32) bool {
	sum := s.sums[place]
	most := float64(int64(sum)<<s.shift + int64(s.rest))
	return most >= s.leastShared && most*s.lift(place) >= s.leastLifted && sum < scored
}

func (s *searcher) keepHopeful(kept, places []uint32) []uint32 {
	s.updateBounds()
	for _, place := range places {
		if s.isHopeful(place) {
			kept = append(kept, place)
		}
	}
	return kept
}

// scoreLeaders scores the records that are ahead so far, to raise the score that others must reach.
func (s *searcher) scoreLeaders() {
	if len(s.seen) < s.best.top {
		return
	}
	s.leaders.reset(s.best.top, 0)
	for _, place := range s.seen {
		sum := s.sums[place]
		lifted := float64(sum) * s.lift(place)
		if lifted > s.leaders.floor && sum < scored {
			s.leaders.offer(Hit{Record: int(place), Score: lifted})
		}
	}
	for _, leader := range s.leaders.hits {
		s.scoreInFull(uint32(leader.Record))
	}
}

func (s *searcher) scoreInFull(place uint32) {
	s.sums[place] |= scored
	var shared, count int64
	for _, term := range s.terms[place] {
		weight := int64(s.wanted[term])
		shared, count = shared+weight, count-(-weight>>63)
	}
	if float64(shared)*s.lift(place) < s.leastLifted {
		return
	}
	containment := float64(count) / float64(s.size)
	score := containment
	if s.score == Weighted {
		score = power(float64(shared)/float64(s.mass), queryPower) * power(float64(shared)/float64(s.masses[place]), recordPower)
	}
	s.best.offer(Hit{int(s.records[place]), score, containment, len(s.terms[place])})
}

package rank

import (
	"math"
	"slices"
)

// A searcher holds the memory of one search at a time.
//
// It adds up the query's lists, rarest first, and scores in full the records that take the lead. Once the rest of the
// query weighs too little to lift a record from nothing to their score, only the records seen so far can match. The long
// lists, which are most of the work, are then seldom read.
type searcher struct {
	*Collection
	lookup
	rest uint64 // the weight of the terms whose lists have not been added

	sums       []uint32 // by place: the weight shared so far, in units of 1<<shift and rounded up
	shift      int
	seen       []uint32 // the places that this pass has given a sum
	done       []uint32 // those that have been scored
	candidates []uint32

	best, leaders podium
	// What a record needs in order to reach the score boundsAt: so much shared weight, and so much of that times its lift.
	boundsAt, leastShared, leastLifted float64
}

const (
	// scored marks the sum of a record that has been scored in full. Two passes may add to it, and must not carry into it.
	scored  = 1 << 31
	sumBits = 29
)

const (
	// A band is records of similar mass, which are searched together. Their bound is then tight, and their sums stay in the cache.
	bandLength = 1 << 14
	mostBands  = 16
	// A glance reads up to one entry for so many records.
	recordsPerGlance = 256
	// Scoring a record in full costs about as much as adding so many entries of a list, for each term of the query.
	costOfScoring = 2
)

func (c *Collection) newSearcher() *searcher {
	return &searcher{Collection: c, lookup: lookup{wanted: make([]uint32, len(c.weights))}, sums: make([]uint32, len(c.records))}
}

// search is told whether the places are in order of mass, as those of one group are.
func (s *searcher) search(among placeRange, isByMass bool) {
	bands := max(1, min(among.len()/bandLength, mostBands))
	if bands > 1 {
		s.glance(among)
	}
	for i := range bands {
		band := among.share(i, bands)
		mostLift := math.Inf(1)
		if isByMass {
			mostLift = s.lift(band.from)
		}
		s.searchBand(band, mostLift)
	}
	s.best.settle()
}

// glance looks for good matches in the shortest lists, so that even the first bands have a score to beat.
func (s *searcher) glance(among placeRange) {
	s.beginPass()
	allowed := among.len() / recordsPerGlance
	for _, term := range s.asked {
		list := s.list(uint32(term), among)
		allowed -= len(list)
		if allowed < 0 {
			break
		}
		s.addToAll(list, s.take(uint32(term)))
	}
	s.endPass()
}

// searchBand takes the greatest lift that any record of the band may have.
func (s *searcher) searchBand(band placeRange, mostLift float64) {
	s.beginPass()
	terms := s.asked
	for ; len(terms) > 0 && float64(s.rest) >= s.leastShared && float64(s.rest)*mostLift >= s.leastLifted; terms = terms[1:] {
		s.addToAll(s.list(uint32(terms[0]), band), s.take(uint32(terms[0])))
	}
	s.candidates = s.keepHopeful(s.candidates[:0], s.seen)
	for sinceKept := 0; len(terms) > 0 && len(s.candidates) > 0; terms = terms[1:] {
		list := s.list(uint32(terms[0]), band)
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
		}
	}
	s.endPass()
}

func (s *searcher) beginPass() {
	s.rest = s.known
	s.leaders.reset(s.best.top, 0)
	if s.best.top == math.MaxInt { // no record can raise the score that others need
		s.leaders.floor = math.MaxInt32
	}
}

func (s *searcher) endPass() {
	for _, place := range s.seen {
		s.sums[place] &= scored
	}
	s.seen = s.seen[:0]
}

// take moves a term out of the rest, and returns what it adds to a sum.
func (s *searcher) take(term uint32) uint32 {
	s.rest -= uint64(s.wanted[term])
	return (s.wanted[term]-1)>>s.shift + 1
}

// addToAll also scores the records that the list puts ahead, to raise the score that others must reach. Neither it nor
// addToSeen branches on whether a record is new, which cannot be predicted.
func (s *searcher) addToAll(list []uint32, weight uint32) {
	n, sums, bar := len(s.seen), s.sums, int32(s.leaders.floor)
	seen := slices.Grow(s.seen, len(list))[:n+len(list)]
	for _, place := range list {
		sum := sums[place]
		seen[n] = place
		n += int((uint64(sum) - 1) >> 63)
		sum += weight
		sums[place] = sum
		if int32(sum) > bar { // that of a scored record is negative
			s.leaders.offer(Hit{Record: int(place), Score: float64(sum)})
			bar = int32(s.leaders.floor)
		}
	}
	s.seen = seen[:n]
	if len(s.leaders.hits) >= s.leaders.top {
		for _, leader := range s.leaders.hits {
			s.scoreInFull(uint32(leader.Record))
		}
	}
	s.leaders.hits = s.leaders.hits[:0]
}

func (s *searcher) addToSeen(list []uint32, weight uint32) {
	sums := s.sums
	for _, place := range list {
		sums[place] += weight & uint32(-int64(sums[place])>>63)
	}
}

// isHopeful reports whether a record would be among the best if it had all the rest of the query.
func (s *searcher) isHopeful(place uint32) bool {
	most := float64(int64(s.sums[place])<<s.shift + int64(s.rest))
	return most*s.lift(place) >= s.leastLifted && most >= s.leastShared
}

// keepHopeful is isHopeful for many records, less its second test and with no branch.
func (s *searcher) keepHopeful(kept, places []uint32) []uint32 {
	kept = slices.Grow(kept, len(places))[:len(places)]
	n, sums, lifts, isWeighted := 0, s.sums, s.lifts, s.score == Weighted
	shift, rest, least := s.shift&63, int64(s.rest), int32(math.Float32bits(float32(s.leastLifted)))
	for _, place := range places {
		most := float32(int64(sums[place])<<shift + rest)
		if isWeighted {
			most *= lifts[place]
		}
		kept[n] = place
		n += int(uint32(least-1-int32(math.Float32bits(most))) >> 31) // such floats are in the order of their bits
	}
	return kept[:n]
}

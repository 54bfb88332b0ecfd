package search

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// AskRecord makes a record the query. Forget must follow the last such query.
func (s *Searcher) AskRecord(all *Transposed, id uint32) (key format.Key, size uint32, err error) {
	if err := s.begin(format.Joining); err != nil {
		return key, 0, err
	}
	records, err := s.ix.record(s.cache, id)
	if err != nil {
		return key, 0, err
	}
	counts := records.Counts[id%format.BlockEntries]
	s.skip = id
	var c Census
	if s.ix.Exact() {
		s.transposed = all // most queries then need no terms
		c[0][1] = int(counts.Size)
	} else {
		c = s.takeTerms(all)
		c[0][0] += int(counts.Residual)
	}
	s.conclude(&c, 1)
	return records.Keys.At(id % format.BlockEntries), counts.Size, nil
}

// Forget lets go of the lists of the last query, which may hold a whole Transposed in memory.
func (s *Searcher) Forget() {
	s.transposed = nil
	clear(s.terms[:cap(s.terms)])
}

// takeTerms gives the query the terms of its record.
func (s *Searcher) takeTerms(all *Transposed) (c Census) {
	tier := format.TierAt(s.ix.Tiers, s.skip)
	for _, rank := range all.ranksOf(s.skip) {
		e := &all.elements[rank]
		if e.reach == 0 {
			s.lastSampled = max(s.lastSampled, e.fingerprint)
		}
		reach, sampled := format.JoinReach(e.reach, tier), s.ix.Sampled(e.fingerprint)
		c[reach][sampled]++
		s.terms = append(s.terms, term{e.List, s.ix.sampleStarts[sampled][reach]})
	}
	return c
}

// Rough nanoseconds for marking one record of a list, and for comparing one element of a candidate.
const (
	markingCost   = 5
	comparingCost = 6
)

// fromRarest finds the matches of a record of an exact index, unless counting would be
// cheaper. A match lacks only so many of its elements, so it has two of its rarest
// that many plus two. Few other records do, and each is compared with the query.
func (s *Searcher) fromRarest() (done bool, err error) {
	all, need := s.transposed, int(math.Ceil(s.need))
	ranks := all.ranksOf(s.skip)
	if need > len(ranks) {
		return true, nil
	}
	if need < 2 || s.Force == ByCounting {
		return false, nil
	}
	rarest, postings := ranks[:len(ranks)-need+2], 0
	for _, rank := range rarest {
		postings += all.elements[rank].Len()
	}
	if s.exceedsCounting(markingCost*postings, ranks) {
		return false, nil
	}
	candidates := s.inTwoLists(rarest)
	if s.exceedsCounting(comparingCost*len(candidates)*(len(ranks)+16), ranks) {
		return false, nil
	}
	for _, id := range candidates {
		if hits := sharedIfAtLeast(ranks, all.ranksOf(id), need); hits >= need {
			if err := s.consider(id, format.TierAt(s.ix.Tiers, id), hits, 0); err != nil {
				return true, err
			}
		}
	}
	return true, nil
}

// exceedsCounting compares a cost with that of counting the hits of all records in these elements.
func (s *Searcher) exceedsCounting(cost int, ranks []uint32) bool {
	words := overlap.Words(int(s.ix.Records()))
	cost -= 4 * words
	for i := len(ranks) - 1; i >= 0 && cost > 0; i-- {
		cost -= min(3*s.transposed.elements[ranks[i]].Len(), words)
	}
	return cost > 0 && s.Force != ByPrefix
}

// inTwoLists returns the records, other than the query, that have at least two of the elements.
func (s *Searcher) inTwoLists(ranks []uint32) []uint32 {
	records := s.ix.Records()
	if s.marks == nil {
		s.marks = make([]uint64, overlap.Words(int(records)))
	}
	ids, twice, marks := s.candidates[:0], s.twice[:0], s.marks
	for _, rank := range ranks {
		ids = s.transposed.elements[rank].AppendTo(ids, 0, records)
	}
	for _, id := range ids {
		word, bit := &marks[id/64], uint64(1)<<(id%64)
		if *word&bit != 0 && id != s.skip {
			twice = append(twice, id)
		}
		*word |= bit
	}
	for _, id := range ids {
		marks[id/64] = 0
	}
	s.candidates, s.twice = ids, twice
	slices.Sort(twice)
	return slices.Compact(twice)
}

// sharedIfAtLeast counts what two ascending lists share. It may stop once that cannot reach need.
func sharedIfAtLeast(query, record []uint32, need int) (hits int) {
	isMuchLonger, at := len(record) > 16*len(query), 0
	for i, rank := range query {
		if isMuchLonger {
			step, _ := slices.BinarySearch(record[at:], rank)
			at += step
		}
		for at < len(record) && record[at] < rank {
			at++
		}
		if at < len(record) && record[at] == rank {
			hits++
		} else if hits+min(len(query)-i-1, len(record)-at) < need {
			break
		}
	}
	return hits
}

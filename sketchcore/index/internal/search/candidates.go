package search

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// count finds candidates by counting the hits of every record in the open tiers.
func (s *Searcher) count(open int) error {
	if end := format.EndOf(s.ix.Tiers, open); end > s.counted {
		s.counted = end
		s.hits.Reset(end, len(s.terms))
		for i := range s.terms {
			s.hits.Add(s.terms[i].List, 0)
		}
		s.hits.Finish()
		if s.useSamples {
			s.sampleHits.Reset(end, int(s.views[len(s.views)-1].Sampled))
			for i := range s.terms {
				if from := s.terms[i].sampledFrom; from < end {
					s.sampleHits.Add(s.terms[i].List, from)
				}
			}
			s.sampleHits.Finish()
		}
	}
	for t, g := range s.gates[:open] {
		if g.sampled == shut {
			continue
		}
		from, to := format.EndOf(s.ix.Tiers, t), s.ix.Tiers[t].End
		first, last := int(from/64), int(to-1)/64+1
		s.passed = s.hits.AtLeast(s.passed, g.sampled, first, last)
		if g.sampled < g.plain {
			s.any = s.sampleHits.AtLeast(s.any, 1, first, last)
			for i, word := range s.any {
				s.passed[i] &= word
			}
			s.any = s.hits.AtLeast(s.any, g.plain, first, last)
			for i, word := range s.any {
				s.passed[i] |= word
			}
		}
		s.passed[0] &= overlap.Span(first, from, to)
		s.passed[last-first-1] &= overlap.Span(last-1, from, to)
		for i, word := range s.passed {
			for ; word != 0; word &= word - 1 {
				id, sampleHits := uint32((first+i)*64+bits.TrailingZeros64(word)), 0
				if s.useSamples {
					sampleHits = s.sampleHits.Count(id)
				}
				if err := s.consider(id, t, s.hits.Count(id), sampleHits); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// prefix applies the prefix filter. A match is in a sampled list, or else in
// fewest of the others and so in one of all but their fewest-1 longest. It moves
// those terms to the front, unless counting would be cheaper than looking records up.
func (s *Searcher) prefix(fewest int, end uint32) (terms int, ok bool) {
	// Lengths are grouped by powers of two, which avoids a sort that would cost
	// as much as a whole search of a small index.
	var classes [34]struct{ lists, postings int }
	class := func(t *term) int {
		if s.useSamples && t.sampledFrom != NoRecord {
			return 0
		}
		return bits.Len(uint(t.Len()))
	}
	words := overlap.Words(int(end))
	if words < 128 && s.Force != ByPrefix {
		return 0, false
	}
	counting := 4 * words // costs are in rough nanoseconds
	for i := range s.terms {
		t := &s.terms[i]
		c := &classes[class(t)]
		c.lists, c.postings = c.lists+1, c.postings+t.Len()
		counting += min(3*t.Len(), words)
	}
	terms = max(classes[0].lists, len(s.terms)-fewest+1)
	postings, left := 0, terms
	for _, c := range classes {
		if n := min(left, c.lists); n > 0 {
			postings, left = postings+c.postings/c.lists*n, left-n
		}
	}
	if lookingUp := 60*postings + 40*len(s.terms); lookingUp > counting && s.Force != ByPrefix {
		return 0, false
	}
	slices.SortFunc(s.terms, func(a, b term) int { return class(&a) - class(&b) })
	return terms, true
}

// fromPrefix takes its candidates from the first terms and looks them up in the rest.
func (s *Searcher) fromPrefix(prefix int, end uint32) error {
	s.candidates = s.candidates[:0]
	for i := range s.terms[:prefix] {
		term, start := &s.terms[i], len(s.candidates)
		s.candidates = term.AppendTo(s.candidates, 0, end)
		// The lowest bit says whether the hit is in the sample.
		for j, id := range s.candidates[start:] {
			s.candidates[start+j] = id << 1
			if s.useSamples && id >= term.sampledFrom {
				s.candidates[start+j]++
			}
		}
	}
	slices.Sort(s.candidates)
	t := 0
	for rest := s.candidates; len(rest) > 0; {
		id, hits, sampleHits := rest[0]>>1, 0, 0
		for ; len(rest) > 0 && rest[0]>>1 == id; rest = rest[1:] {
			hits, sampleHits = hits+1, sampleHits+int(rest[0]&1)
		}
		for id >= s.ix.Tiers[t].End {
			t++
		}
		fewest := s.gates[t].plain
		if sampleHits > 0 {
			fewest = s.gates[t].sampled
		}
		for i := prefix; i < len(s.terms) && hits+len(s.terms)-i >= fewest; i++ {
			if s.terms[i].Has(id) {
				hits++
			}
		}
		if hits >= fewest {
			if err := s.consider(id, t, hits, sampleHits); err != nil {
				return err
			}
		}
	}
	return nil
}

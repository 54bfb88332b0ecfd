package search

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A filter narrows the records down to those worth an estimate.
type filter struct {
	need       float64 // the overlap that makes a match
	highRecall bool
	gates      [format.MaxTiers]gate

	hits, sampleHits overlap.Counter
	counted          uint32 // the records that the counters cover
	passed, any      []uint64
	candidates       []uint32
	Force            Strategy // lets tests compare the strategies
}

// A Strategy is a way of finding candidates. All give the same matches.
type Strategy uint8

// Searches take the cheapest strategy; tests force each of the others.
const (
	cheapest Strategy = iota
	ByCounting
	ByProbing
)

// A gate gives the fewest hits with which a record of a tier can match, when
// none of them is in the sample and when some are.
type gate struct{ plain, sampled int }

// shut is the gate of a tier in which no record can match.
const shut = math.MaxInt32

// Collect sets found to the records that reach the threshold, in no order.
func (s *Searcher) Collect(threshold float64, highRecall bool) error {
	s.Found = s.Found[:0]
	if s.size == 0 {
		return nil
	}
	// The margin keeps 3 of 10 from falling short of 0.3 by a rounding error.
	s.need, s.highRecall = threshold*s.size*(1-1e-12), highRecall
	open, fewest := 0, shut
	for t := range s.ix.Tiers {
		s.gates[t] = s.gate(t)
		if s.gates[t].sampled != shut {
			open, fewest = t+1, min(fewest, s.gates[t].plain)
		}
	}
	if open == 0 {
		return nil
	}
	end := format.EndOf(s.ix.Tiers, open)
	if end > s.counted && fewest > 0 && s.Force != ByCounting {
		if prefix, ok := s.prefix(fewest, end); ok {
			return s.probe(prefix, end)
		}
	}
	return s.count(open)
}

// gate finds the hits needed by the record of the tier that needs fewest: the one
// with the largest residual. This includes the
// size filter, since no record has more hits than elements.
func (s *Searcher) gate(t int) gate {
	tier, v := &s.ix.Tiers[t], &s.views[t]
	most := int(min(v.Buffered+v.Sampled, float64(len(s.terms))))
	if tier.End == format.EndOf(s.ix.Tiers, t) || s.Cardinality == 0 && float64(tier.MaxSize) < s.need {
		return gate{shut, shut}
	}
	if !s.useSamples && v.Unknown == 0 && !s.highRecall {
		if n := int(math.Ceil(s.need)); n <= most {
			return gate{n, n}
		}
		return gate{shut, shut}
	}
	residual := float64(tier.MaxResidual)
	mostPlain := most
	if s.useSamples {
		mostPlain = min(most, int(v.Buffered))
	}
	fewest := 0
	if s.paper == nil && s.Cardinality == 0 {
		fewest = int(max(0, s.need-estimate.Lesser(v.Unknown, residual)))
		most = min(most, int(s.need)+1)
	}
	// Tiers next to each other mostly have gates close together.
	guess := gate{shut, shut}
	if t > 0 {
		guess = s.gates[t-1]
	}
	plain := leastOf(fewest, min(most, mostPlain), guess.plain, func(hits float64) bool {
		return s.mayMatch(v, estimate.Evidence{BufferHits: hits, Residual: residual}, hits)
	})
	if !s.useSamples || v.Sampled == 0 {
		return gate{plain, plain}
	}
	// A hit in the sample is usually worth more than one in the buffer, but not
	// always, so the bound for a mixture credits the hits to both.
	return gate{plain, min(plain, leastOf(max(1, fewest), min(plain, most), guess.sampled, func(hits float64) bool {
		return s.mayMatch(v, estimate.Evidence{BufferHits: estimate.Lesser(hits-1, v.Buffered), SampleHits: estimate.Lesser(hits, v.Sampled), Residual: residual}, hits)
	}))}
}

// leastOf returns the least number from first to last that is enough, or shut.
// It gallops outwards from the guess, if that lies between them.
func leastOf(first, last, guess int, enough func(float64) bool) int {
	low, high := first, last+1 // the answer is one from low to high
	for step := 1; guess >= low && guess < high; step *= 2 {
		if enough(float64(guess)) {
			high, guess = guess, guess-step
		} else {
			low, guess = guess+1, guess+step
		}
	}
	if n := low + sort.Search(max(0, high-low), func(i int) bool { return enough(float64(low + i)) }); n <= last {
		return n
	}
	return shut
}

// mayMatch is true if some record can match with so many hits in all and with
// evidence that nowhere exceeds e.
func (s *Searcher) mayMatch(v *estimate.View, e estimate.Evidence, hits float64) bool {
	if s.highRecall {
		if _, upper := s.bounds(v, e); upper >= s.need {
			return true
		}
	}
	need := s.need*(1-1e-12) + max(0, e.BufferHits+e.SampleHits-hits)
	if s.paper != nil && s.useSamples {
		return e.BufferHits+e.SampleHits/paperPoint(s.lastSampled) >= need
	}
	return s.model.Overlap(v, e) >= need
}

// consider estimates one record's overlap, and keeps the record if it matches.
func (s *Searcher) consider(id uint32, t, hits, sampleHits int) error {
	b := s.cache.records[id/format.BlockEntries].Load()
	if b == nil {
		var err error
		b, err = s.ix.record(s.cache, id)
		if err != nil {
			return err
		}
	}
	counts, v := b.Counts[id%format.BlockEntries], &s.views[t]
	e := estimate.Evidence{BufferHits: float64(hits - sampleHits), SampleHits: float64(sampleHits), Residual: float64(counts.Residual)}
	var shared float64
	if s.paper != nil && s.useSamples {
		shared = estimate.Lesser(paperOverlap(s.paper, id, v, e, s.lastSampled), s.size)
	} else {
		shared = s.model.Overlap(v, e)
	}
	if s.Cardinality == 0 {
		shared = estimate.Lesser(shared, float64(counts.Size))
		if float64(counts.Size) < s.need {
			return nil
		}
	}
	match := shared >= s.need
	if !match && s.highRecall {
		_, upper := s.bounds(v, e)
		match = upper >= s.need
	}
	if match && id != s.skip {
		s.Found = append(s.Found, found{shared, b.Keys.Order(id % format.BlockEntries), id, uint32(hits - sampleHits), uint32(sampleHits), uint32(t)})
	}
	return nil
}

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
// those terms to the front, unless counting would be cheaper than probing them.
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
	if words < 128 && s.Force != ByProbing {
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
	if probing := 60*postings + 40*len(s.terms); probing > counting && s.Force != ByProbing {
		return 0, false
	}
	slices.SortFunc(s.terms, func(a, b term) int { return class(&a) - class(&b) })
	return terms, true
}

// probe takes its candidates from the first terms and looks them up in the rest.
func (s *Searcher) probe(prefix int, end uint32) error {
	s.candidates = s.candidates[:0]
	for i := range s.terms[:prefix] {
		term, start := &s.terms[i], len(s.candidates)
		s.candidates = term.AppendTo(s.candidates, end)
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

// paperPoint places a fingerprint in (0, 1].
func paperPoint(fingerprint uint64) float64 { return float64(fingerprint+1) / (1 << format.PaperWidth) }

// paperOverlap is the paper's estimator: the shared buffer elements, plus
// (K∩ / k) × (k - 1) / U, where the two samples together have k hashes, the
// largest is U, and K∩ are in both.
func paperOverlap(p *format.PaperLists, id uint32, v *estimate.View, e estimate.Evidence, queryLast uint64) float64 {
	if e.SampleHits == 0 {
		return e.BufferHits
	}
	k := max(1, v.Sampled+float64(p.Samples[id].Count)-e.SampleHits)
	return e.BufferHits + e.SampleHits/k*(k-1)/paperPoint(max(queryLast, uint64(p.Samples[id].Last)))
}

package index

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A filter narrows the records down to those worth an estimate.
type filter struct {
	need       float64 // the overlap that makes a match
	highRecall bool
	gates      [maxTiers]gate

	hits, sampleHits overlap.Counter
	counted          uint32 // the records that the counters cover
	passed, any      []uint64
	candidates       []uint32
	force            strategy // lets tests compare the strategies
}

type strategy uint8

const (
	cheapest strategy = iota
	byCounting
	byProbing
)

// A gate gives the fewest hits with which a record of a tier can match, when
// none of them is in the sample and when some are.
type gate struct{ plain, sampled int }

const shut = math.MaxInt32

// collect sets found to the records that reach the threshold, in no order.
func (s *searcher) collect(threshold float64, highRecall bool) error {
	s.found = s.found[:0]
	if s.size == 0 {
		return nil
	}
	// The margin keeps 3 of 10 from falling short of 0.3 by a rounding error.
	s.need, s.highRecall = threshold*s.size*(1-1e-12), highRecall
	open, fewest := 0, shut
	for t := range s.ix.tiers {
		if s.gates[t] = s.gate(t); s.gates[t].sampled != shut {
			open, fewest = t+1, min(fewest, s.gates[t].plain)
		}
	}
	if open == 0 {
		return nil
	}
	end := endOf(s.ix.tiers, open)
	if end > s.counted && fewest > 0 && s.force != byCounting {
		if prefix, ok := s.prefix(fewest, end); ok {
			return s.probe(prefix, end)
		}
	}
	return s.count(open)
}

// gate asks what the tier's most favoured record would need. This includes the
// size filter, since no record has more hits than elements.
func (s *searcher) gate(t int) gate {
	tier, v := &s.ix.tiers[t], &s.views[t]
	most := int(min(v.buffered+v.sampled, float64(len(s.terms))))
	if tier.end == endOf(s.ix.tiers, t) || s.cardinality == 0 && float64(tier.maxSize) < s.need {
		return gate{shut, shut}
	}
	if !s.useSamples && v.unknown == 0 && !s.highRecall {
		if n := int(math.Ceil(s.need)); n <= most {
			return gate{n, n}
		}
		return gate{shut, shut}
	}
	residual := float64(tier.maxResidual)
	mostPlain := most
	if s.useSamples {
		mostPlain = min(most, int(v.buffered))
	}
	fewest := 0
	if s.paper == nil && s.cardinality == 0 {
		fewest = int(max(0, s.need-lesser(v.unknown, residual)))
		most = min(most, int(s.need)+1)
	}
	// Tiers next to each other mostly have gates close together.
	guess := gate{shut, shut}
	if t > 0 {
		guess = s.gates[t-1]
	}
	plain := leastOf(fewest, min(most, mostPlain), guess.plain, func(hits float64) bool { return s.mayMatch(v, evidence{hits, 0, residual}, hits) })
	if !s.useSamples || v.sampled == 0 {
		return gate{plain, plain}
	}
	// A hit in the sample is usually worth more than one in the buffer, but not
	// always, so the bound for a mixture credits the hits to both.
	return gate{plain, min(plain, leastOf(max(1, fewest), min(plain, most), guess.sampled, func(hits float64) bool {
		return s.mayMatch(v, evidence{lesser(hits-1, v.buffered), lesser(hits, v.sampled), residual}, hits)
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
func (s *searcher) mayMatch(v *view, e evidence, hits float64) bool {
	if s.highRecall {
		if _, upper := s.bounds(v, e); upper >= s.need {
			return true
		}
	}
	need := s.need*(1-1e-12) + max(0, e.bufferHits+e.sampleHits-hits)
	if s.paper != nil && s.useSamples {
		return e.bufferHits+e.sampleHits/paperPoint(s.lastSampled) >= need
	}
	return s.model.overlap(v, e) >= need
}

// consider estimates one record's overlap, and keeps the record if it matches.
func (s *searcher) consider(id uint32, t, hits, sampleHits int) error {
	b := s.cache.records[id/blockEntries].Load()
	if b == nil {
		var err error
		if b, err = s.ix.record(s.cache, id); err != nil {
			return err
		}
	}
	counts, v := b.counts[id%blockEntries], &s.views[t]
	e := evidence{float64(hits - sampleHits), float64(sampleHits), float64(counts.residual)}
	var shared float64
	if s.paper != nil && s.useSamples {
		shared = lesser(s.paper.overlap(id, v, e, s.lastSampled), s.size)
	} else {
		shared = s.model.overlap(v, e)
	}
	if s.cardinality == 0 {
		if shared = lesser(shared, float64(counts.size)); float64(counts.size) < s.need {
			return nil
		}
	}
	match := shared >= s.need
	if !match && s.highRecall {
		_, upper := s.bounds(v, e)
		match = upper >= s.need
	}
	if match && id != s.skip {
		s.found = append(s.found, found{shared, b.keys.order(id % blockEntries), id, uint32(hits - sampleHits), uint32(sampleHits), uint32(t)})
	}
	return nil
}

// count finds candidates by counting the hits of every record in the open tiers.
func (s *searcher) count(open int) error {
	if end := endOf(s.ix.tiers, open); end > s.counted {
		s.counted = end
		s.hits.Reset(end, len(s.terms))
		for i := range s.terms {
			s.hits.Add(s.terms[i].List, 0)
		}
		s.hits.Finish()
		if s.useSamples {
			s.sampleHits.Reset(end, int(s.views[len(s.views)-1].sampled))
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
		from, to := endOf(s.ix.tiers, t), s.ix.tiers[t].end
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
func (s *searcher) prefix(fewest int, end uint32) (terms int, ok bool) {
	// Lengths are grouped by powers of two, which avoids a sort that would cost
	// as much as a whole search of a small index.
	var classes [34]struct{ lists, postings int }
	class := func(t *term) int {
		if s.useSamples && t.sampledFrom != noRecord {
			return 0
		}
		return bits.Len(uint(t.Len()))
	}
	words := overlap.Words(int(end))
	if words < 128 && s.force != byProbing {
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
	if probing := 60*postings + 40*len(s.terms); probing > counting && s.force != byProbing {
		return 0, false
	}
	slices.SortFunc(s.terms, func(a, b term) int { return class(&a) - class(&b) })
	return terms, true
}

// probe takes its candidates from the first terms and looks them up in the rest.
func (s *searcher) probe(prefix int, end uint32) error {
	s.candidates = s.candidates[:0]
	for i := range s.terms[:prefix] {
		term, start := &s.terms[i], len(s.candidates)
		s.candidates = term.AppendTo(s.candidates, end)
		// The lowest bit says whether the hit is in the sample.
		for j, id := range s.candidates[start:] {
			if s.candidates[start+j] = id << 1; s.useSamples && id >= term.sampledFrom {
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
		for id >= s.ix.tiers[t].end {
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

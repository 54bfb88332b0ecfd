package search

import (
	"math"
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
	transposed       *Transposed // set if the query is a record of an exact index
	marks            []uint64    // all zero between queries
	twice            []uint32
	Force            Strategy // lets tests compare the strategies
}

// A Strategy is a way of finding candidates. All give the same matches.
type Strategy uint8

// Searches take the cheapest strategy; tests force each of the others.
const (
	cheapest Strategy = iota
	ByCounting
	ByPrefix
)

// A gate gives the fewest hits with which a record of a tier can match, when
// none of them is in the sample and when some are.
type gate struct{ plain, sampled int }

// shut is the gate of a tier in which no record can match.
const shut = math.MaxInt32

// Collect sets Found to the records that reach the threshold, in no order.
func (s *Searcher) Collect(threshold float64, highRecall bool) error {
	return s.withFetches(func() error { return s.collect(threshold, highRecall) })
}

func (s *Searcher) collect(threshold float64, highRecall bool) error {
	s.Found = s.Found[:0]
	if s.size == 0 {
		return nil
	}
	// The margin keeps 3 of 10 from falling short of 0.3 by a rounding error.
	s.need, s.highRecall = threshold*s.size*(1-1e-12), highRecall
	if s.transposed != nil {
		if done, err := s.fromRarest(); done {
			return err
		}
		if len(s.terms) == 0 {
			s.takeTerms(s.transposed)
		}
	}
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
			return s.fromPrefix(prefix, end)
		}
	}
	return s.count(open)
}

// gate finds the hits needed by the record of the tier that needs fewest: the one
// with the largest residual. This includes the size filter, since no record has
// more hits than elements.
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
		if _, upper := s.bounds(v, &e); upper >= s.need {
			return true
		}
	}
	need := s.need*(1-1e-12) + max(0, e.BufferHits+e.SampleHits-hits)
	switch {
	case s.paper != nil && s.useSamples:
		return e.BufferHits+e.SampleHits/paperPoint(s.lastSampled) >= need
	case s.signed:
		return s.model.Ceiling(v, &e) >= need
	}
	return s.model.Overlap(v, &e) >= need
}

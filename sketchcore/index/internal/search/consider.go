package search

import (
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// consider estimates one record's overlap, and keeps the record if it matches.
func (s *Searcher) consider(id uint32, t, hits, sampleHits int) error {
	b := s.cache.records[id/format.BlockEntries].Load()
	if b == nil {
		if s.defers(s.ix.RecordBlock(id)) {
			return nil
		}
		var err error
		b, err = s.ix.record(s.cache, id)
		if err != nil {
			return err
		}
	}
	at := id % format.BlockEntries
	counts, v := b.Counts[at], &s.views[t]
	if id == s.skip || s.Cardinality == 0 && float64(counts.Size) < s.need {
		return nil
	}
	e := estimate.Evidence{BufferHits: float64(hits - sampleHits), SampleHits: float64(sampleHits), Residual: float64(counts.Residual)}
	var shared float64
	switch {
	case s.paper != nil && s.useSamples:
		shared = estimate.Lesser(paperOverlap(s.paper, id, v, &e, s.lastSampled), s.size)
	case counts.Residual == 0 || v.Unknown == 0:
		shared = float64(hits)
	case s.signed:
		if s.model.Ceiling(v, &e) < s.need && !s.upperMatches(v, &e) {
			return nil
		}
		// A record without a hit matches only if it passes every probe.
		if err := s.probeSignature(b.Signatures[at], t, &e, hits == 0 && s.need > 0 && !s.highRecall); err != nil {
			return err
		}
		shared = s.model.Refined(v, &e)
	default:
		shared = s.model.Overlap(v, &e)
	}
	if s.Cardinality == 0 {
		shared = estimate.Lesser(shared, float64(counts.Size))
	}
	if shared >= s.need || s.upperMatches(v, &e) {
		if s.Hidden != nil {
			if hidden, err := s.Hidden(b.Keys.At(at)); hidden || err != nil {
				return err
			}
		}
		s.Found = append(s.Found, found{
			shared, b.Keys.Order(at), id, uint32(hits - sampleHits), uint32(sampleHits),
			uint32(e.Probed), uint32(e.Passed), float32(e.Fill), uint8(t),
		})
	}
	return nil
}

// upperMatches reports whether a record matches by its upper bound, in a search for high recall.
func (s *Searcher) upperMatches(v *estimate.View, e *estimate.Evidence) bool {
	if !s.highRecall {
		return false
	}
	_, upper := s.bounds(v, e)
	return upper >= s.need
}

// paperPoint places a fingerprint in (0, 1].
func paperPoint(fingerprint uint64) float64 { return float64(fingerprint+1) / (1 << format.PaperWidth) }

// paperOverlap is the paper's estimator: the shared buffer elements, plus
// (K∩ / k) × (k - 1) / U, where the two samples together have k hashes, the
// largest is U, and K∩ are in both.
func paperOverlap(p *format.PaperLists, id uint32, v *estimate.View, e *estimate.Evidence, queryLast uint64) float64 {
	if e.SampleHits == 0 {
		return e.BufferHits
	}
	k := max(1, v.Sampled+float64(p.Samples[id].Count)-e.SampleHits)
	return e.BufferHits + e.SampleHits/k*(k-1)/paperPoint(max(queryLast, uint64(p.Samples[id].Last)))
}

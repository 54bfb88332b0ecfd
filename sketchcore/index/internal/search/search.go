package search

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A Searcher holds the working memory of one search at a time.
type Searcher struct {
	ix     *Reader
	cache  *cache
	cursor *format.Cursor
	paper  *format.PaperLists
	model  *estimate.Model

	terms       []term
	views       []estimate.View
	size        float64 // the number of the query's elements at hand
	Cardinality float64 // of the whole set, if those are only its smallest hashes; else 0
	lastSampled uint64  // the query's largest sampled fingerprint
	useSamples  bool    // whether hits in the sample must be told from hits in the buffer
	signed      bool    // whether signatures are probed
	skip        uint32  // a record that is never a match, or NoRecord
	Hidden      KeyTest // if set after the query is asked, it tells other records that are never matches

	lookup
	filter
	prober
	deferral
	Found, spare []found
	ranks        []uint64
}

const (
	// NoRecord is a number that no record has.
	NoRecord = math.MaxUint32
	// NotStored is the tier of a query that is not one of the index's records.
	NotStored = -1
)

// Top-k tries these thresholds in turn, and stops at the first that yields
// enough: the higher the threshold, the fewer records pass the filters.
var topSteps = []float64{0.9, 0.7, 0.5, 0.35, 0.2, 0.1, 0.03, 1e-6}

// Best leaves in Found the matches that the options choose, best first.
func (s *Searcher) Best(options Options) error {
	s.Found = s.Found[:0]
	if options.Top > 0 {
		for _, threshold := range topSteps {
			if threshold <= options.Threshold || len(s.Found) >= options.Top {
				break
			}
			if err := s.Collect(threshold, false); err != nil {
				return err
			}
		}
	}
	if options.Top == 0 || len(s.Found) < options.Top {
		if err := s.Collect(options.Threshold, options.HighRecall); err != nil {
			return err
		}
	}
	s.rank()
	if options.Top > 0 {
		s.Found = s.Found[:min(len(s.Found), options.Top)]
	}
	return nil
}

// bounds is View.Bounds, widened if the query is itself a sample.
func (s *Searcher) bounds(v *estimate.View, e *estimate.Evidence) (lower, upper float64) {
	lower, upper = v.Bounds(e)
	if s.Cardinality > 0 {
		lower, _ = estimate.Wilson(lower, s.size, s.Cardinality)
		_, upper = estimate.Wilson(upper, s.size, s.Cardinality)
		return lower * s.size, upper * s.size
	}
	return lower, upper
}

// Options choose the matches, as the public SearchOptions do.
type Options struct {
	Threshold  float64
	Top        int
	HighRecall bool
}

// A Result is the public Match, with the key as it is stored.
type Result struct {
	Key          format.Key
	Containment  float64
	Lower, Upper float64
	Size         int64
	Exact        bool
}

// Result describes the i'th of the records that were found.
func (s *Searcher) Result(i int, r *Result) {
	f := &s.Found[i]
	b, at := s.cache.records[f.ID/format.BlockEntries].Load(), f.ID%format.BlockEntries
	counts, share := b.Counts[at], f.overlap/s.size
	r.Key, r.Size, r.Containment, r.Lower, r.Upper = b.Keys.At(at), int64(counts.Size), share, share, share
	r.Exact = s.ix.Exact() && s.Cardinality == 0
	if !r.Exact {
		e := f.evidence(counts.Residual)
		lower, upper := s.bounds(&s.views[f.tier], &e)
		r.Lower, r.Upper = min(lower/s.size, share), max(upper/s.size, share)
	}
}

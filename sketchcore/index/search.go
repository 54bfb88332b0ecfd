package index

import (
	"errors"
	"fmt"
	"math"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// SearchOptions choose the matches to return.
type SearchOptions struct {
	// Threshold is the least containment, from 0 to 1. At 0 every record matches.
	Threshold float64
	// Top, if positive, keeps only so many of the best matches.
	Top int
	// HighRecall applies the threshold to the upper bound instead of the
	// estimate, which misses few true matches and admits more false ones.
	HighRecall bool
}

func (o SearchOptions) check() error {
	if !(o.Threshold >= 0 && o.Threshold <= 1) {
		return fmt.Errorf("the threshold must be between 0 and 1, not %v", o.Threshold)
	}
	if o.Top < 0 {
		return fmt.Errorf("top must be positive, not %d", o.Top)
	}
	return nil
}

// A Match is a record that holds enough of a query.
type Match struct {
	Key          Key
	Containment  float64 // the estimated share of the query's elements that the record has
	Lower, Upper float64 // a 95% interval for that share, which includes the estimate
	Size         int64   // the record's number of elements
	Exact        bool    // whether Containment is the true share
}

// Search returns the records that contain enough of the query, best first and
// then by key. Repeated elements count once. An empty query matches nothing.
func (ix *Index) Search(query []uint64, options SearchOptions) ([]Match, error) {
	return ix.search(query, 1, 0, options)
}

// SearchSketch is Search for the set that a sketch stands for. The bounds allow
// for its sampling as well as the index's. The sketch must be built with k.
func (ix *Index) SearchSketch(query *sketchcore.Sketch, options SearchOptions) ([]Match, error) {
	if query.PlanID() != 0 {
		return nil, errors.New("a sketch built with a plan cannot be a query: build it with k, or pass the elements")
	}
	if query.IsExact() {
		return ix.Search(query.Hashes(), options)
	}
	return ix.search(query.Hashes(), query.Tau(), query.Cardinality(), options)
}

func (ix *Index) search(hashes []uint64, cut, cardinality float64, options SearchOptions) ([]Match, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := ix.searchers.Get().(*searcher)
	defer ix.searchers.Put(s)
	if err := s.ask(hashes, cut, notStored); err != nil {
		return nil, ix.named(err)
	}
	s.cardinality = cardinality
	matches, err := s.matches(options)
	return matches, ix.named(err)
}

// A searcher holds the working memory of one search at a time.
type searcher struct {
	ix    *Index
	cache *cache
	paper *paperLists
	model *model

	terms       []term
	views       []view
	size        float64 // the number of the query's elements at hand
	cardinality float64 // of the whole set, if those are only its smallest hashes; else 0
	lastSampled uint64  // the query's largest sampled fingerprint
	useSamples  bool    // whether hits in the sample must be told from hits in the buffer
	skip        uint32  // a record that is never a match, or noRecord

	lookup
	filter
	found, spare []found
	ranks        []uint64
}

const (
	noRecord  = math.MaxUint32
	notStored = -1
)

// A term is an element of the query that has a list.
type term struct {
	overlap.List
	sampledFrom uint32 // the first record for which it is in the sample, or noRecord
}

// Top-k tries these thresholds in turn, and stops at the first that yields
// enough: the higher the threshold, the fewer records pass the filters.
var topSteps = []float64{0.9, 0.7, 0.5, 0.35, 0.2, 0.1, 0.03, 1e-6}

func (s *searcher) matches(options SearchOptions) ([]Match, error) {
	s.found = s.found[:0]
	if options.Top > 0 {
		for _, threshold := range topSteps {
			if threshold <= options.Threshold || len(s.found) >= options.Top {
				break
			}
			if err := s.collect(threshold, false); err != nil {
				return nil, err
			}
		}
	}
	if options.Top == 0 || len(s.found) < options.Top {
		if err := s.collect(options.Threshold, options.HighRecall); err != nil {
			return nil, err
		}
	}
	s.rank()
	if options.Top > 0 {
		s.found = s.found[:min(len(s.found), options.Top)]
	}
	if len(s.found) == 0 {
		return nil, nil
	}
	matches := make([]Match, len(s.found))
	for i, f := range s.found {
		b, at := s.cache.records[f.id/blockEntries].Load(), f.id%blockEntries
		counts, m := b.counts[at], &matches[i]
		m.Key, m.Size, m.Containment = b.keys.at(at), int64(counts.size), f.overlap/s.size
		lower, upper := s.bounds(&s.views[f.tier], evidence{float64(f.bufferHits), float64(f.sampleHits), float64(counts.residual)})
		m.Lower, m.Upper = min(lower/s.size, m.Containment), max(upper/s.size, m.Containment)
		m.Exact = s.ix.exact() && s.cardinality == 0
	}
	return matches, nil
}

// bounds is view.bounds, widened if the query is itself a sample.
func (s *searcher) bounds(v *view, e evidence) (lower, upper float64) {
	lower, upper = v.bounds(e)
	if s.cardinality > 0 {
		lower, _ = wilson(lower, s.size, s.cardinality)
		_, upper = wilson(upper, s.size, s.cardinality)
		return lower * s.size, upper * s.size
	}
	return lower, upper
}

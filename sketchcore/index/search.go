package index

import (
	"errors"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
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
	return ix.search(query, 1, 0, options, nil)
}

// SearchSketch is Search for the set that a sketch stands for. The bounds allow
// for its sampling as well as the index's. The sketch must be built with k.
func (ix *Index) SearchSketch(query *sketchcore.Sketch, options SearchOptions) ([]Match, error) {
	return ix.searchSketch(query, options, nil)
}

func (ix *Index) searchSketch(query *sketchcore.Sketch, options SearchOptions, hidden search.KeyTest) ([]Match, error) {
	if query.PlanID() != 0 {
		return nil, errors.New("a sketch built with a plan cannot be a query: build it with k, or pass the elements")
	}
	if query.IsExact() {
		return ix.search(inplace.Hashes(query), 1, 0, options, hidden)
	}
	return ix.search(inplace.Hashes(query), query.Tau(), query.Cardinality(), options, hidden)
}

func (ix *Index) search(hashes []uint64, cut, cardinality float64, options SearchOptions, hidden search.KeyTest) ([]Match, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := ix.reader.Borrow()
	defer s.Release()
	if err := s.Ask(hashes, cut, search.NotStored); err != nil {
		return nil, ix.reader.Named(err)
	}
	s.Cardinality = cardinality
	s.Hidden = hidden
	matches, err := bestMatches(s, options)
	return matches, ix.reader.Named(err)
}

// bestMatches answers the query that the searcher has been asked.
func bestMatches(s *search.Searcher, options SearchOptions) ([]Match, error) {
	if err := s.Best(search.Options(options)); err != nil || len(s.Found) == 0 {
		return nil, err
	}
	matches := make([]Match, len(s.Found))
	var r search.Result
	for i := range matches {
		s.Result(i, &r)
		m := &matches[i]
		m.Key, m.Containment, m.Lower, m.Upper, m.Size, m.Exact = Key(r.Key), r.Containment, r.Lower, r.Upper, r.Size, r.Exact
	}
	return matches, nil
}

package index

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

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

	seen []uint64
	filter
	found, spare []found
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

// A found is a match before its key and bounds are looked up.
type found struct {
	overlap                float64
	id                     uint32
	bufferHits, sampleHits uint32
	tier                   uint32
}

func (s *searcher) begin(u use) (err error) {
	s.cache, s.model, s.terms = s.ix.currentCache(), &s.ix.models[u], s.terms[:0]
	s.cardinality, s.lastSampled, s.skip, s.counted = 0, 0, noRecord, 0
	if s.ix.paper != nil {
		s.paper, err = s.ix.paper()
	}
	return err
}

// ask looks up the elements of a query: all those of a set that lie within the
// share cut of all hashes. Unless stored is notStored, it sees only what a join
// would, if the query were a record of that tier.
func (s *searcher) ask(hashes []uint64, cut float64, stored int) error {
	u := joining
	if stored == notStored {
		u = searching
	}
	if err := s.begin(u); err != nil {
		return err
	}
	ix, dictionary := s.ix, &s.ix.dictionary
	if s.paper != nil {
		dictionary = &s.paper.directory
	}
	slots := 2 << bits.Len(uint(len(hashes)))
	s.seen = slices.Grow(s.seen[:0], slots)[:slots]
	clear(s.seen)
	var c census
	sawZero := false
	for _, hash := range hashes {
		if hash == 0 && sawZero || hash != 0 && !insert(s.seen, hash) {
			continue
		}
		sawZero = sawZero || hash == 0
		fingerprint := ix.fingerprint(hash)
		if block := dictionary.block(fingerprint); block >= 0 {
			b, err := s.block(block)
			if err != nil {
				return err
			}
			if e := b.find(fingerprint); e != nil && ix.cover(fingerprint, e.reach) > stored {
				if err := s.addTerm(&c, b, e, joinReach(e.reach, stored)); err != nil {
					return err
				}
				continue
			}
		}
		if c.add(0, fingerprint <= ix.limit); fingerprint <= ix.limit {
			s.lastSampled = max(s.lastSampled, fingerprint)
		}
	}
	s.conclude(&c, partOf(cut, ix.tau()))
	return nil
}

// insert adds a hash other than 0 to an open-addressed set, if it is new.
func insert(set []uint64, hash uint64) bool {
	for at := hash * 0x9e3779b97f4a7c15 >> 32; ; at++ {
		switch slot := &set[at&uint64(len(set)-1)]; *slot {
		case 0:
			*slot = hash
			return true
		case hash:
			return false
		}
	}
}

func (s *searcher) block(block int) (*elementBlock, error) {
	if s.paper != nil {
		return s.paper.blocks[block], nil
	}
	return s.ix.elementBlock(s.cache, block)
}

func (s *searcher) addTerm(c *census, b *elementBlock, e *entry, reach uint8) error {
	ix, sampledFrom := s.ix, uint32(noRecord)
	sampled := e.fingerprint <= ix.limit && int(reach) < len(ix.tiers)
	if c.add(reach, sampled); sampled {
		sampledFrom, s.lastSampled = endOf(ix.tiers, int(reach)), max(s.lastSampled, e.fingerprint)
	}
	if e.count == 0 {
		return nil
	}
	s.terms = append(s.terms, term{sampledFrom: sampledFrom})
	return ix.list(s.cache, b, e, &s.terms[len(s.terms)-1].List)
}

func (s *searcher) conclude(c *census, part float64) {
	s.views = slices.Grow(s.views[:0], maxTiers)[:len(s.ix.tiers)]
	c.views(s.views, part)
	last := &s.views[len(s.views)-1]
	s.size = last.size()
	s.useSamples = last.sampled > 0 && (last.unknown > 0 || s.paper != nil && !s.ix.complete())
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

func (s *searcher) rank() {
	key := func(id uint32) Key { return s.cache.records[id/blockEntries].Load().keys.at(id % blockEntries) }
	slices.SortFunc(s.found, func(a, b found) int {
		if a.overlap != b.overlap {
			return cmp.Compare(b.overlap, a.overlap)
		}
		return key(a.id).Compare(key(b.id))
	})
}

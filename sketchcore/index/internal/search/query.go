package search

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A lookup is the memory for finding a query's elements in the dictionary.
type lookup struct {
	seen    []uint64
	sawZero bool
	singles []uint32 // the lists of one record
	batch   [lookupBatch]uint64
	touched ref // keeps the reads of table.narrow from being compiled away
}

const lookupBatch = 256

func (s *Searcher) begin(u format.Use) (err error) {
	s.cache, s.model, s.terms = s.ix.currentCache(), &s.ix.Models[u], s.terms[:0]
	s.Cardinality, s.lastSampled, s.skip, s.counted = 0, 0, NoRecord, 0
	s.singles, s.signed = s.singles[:0], u == format.Searching && s.ix.Density > 0
	s.Hidden, s.transposed = nil, nil
	s.resetProbes()
	if s.ix.Paper != nil {
		s.paper, err = s.ix.Paper()
	}
	return err
}

// Ask looks up the elements of a query: all those of a set that lie within the
// share cut of all hashes. Unless stored is NotStored, it sees only what a join
// would, if the query were a record of that tier.
func (s *Searcher) Ask(hashes []uint64, cut float64, stored int) error {
	return s.withFetches(func() error { return s.ask(hashes, cut, stored) })
}

func (s *Searcher) ask(hashes []uint64, cut float64, stored int) error {
	u := format.Joining
	if stored == NotStored {
		u = format.Searching
	}
	if err := s.begin(u); err != nil {
		return err
	}
	slots := 4 << bits.Len(uint(len(hashes)))
	if slots > 1<<12 { // beyond the cache, memory costs more than collisions do
		slots /= 2
	}
	s.seen, s.sawZero = slices.Grow(s.seen[:0], slots)[:slots], false
	clear(s.seen)
	var c Census
	t := s.ix.tableFor(s.cache, len(hashes))
	for batch := range slices.Chunk(hashes, lookupBatch) {
		if err := s.lookUp(&c, t, s.distinct(batch), stored); err != nil {
			return err
		}
	}
	s.conclude(&c, PartOf(cut, s.ix.Tau()))
	return nil
}

// distinct returns the fingerprints of the hashes that the query has not had yet.
func (s *Searcher) distinct(hashes []uint64) []uint64 {
	fingerprints, seen, shift := s.batch[:0], s.seen, (64-s.ix.Width)&63
	for _, hash := range hashes {
		if hash == 0 {
			if !s.sawZero {
				fingerprints, s.sawZero = append(fingerprints, 0), true
			}
		} else if insert(seen, hash) {
			fingerprints = append(fingerprints, hash>>shift)
		}
	}
	return fingerprints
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

// lookUp finds elements in the table, or if that is nil in their blocks.
func (s *Searcher) lookUp(c *Census, t *table, fingerprints []uint64, stored int) error {
	// Every element is first counted as having no reach.
	ix, sampled := s.ix, 0
	for _, fingerprint := range fingerprints {
		sampled += int(ix.Sampled(fingerprint))
	}
	c[0][0], c[0][1] = c[0][0]+len(fingerprints)-sampled, c[0][1]+sampled
	var unsampled []unsampled // those of this batch that lie ahead
	if s.signed {
		unsampled = s.noteUnsampled(fingerprints)
	}
	if t != nil && s.paper == nil {
		fingerprints = t.narrow(fingerprints, &s.touched)
	}
	var present Census
	for _, fingerprint := range fingerprints {
		var held *shelf
		var r ref
		if t != nil {
			held, r = &t.shelf, t.slot(fingerprint).ref
		} else {
			var err error
			held, r, err = s.findInBlock(fingerprint)
			if err != nil {
				return err
			}
		}
		if s.paper != nil && r.reach() == 0 && fingerprint <= ix.Limit {
			s.lastSampled = max(s.lastSampled, fingerprint)
		}
		if r == vacant || stored != NotStored && ix.Cover(fingerprint, r.reach()) <= stored {
			continue
		}
		if s.signed && fingerprint > ix.Limit {
			for unsampled[0].fingerprint != fingerprint {
				unsampled = unsampled[1:]
			}
			unsampled[0].reach, unsampled = r.reach(), unsampled[1:]
		}
		if err := s.addTerm(&present, held, fingerprint, r, format.JoinReach(r.reach(), stored)); err != nil {
			return err
		}
	}
	for reach := 1; reach <= len(ix.Tiers); reach++ {
		for in, n := range present[reach] {
			c[reach][in], c[0][in] = c[reach][in]+n, c[0][in]-n
		}
	}
	return nil
}

func (s *Searcher) findInBlock(fingerprint uint64) (*shelf, ref, error) {
	dictionary := &s.ix.Dictionary
	if s.paper != nil {
		dictionary = &s.paper.Directory
	}
	block := dictionary.Block(fingerprint)
	if block < 0 || s.mayDefer && s.paper == nil && s.cache.elements[block].Load() == nil && s.defers(dictionary.Head(block)) {
		return nil, vacant, nil
	}
	held, err := s.block(block)
	if err != nil {
		return nil, vacant, err
	}
	return held, held.find(fingerprint), nil
}

func (s *Searcher) addTerm(c *Census, held *shelf, fingerprint uint64, r ref, reach uint8) (err error) {
	sampled := s.ix.Sampled(fingerprint)
	c[reach][sampled]++
	var list overlap.List
	switch r.form() {
	case oneRecord:
		s.singles = append(s.singles, r.number())
		list = overlap.OfIDs(s.singles[len(s.singles)-1:])
	case isPacked:
		list = s.ix.packing.At(held.packed, r.number())
	default:
		list, err = s.longList(&held.long[r.number()])
	}
	if list.Len() > 0 {
		s.terms = append(s.terms, term{list, s.ix.sampleStarts[sampled][reach]})
	}
	return err
}

func (s *Searcher) conclude(c *Census, part float64) {
	s.views = slices.Grow(s.views[:0], format.MaxTiers)[:len(s.ix.Tiers)]
	c.Views(s.views, part)
	if s.signed {
		AllowScans(s.views, s.ix.Tiers, s.ix.Signing)
	}
	last := &s.views[len(s.views)-1]
	s.size = last.Size()
	s.useSamples = last.Sampled > 0 && (last.Unknown > 0 || s.paper != nil && !s.ix.Complete())
}

// A term is an element of the query that has a list.
type term struct {
	overlap.List
	sampledFrom uint32 // the first record for which it is in the sample, or NoRecord
}

package index

import (
	"math/bits"
	"slices"
)

// A lookup is the memory for finding a query's elements in the dictionary.
type lookup struct {
	seen    []uint64
	sawZero bool
	batch   [lookupBatch]uint64
	touched uint8 // keeps the reads of table.narrow from being compiled away
}

const lookupBatch = 256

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
	slots := 4 << bits.Len(uint(len(hashes)))
	if slots > 1<<12 { // beyond the cache, memory costs more than collisions do
		slots /= 2
	}
	s.seen, s.sawZero = slices.Grow(s.seen[:0], slots)[:slots], false
	clear(s.seen)
	var c census
	t := s.ix.tableFor(s.cache, len(hashes))
	for batch := range slices.Chunk(hashes, lookupBatch) {
		if err := s.lookUp(&c, t, s.distinct(batch), stored); err != nil {
			return err
		}
	}
	s.conclude(&c, partOf(cut, s.ix.tau()))
	return nil
}

// distinct returns the fingerprints of the hashes that the query has not had yet.
func (s *searcher) distinct(hashes []uint64) []uint64 {
	fingerprints, seen, shift := s.batch[:0], s.seen, (64-s.ix.width)&63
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
func (s *searcher) lookUp(c *census, t *table, fingerprints []uint64, stored int) error {
	// Every element is first counted as having no reach.
	ix, sampled := s.ix, 0
	for _, fingerprint := range fingerprints {
		sampled += int(ix.sampled(fingerprint))
	}
	c[0][0], c[0][1] = c[0][0]+len(fingerprints)-sampled, c[0][1]+sampled
	if t != nil && s.paper == nil {
		fingerprints = t.narrow(fingerprints, &s.touched)
	}
	var present census
	for _, fingerprint := range fingerprints {
		var b *elementBlock
		var e *entry
		if t != nil {
			b, e = &t.elementBlock, t.slot(fingerprint)
		} else {
			var err error
			if b, e, err = s.findInBlock(fingerprint); err != nil {
				return err
			}
		}
		if s.paper != nil && e.reach == 0 && fingerprint <= ix.limit {
			s.lastSampled = max(s.lastSampled, fingerprint)
		}
		if e.form != vacant && (stored == notStored || ix.cover(fingerprint, e.reach) > stored) {
			if err := s.addTerm(&present, b, e, joinReach(e.reach, stored)); err != nil {
				return err
			}
		}
	}
	for reach := 1; reach <= len(ix.tiers); reach++ {
		for in, n := range present[reach] {
			c[reach][in], c[0][in] = c[reach][in]+n, c[0][in]-n
		}
	}
	return nil
}

func (s *searcher) findInBlock(fingerprint uint64) (*elementBlock, *entry, error) {
	dictionary := &s.ix.dictionary
	if s.paper != nil {
		dictionary = &s.paper.directory
	}
	block := dictionary.block(fingerprint)
	if block < 0 {
		return nil, &noEntry, nil
	}
	b, err := s.block(block)
	if err != nil {
		return nil, nil, err
	}
	return b, b.find(fingerprint), nil
}

func (s *searcher) block(block int) (*elementBlock, error) {
	if s.paper != nil {
		return s.paper.blocks[block], nil
	}
	return s.ix.elementBlock(s.cache, block)
}

func (s *searcher) addTerm(c *census, b *elementBlock, e *entry, reach uint8) error {
	ix := s.ix
	sampled := ix.sampled(e.fingerprint)
	c[reach][sampled]++
	from := ix.sampleStarts[sampled][reach]
	switch e.form {
	case noRecords:
	case inFile:
		s.terms = append(s.terms, term{sampledFrom: from})
		return ix.longList(s.cache, b, e, &s.terms[len(s.terms)-1].List)
	default:
		s.terms = append(s.terms, term{b.held(e, ix.words), from})
	}
	return nil
}

func (s *searcher) conclude(c *census, part float64) {
	s.views = slices.Grow(s.views[:0], maxTiers)[:len(s.ix.tiers)]
	c.views(s.views, part)
	last := &s.views[len(s.views)-1]
	s.size = last.size()
	s.useSamples = last.sampled > 0 && (last.unknown > 0 || s.paper != nil && !s.ix.complete())
}

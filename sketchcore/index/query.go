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
	blocks  [lookupBatch]*elementBlock
	entries [lookupBatch]*entry
}

var noElements elementBlock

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
	if slots > 1<<14 { // beyond the cache, memory costs more than collisions do
		slots /= 2
	}
	s.seen, s.sawZero = slices.Grow(s.seen[:0], slots)[:slots], false
	clear(s.seen)
	var c census
	for batch := range slices.Chunk(hashes, lookupBatch) {
		if err := s.lookUp(&c, s.distinct(batch), stored); err != nil {
			return err
		}
	}
	s.conclude(&c, partOf(cut, s.ix.tau()))
	return nil
}

const lookupBatch = 256

// distinct returns the fingerprints of the hashes that the query has not had yet.
func (s *searcher) distinct(hashes []uint64) []uint64 {
	fingerprints, seen, shift := s.batch[:0], s.seen, 64-s.ix.width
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

// lookUp works in stages, each a loop whose turns do not depend on one another,
// so that the processor waits for many cache misses at once.
func (s *searcher) lookUp(c *census, fingerprints []uint64, stored int) error {
	ix, dictionary := s.ix, &s.ix.dictionary
	if s.paper != nil {
		dictionary = &s.paper.directory
	}
	// Every element is first counted as absent from the dictionary.
	sampled, last := 0, s.lastSampled
	for _, fingerprint := range fingerprints {
		if fingerprint <= ix.limit {
			sampled++
		}
	}
	c.sampled[0] += sampled
	c.others[0] += len(fingerprints) - sampled
	blocks := s.blocks[:len(fingerprints)]
	for i, fingerprint := range fingerprints {
		blocks[i] = &noElements
		if block := dictionary.block(fingerprint); block >= 0 {
			if s.paper != nil {
				blocks[i] = s.paper.blocks[block]
			} else if blocks[i] = s.cache.elements[block].Load(); blocks[i] == nil {
				var err error
				if blocks[i], err = s.block(block); err != nil {
					return err
				}
			}
		}
	}
	if s.paper != nil {
		for i, fingerprint := range fingerprints {
			if e := blocks[i].find(fingerprint); fingerprint <= ix.limit && (e == nil || e.reach == 0) {
				last = max(last, fingerprint)
			}
		}
		s.lastSampled = last
	}
	n := 0
	for i, fingerprint := range fingerprints {
		fingerprints[n], blocks[n] = fingerprint, blocks[i]
		n += blocks[i].mayHave(fingerprint)
	}
	for i, fingerprint := range fingerprints[:n] {
		s.entries[i] = blocks[i].find(fingerprint)
	}
	for i, e := range s.entries[:n] {
		if e != nil && ix.cover(e.fingerprint, e.reach) > stored {
			if e.fingerprint <= ix.limit {
				c.sampled[0]--
			} else {
				c.others[0]--
			}
			if err := s.addTerm(c, blocks[i], e, joinReach(e.reach, stored)); err != nil {
				return err
			}
		}
	}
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

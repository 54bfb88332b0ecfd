package sampled

import (
	"math/bits"
	"slices"
	"sync"
)

// A census counts how often each hash of a sample occurs. A search for keys takes hundreds in a row, and a table that
// is large enough from the start is several times faster than one that grows.
type census struct {
	slots   []uint32 // open-addressed: 1 + a place in entries, or 0. Whole entries here would overflow the cache.
	entries []censusEntry
}

type censusEntry struct {
	hash  uint64
	count int32
	row   int32 // for Chains
}

var censuses = sync.Pool{New: func() any { return new(census) }}

// newCensus returns an empty one, with room for so many hashes. Put it back in censuses after use.
func newCensus(most int) *census {
	c := censuses.Get().(*census)
	size := 1 << bits.Len(uint(2*most))
	c.slots = slices.Grow(c.slots[:0], size)[:size]
	c.entries = slices.Grow(c.entries[:0], most)
	clear(c.slots)
	return c
}

// find returns the entry of a hash, or nil.
func (c *census) find(hash uint64) *censusEntry {
	mask := uint64(len(c.slots) - 1)
	for at := hash & mask; c.slots[at] != 0; at = (at + 1) & mask {
		if e := &c.entries[c.slots[at]-1]; e.hash == hash {
			return e
		}
	}
	return nil
}

// add returns how often the hash was added before.
func (c *census) add(hash uint64) int {
	mask := uint64(len(c.slots) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		if c.slots[at] == 0 {
			c.entries = append(c.entries, censusEntry{hash: hash, count: 1})
			c.slots[at] = uint32(len(c.entries))
			return 0
		}
		if e := &c.entries[c.slots[at]-1]; e.hash == hash {
			e.count++
			return int(e.count) - 1
		}
	}
}

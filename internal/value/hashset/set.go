// Package hashset holds sets of 64-bit hashes. It is several times faster and
// smaller than a map because its keys need no hashing and come in batches.
package hashset

import (
	"math/bits"
	"slices"
)

// A Set is an open-addressed table. The zero Set is empty.
type Set struct {
	slots   []uint64 // 0 marks a free slot; the length is 0 or a power of two
	count   uint32   // occupied slots
	hasZero bool
}

// Refill makes it the set of some hashes, large enough from the start and in its own memory if that will do. One of few
// hashes is nearly empty, so that most searches for others end at the first slot.
func (s *Set) Refill(hashes []uint64) *Set {
	s.Reset(len(hashes))
	s.AddBelow(hashes, ^uint64(0))
	return s
}

// Reset empties the set, and makes room for so many hashes as Refill does.
func (s *Set) Reset(room int) {
	const sparseSlots = 1 << 10
	size := 1 << bits.Len(uint(max(2*room+2, min(16*room, sparseSlots-1))))
	*s = Set{slots: slices.Grow(s.slots[:0], size)[:size]}
	clear(s.slots)
}

// Zeros makes words that will be read before they are written. Writing them first spares each new page of memory a
// second fault, and the other processors an interrupt.
func Zeros(n int) []uint64 {
	words := make([]uint64, n)
	for i := 0; i < n; i += 512 {
		words[i] = 0
	}
	return words
}

// home spreads a sample, whose hashes all start with zeros, over the table.
func home(h uint64, mask int) int { return int(h*0x9E3779B97F4A7C15>>32) & mask }

// Len is the number of hashes in the set.
func (s *Set) Len() int {
	if s.hasZero {
		return int(s.count) + 1
	}
	return int(s.count)
}

// AddBelow adds those of the hashes that are at most limit.
func (s *Set) AddBelow(hashes []uint64, limit uint64) {
	if s.slots == nil && len(hashes) > 0 {
		s.slots = make([]uint64, 4)
	}
	slots, mask := s.slots, len(s.slots)-1
	for _, h := range hashes {
		if h > limit {
			continue
		}
		// A repeat is nearly always in one of its first two slots. Testing both
		// at once leaves one branch, which a column of few values makes predictable.
		i := home(h, mask)
		if min(slots[i]^h, slots[(i+1)&mask]^h) == 0 && h != 0 {
			continue
		}
		s.insert(h)
		slots, mask = s.slots, len(s.slots)-1
	}
}

// AddFirstNovel adds the first of the hashes that the set lacks, and returns its place, or len(hashes) for none.
func (s *Set) AddFirstNovel(hashes []uint64) int {
	if s.slots == nil {
		s.slots = make([]uint64, 4)
	}
	slots, mask := s.slots, len(s.slots)-1
	for at, h := range hashes {
		if i := home(h, mask); (min(slots[i]^h, slots[(i+1)&mask]^h) != 0 || h == 0) && !s.Has(h) {
			s.insert(h)
			return at
		}
	}
	return len(hashes)
}

func (s *Set) insert(h uint64) {
	if h == 0 {
		s.hasZero = true
		return
	}
	i := s.find(h)
	if s.slots[i] == h {
		return
	}
	s.slots[i] = h
	s.count++
	// Tiny sets are numerous (one per group), so they fill up further.
	if size := len(s.slots); size <= 16 && int(s.count) > size*3/4 || size > 16 && int(s.count) > size/2 {
		old := s.slots
		s.slots = Zeros(2 * size)
		for _, h := range old {
			if h != 0 {
				s.slots[s.find(h)] = h
			}
		}
	}
}

// find returns the slot that holds h, or else the free one where it belongs.
func (s *Set) find(h uint64) int {
	mask := len(s.slots) - 1
	i := home(h, mask)
	for s.slots[i] != h && s.slots[i] != 0 {
		i = (i + 1) & mask
	}
	return i
}

// Has reports whether h is in the set.
func (s *Set) Has(h uint64) bool {
	if h == 0 || s.count == 0 {
		return h == 0 && s.hasZero
	}
	return s.slots[s.find(h)] == h
}

// Sorted returns the hashes, ascending, in a new slice.
func (s *Set) Sorted() []uint64 {
	hashes, n := make([]uint64, s.Len()+1), 0
	for _, h := range s.slots {
		hashes[n] = h
		if h != 0 {
			n++
		}
	}
	hashes[n] = 0
	return Sort(hashes[:s.Len()])
}

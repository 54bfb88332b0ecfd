package tuples

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// The marks of a markedSet.
const (
	inParent = 1 << iota
	twiceInParent
	inChild
	twiceInChild
)

// A markedSet is an open-addressed set of hashes that remembers which side had each, and whether more than once.
type markedSet struct {
	slots []uint64
	marks []uint8 // 0 where the slot is free
	count int
}

var markedSets = sync.Pool{New: func() any { return new(markedSet) }}

// reset empties the set before so many hashes are added. They may be one value over and over, so only room for a
// bucket of the usual size is made in advance.
func (s *markedSet) reset(hashes int) {
	size := 1 << bits.Len(uint(3*min(hashes, bucketSize)))
	s.slots, s.marks = slices.Grow(s.slots[:0], size)[:size], slices.Grow(s.marks[:0], size)[:size]
	clear(s.marks)
	s.count = 0
}

// makeRoom keeps the set so empty that it seldom has to look at a second slot.
func (s *markedSet) makeRoom(more int) {
	for 3*(s.count+more) > len(s.slots) {
		s.grow()
	}
}

func (s *markedSet) addParents(hashes []uint64, o *Overlap) {
	s.makeRoom(len(hashes))
	o.Parent.Rows += int64(len(hashes))
	for _, hash := range hashes {
		switch i := s.find(hash); s.marks[i] {
		case 0:
			s.slots[i], s.marks[i] = hash, inParent
			s.count++
			o.Parent.Distinct++
		case inParent:
			s.marks[i] |= twiceInParent
			o.Parent.Duplicates++
		}
	}
}

// addChildren comes after all parents are added.
func (s *markedSet) addChildren(hashes []uint64, watch *hashset.Set, o *Overlap) {
	s.makeRoom(len(hashes))
	o.Child.Rows += int64(len(hashes))
	for _, hash := range hashes {
		i := s.find(hash)
		old := s.marks[i]
		s.slots[i], s.marks[i] = hash, old|inChild|(old&inChild)<<1
		// Counting by the bits spares a branch that cannot be predicted.
		isFirst := int64(^old & inChild / inChild)
		o.Child.Distinct += isFirst
		o.Child.Duplicates += int64(old & inChild / inChild &^ (old / twiceInChild))
		o.Shared += isFirst & int64(old&inParent)
		if old&inParent == 0 {
			o.OrphanRows++
			if old == 0 {
				s.count++
				o.noteOrphan(hash)
				if watch.Has(hash) {
					o.Watched = append(o.Watched, hash)
				}
			}
		}
	}
}

func (s *markedSet) find(hash uint64) int {
	mask := len(s.slots) - 1
	i := int(hash) & mask
	for s.marks[i] != 0 && s.slots[i] != hash {
		i = (i + 1) & mask
	}
	return i
}

func (s *markedSet) grow() {
	slots, marks := s.slots, s.marks
	size := max(256, 2*len(slots))
	s.slots, s.marks = make([]uint64, size), make([]uint8, size)
	for old, mark := range marks {
		if mark != 0 {
			i := s.find(slots[old])
			s.slots[i], s.marks[i] = slots[old], mark
		}
	}
}

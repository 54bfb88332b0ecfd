package tuples

// The marks of a markedSet.
const (
	inParent = 1
	inChild  = 2
)

// A markedSet is an open-addressed set of hashes that remembers which side had each.
type markedSet struct {
	slots []uint64
	marks []uint8 // 0 where the slot is free
	count int
}

func (s *markedSet) reset() {
	clear(s.marks)
	s.count = 0
}

// addAll marks the hashes of one bucket. It counts them, the distinct ones that the other side had marked, and
// all those that it had not.
func (s *markedSet) addAll(dealt deal, at int, mark uint8) (counts Counts, shared, alone int64) {
	for _, buckets := range dealt {
		b := &buckets[at]
		for _, blk := range b.blocks {
			hashes := blk[:]
			if blk == b.last {
				hashes = hashes[:b.used]
			}
			// A set this empty seldom has to look at a second slot.
			for 4*(s.count+len(hashes)) > len(s.slots) {
				s.grow()
			}
			counts.Rows += int64(len(hashes))
			for _, hash := range hashes {
				i := s.find(hash)
				old := s.marks[i]
				s.slots[i], s.marks[i] = hash, old|mark
				if old&^mark == 0 {
					alone++
				}
				if old == 0 {
					s.count++
					counts.Distinct++
				} else if old&mark == 0 {
					shared++
					counts.Distinct++
				}
			}
		}
	}
	return counts, shared, alone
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

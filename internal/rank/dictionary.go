package rank

// A dictionary numbers the hashes of elements from 0, in the order in which they come. Those numbers are terms.
type dictionary struct {
	slots  []slot   // addressed by hash
	hashes []uint64 // by term
}

type slot struct {
	hash uint64
	next uint32 // the term plus 1, or 0 if the slot is vacant
	seen uint32 // for the caller's use
}

func newDictionary() *dictionary { return &dictionary{slots: make([]slot, 1<<12)} }

// find returns the slot of a hash, or the vacant one where it belongs.
func (d *dictionary) find(hash uint64) *slot {
	for at := hash * 0x9e3779b97f4a7c15 >> 30; ; at++ {
		s := &d.slots[at&uint64(len(d.slots)-1)]
		if s.hash == hash || s.next == 0 {
			return s
		}
	}
}

// add returns the slot of a hash, which lasts until the next call.
func (d *dictionary) add(hash uint64) *slot {
	s := d.find(hash)
	if s.next != 0 {
		return s
	}
	if 2*len(d.hashes) >= len(d.slots) {
		old := d.slots
		d.slots = make([]slot, 2*len(old))
		for _, moved := range old {
			if moved.next != 0 {
				*d.find(moved.hash) = moved
			}
		}
		s = d.find(hash)
	}
	d.hashes = append(d.hashes, hash)
	*s = slot{hash: hash, next: uint32(len(d.hashes))}
	return s
}

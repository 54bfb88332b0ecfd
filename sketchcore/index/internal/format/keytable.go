package format

import (
	"hash/maphash"
	"strings"
)

// A KeyTable numbers keys in order of arrival. Open addressing over the
// numbers takes a fifth of the memory of a map[Key]uint32.
type KeyTable struct {
	KeyColumn
	slots []uint32 // a key's number plus one
	seed  maphash.Seed
}

func (t *KeyTable) slot(k Key) *uint32 {
	if t.slots == nil {
		t.slots, t.seed = make([]uint32, 16), maphash.MakeSeed()
	}
	for at := maphash.Comparable(t.seed, k); ; at++ {
		if s := &t.slots[at&uint64(len(t.slots)-1)]; *s == 0 || t.At(*s-1) == k {
			return s
		}
	}
}

// Number returns the key's number, giving it the next one if it is new.
func (t *KeyTable) Number(k Key) (id uint32, isNew bool) {
	s := t.slot(k)
	if *s != 0 {
		return *s - 1, false
	}
	k.Text = strings.Clone(k.Text) // the caller's may point into a large or borrowed buffer
	t.Append(k)
	n := uint32(t.Len())
	*s = n
	if 2*t.Len() > len(t.slots) {
		t.slots = make([]uint32, 2*len(t.slots))
		for i := range n {
			*t.slot(t.At(i)) = i + 1
		}
	}
	return n - 1, true
}

// Seal frees the memory that numbering takes. The keys stay.
func (t *KeyTable) Seal() { t.slots = nil }

// HasAmongFirst reports whether the key has a number below n.
func (t *KeyTable) HasAmongFirst(k Key, n uint32) bool {
	s := *t.slot(k)
	return s != 0 && s <= n
}

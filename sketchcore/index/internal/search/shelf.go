package search

import (
	"sync/atomic"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A shelf holds decoded elements with their lists: those of one block, in order, or
// those of the whole dictionary, as the slots of a table.
type shelf struct {
	entries []entry
	packed  []uint32 // lists, as an overlap.Packing lays them out
	long    []longList
}

// An entry takes 12 bytes, since entries are most of the memory of an index of columns.
type entry struct {
	low, high uint32 // of the fingerprint
	ref       ref
}

func (e *entry) fingerprint() uint64 { return uint64(e.high)<<32 | uint64(e.low) }

// A ref is the form of an element's list in 2 bits, its reach in 4, and then a
// number whose meaning depends on the form.
type ref uint32

const (
	vacant    ref = iota // there is no such element
	oneRecord            // the number is the record
	isPacked             // the number is a place in packed
	isLong               // the number is a place in long

	refLimit = 1 << 26
)

func (r ref) form() ref      { return r & 3 }
func (r ref) reach() uint8   { return uint8(r >> 2 & 15) }
func (r ref) number() uint32 { return uint32(r >> 6) }

// A longList is decoded when it is first needed.
type longList struct {
	format.LongList
	packed atomic.Pointer[[]uint32]
}

func (s *shelf) memory() int64 {
	return int64(80 + 12*cap(s.entries) + 4*cap(s.packed) + 32*cap(s.long))
}

// hold takes in an element's list, or if long is not nil where it is, and returns its entry.
func (s *shelf) hold(p overlap.Packing, e *format.Element, ids []uint32, long *format.LongList) entry {
	form, number := isPacked, len(s.packed)
	switch {
	case long != nil:
		form, number = isLong, len(s.long)
		s.long = append(s.long, longList{LongList: *long})
	case len(ids) == 1 && ids[0] < refLimit:
		form, number = oneRecord, int(ids[0])
	case number+p.Size(len(ids)) < refLimit:
		s.packed = p.Append(s.packed, ids)
	default:
		form, number = isLong, len(s.long)
		s.long = append(s.long, longList{})
		s.long[number].packed.Store(pack(p, ids))
	}
	return entry{uint32(e.Fingerprint), uint32(e.Fingerprint >> 32), form | ref(e.Reach)<<2 | ref(number)<<6}
}

func pack(p overlap.Packing, ids []uint32) *[]uint32 { return new(p.Append(nil, ids)) }

// newShelf holds one block.
func newShelf(p overlap.Packing, b *format.Block) *shelf {
	words, longLists := 1, 0
	for i := range b.Elements {
		if ids, long := b.List(&b.Elements[i]); long != nil {
			longLists++
		} else if len(ids) != 1 {
			words += p.Size(len(ids))
		}
	}
	s := &shelf{make([]entry, len(b.Elements)), make([]uint32, 0, min(words+words%2, refLimit)), make([]longList, 0, longLists)}
	for i := range b.Elements {
		ids, long := b.List(&b.Elements[i])
		s.entries[i] = s.hold(p, &b.Elements[i], ids, long)
	}
	return s
}

// find looks for a fingerprint in the shelf of a block.
func (s *shelf) find(fingerprint uint64) ref {
	from, to := 0, len(s.entries)
	for to-from > 1 {
		if mid := (from + to) / 2; s.entries[mid].fingerprint() <= fingerprint {
			from = mid
		} else {
			to = mid
		}
	}
	if s.entries[from].fingerprint() != fingerprint {
		return vacant
	}
	return s.entries[from].ref
}

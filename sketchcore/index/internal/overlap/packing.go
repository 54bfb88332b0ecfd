package overlap

import (
	"slices"
	"unsafe"
)

// A Packing lays lists out in memory, each after a word that gives its length. The
// length decides the form, so that a list takes 2 bytes a record if it can, and
// never much more than 4.
type Packing struct {
	words, segments int
	dense           int // the length from which a list is a bitmap
}

// NewPacking returns the packing for a collection of so many records. A roomy
// one uses bitmaps for much shorter lists, since they are quicker to count down to
// one record in 500. In a large collection that would take too much memory.
func NewPacking(records int, roomy bool) Packing {
	words := Words(records)
	dense := 2 * words
	if roomy && words <= 1024 {
		dense = words / 8
	} else if roomy {
		dense = words / 2
	}
	return Packing{words, (records + 1<<16 - 1) >> 16, max(2, dense)}
}

// Size returns the 32-bit words that a list of so many records takes.
func (p Packing) Size(length int) int {
	switch {
	case length >= p.dense:
		return 2 + 2*p.words // with a word to align it
	case p.halved(length):
		return p.segments + (length+1)/2
	}
	return 1 + length
}

func (p Packing) halved(length int) bool { return length >= 8*(p.segments-1) && length > 0 }

// Append adds a list to the memory, whose start must be aligned to 8 bytes.
func (p Packing) Append(memory, ids []uint32) []uint32 {
	at, size := len(memory), p.Size(len(ids))
	memory = slices.Grow(memory, size+1)[:at+size] // a list never ends the allocation, so pointers stay within it
	clear(memory[at:])
	memory[at] = uint32(len(ids))
	switch l := p.At(memory, uint32(at)); {
	case l.words > 0:
		bitmap := l.Bits()
		for _, id := range ids {
			bitmap[id/64] |= 1 << (id % 64)
		}
	case l.words < 0:
		for segment := range p.segments - 1 {
			end, _ := slices.BinarySearch(ids, uint32(segment+1)<<16)
			memory[at+1+segment] = uint32(end)
		}
		halves := unsafe.Slice((*uint16)(unsafe.Pointer(&memory[at+p.segments])), len(ids))
		for i, id := range ids {
			halves[i] = uint16(id)
		}
	default:
		copy(memory[at+1:], ids)
	}
	return memory
}

// At returns the list that was appended when the memory had this length.
func (p Packing) At(memory []uint32, at uint32) List {
	length := memory[at]
	switch {
	case int(length) >= p.dense:
		return List{unsafe.Pointer(&memory[(at+2)&^1]), length, int32(p.words)}
	case p.halved(int(length)):
		return List{unsafe.Pointer(&memory[at+1]), length, int32(-p.segments)}
	}
	return OfIDs(memory[at+1:][:length])
}

// Package overlap counts, for every record, how many of a query's lists hold it.
package overlap

import (
	"math/bits"
	"slices"
	"unsafe"
)

// A List is a set of record numbers in one of three forms: ascending IDs, a bitmap,
// or the low halves of ascending IDs after the end of each segment of 65,536 records.
// A query makes one for each element, so it takes two words where slices would take seven.
type List struct {
	first  unsafe.Pointer
	length uint32
	words  int32 // of a bitmap; 0 for IDs; for halves, minus the number of segments
}

// OfIDs returns the list that ids hold.
func OfIDs(ids []uint32) List {
	return List{unsafe.Pointer(unsafe.SliceData(ids)), uint32(len(ids)), 0}
}

// OfBits returns the list of the n records whose bits are set. The bitmap has as
// many words as Words gives for the whole collection.
func OfBits(bitmap []uint64, n int) List {
	return List{unsafe.Pointer(unsafe.SliceData(bitmap)), uint32(n), int32(len(bitmap))}
}

// Len returns the number of records.
func (l List) Len() int { return int(l.length) }

// IDs returns the records, or nil if the list has another form.
func (l List) IDs() []uint32 {
	if l.words != 0 {
		return nil
	}
	return unsafe.Slice((*uint32)(l.first), l.length)
}

// Bits returns the bitmap, or nil if the list is not one.
func (l List) Bits() []uint64 {
	if l.words <= 0 {
		return nil
	}
	return unsafe.Slice((*uint64)(l.first), l.words)
}

// halves returns the low halves of the IDs in one segment.
func (l List) halves(segment int) []uint16 {
	ends := unsafe.Slice((*uint32)(l.first), -l.words-1) // the last segment ends with the list
	halves := unsafe.Slice((*uint16)(unsafe.Add(l.first, 4*len(ends))), l.length)
	if segment < len(ends) {
		halves = halves[:ends[segment]]
	}
	if segment > 0 {
		halves = halves[ends[segment-1]:]
	}
	return halves
}

// Bitmaps are added this many words at a time.
const lanes = 4

// Words returns the length of a bitmap over so many records.
func Words(records int) int { return (records + 64*lanes - 1) / (64 * lanes) * lanes }

// Bitmap returns ids as a bitmap over so many records.
func Bitmap(ids []uint32, records int) List {
	bitmap := make([]uint64, Words(records))
	for _, id := range ids {
		bitmap[id/64] |= 1 << (id % 64)
	}
	return OfBits(bitmap, len(ids))
}

// Has reports whether the list holds id.
func (l List) Has(id uint32) bool {
	if l.words > 0 {
		return l.Bits()[id/64]>>(id%64)&1 != 0
	}
	if l.words < 0 {
		_, found := slices.BinarySearch(l.halves(int(id>>16)), uint16(id))
		return found
	}
	_, found := slices.BinarySearch(l.IDs(), id)
	return found
}

// AppendTo appends the members below end, in order.
func (l List) AppendTo(ids []uint32, end uint32) []uint32 {
	if l.words == 0 {
		n, _ := slices.BinarySearch(l.IDs(), end)
		return append(ids, l.IDs()[:n]...)
	}
	for segment := range int(-l.words) {
		for _, half := range l.halves(segment) {
			id := uint32(segment)<<16 | uint32(half)
			if id >= end {
				return ids
			}
			ids = append(ids, id)
		}
	}
	for w, word := range l.Bits() {
		for ; word != 0; word &= word - 1 {
			id := uint32(w*64 + bits.TrailingZeros64(word))
			if id >= end {
				return ids
			}
			ids = append(ids, id)
		}
	}
	return ids
}

// Span returns the bits of word w that stand for the records in [from, to).
func Span(w int, from, to uint32) uint64 {
	mask := ^uint64(0)
	if base := uint32(w * 64); base < from {
		mask <<= from - base
	}
	if end := uint32(w*64 + 64); end > to {
		mask &= ^uint64(0) >> (end - to)
	}
	return mask
}

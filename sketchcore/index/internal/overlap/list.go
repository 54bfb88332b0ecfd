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

// AppendTo appends the members in [from, to), in order.
func (l List) AppendTo(ids []uint32, from, to uint32) []uint32 {
	if from >= to {
		return ids
	}
	if l.words == 0 {
		return append(ids, between(l.IDs(), from, to-1)...)
	}
	for segment := int(from >> 16); segment < int(-l.words) && segment <= int((to-1)>>16); segment++ {
		base := uint32(segment) << 16
		for _, half := range between(l.halves(segment), uint16(max(from, base)), uint16(min(to-1, base|0xffff))) {
			ids = append(ids, base|uint32(half))
		}
	}
	for w, bitmap := int(from/64), l.Bits(); w < len(bitmap) && w <= int((to-1)/64); w++ {
		for word := bitmap[w] & Span(w, from, to); word != 0; word &= word - 1 {
			ids = append(ids, uint32(w*64+bits.TrailingZeros64(word)))
		}
	}
	return ids
}

// between returns those of some ascending numbers that are from first to last.
func between[T uint16 | uint32](ids []T, first, last T) []T {
	if first > 0 {
		skipped, _ := slices.BinarySearch(ids, first)
		ids = ids[skipped:]
	}
	if len(ids) > 0 && ids[len(ids)-1] > last {
		kept, _ := slices.BinarySearch(ids, last+1)
		ids = ids[:kept]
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

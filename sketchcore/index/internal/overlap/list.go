// Package overlap counts, for every record, how many of a query's lists hold it.
package overlap

import (
	"math/bits"
	"slices"
)

// A List is a set of record numbers, as ascending IDs or as a bitmap.
type List struct {
	IDs  []uint32
	Bits []uint64 // has a bit for every record of the collection, or is nil
	Len  int
}

// Bitmaps are added this many words at a time.
const lanes = 4

// Words returns the length of a bitmap over so many records.
func Words(records int) int { return (records + 64*lanes - 1) / (64 * lanes) * lanes }

// Bitmap returns ids as a bitmap over so many records.
func Bitmap(ids []uint32, records int) List {
	l := List{Bits: make([]uint64, Words(records)), Len: len(ids)}
	for _, id := range ids {
		l.Bits[id/64] |= 1 << (id % 64)
	}
	return l
}

// Has reports whether the list holds id.
func (l *List) Has(id uint32) bool {
	if l.Bits != nil {
		return l.Bits[id/64]>>(id%64)&1 != 0
	}
	_, found := slices.BinarySearch(l.IDs, id)
	return found
}

// AppendTo appends the members below end, in order.
func (l *List) AppendTo(ids []uint32, end uint32) []uint32 {
	if l.Bits == nil {
		n, _ := slices.BinarySearch(l.IDs, end)
		return append(ids, l.IDs[:n]...)
	}
	for w, word := range l.Bits {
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

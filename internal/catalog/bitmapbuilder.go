package catalog

import (
	"math/bits"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A bitmapBuilder gathers a bitmap, and gives up when the values prove sparse or
// memory runs short. A column that should have a bitmap then takes a second scan.
//
// What the bitmap holds is hashed only at the end, so a value is hashed once however many rows have it.
type bitmapBuilder struct {
	Bitmap
	room      *atomic.Int64 // bytes left for all bitmaps
	pending   []uint64      // the first values, so that a short column never allocates its range
	seen      int64
	sketch    *sketchcore.Builder // of the same values
	unhashed  bool                // whether the sketch lacks some members
	abandoned bool
}

const (
	mostPending = 1 << 13
	// FreeWords is the range, in words, that any column may take: 33 million values.
	FreeWords = 1 << 19
)

// add reports whether the values are in the bitmap, and so will reach the sketch by fillSketch.
func (b *bitmapBuilder) add(values []uint64, lo, hi int64) (holds bool) {
	b.seen += int64(len(values))
	if b.Words == nil && !b.abandoned && b.seen <= mostPending {
		b.pending = append(b.pending, values...)
		return false
	}
	b.flush()
	b.set(values, lo, hi)
	b.unhashed = !b.abandoned
	return b.unhashed
}

// fillSketch adds the members to the sketch, unless it has them.
func (b *bitmapBuilder) fillSketch() {
	if !b.unhashed {
		return
	}
	b.unhashed = false
	members := make([]uint64, 0, 2048)
	for i, word := range b.Words {
		for ; word != 0; word &= word - 1 {
			members = append(members, uint64(b.First+int64(i))<<6|uint64(bits.TrailingZeros64(word)))
		}
		if len(members) > cap(members)-64 || i == len(b.Words)-1 {
			b.sketch.Add(canon.Best.Words(members, members, canon.Integers, b.sketch.Limit())...)
			members = members[:0]
		}
	}
}

func (b *bitmapBuilder) flush() {
	if pending := b.pending; len(pending) > 0 {
		b.pending = nil
		lo, hi := canon.Best.Range(pending)
		b.set(pending, lo, hi)
	}
}

func (b *bitmapBuilder) set(values []uint64, lo, hi int64) {
	// A column of references or quantities soon has every value of its range, and then no batch adds any.
	if !b.cover(lo>>6, hi>>6+1) || hi>>6-lo>>6 < 2*int64(len(values)) && b.hasAll(lo, hi) {
		return
	}
	words := b.Words
	first := b.First
	if len(words) > 64 {
		values = setApart(words, first, values)
	}
	// In a narrow range all rows have the same few words, so a bit that is set already is left alone.
	for _, v := range values {
		if word := &words[int64(v)>>6-first]; *word&(1<<(v&63)) == 0 {
			*word |= 1 << (v & 63)
		}
	}
}

// setApart sets the bits of all values but the last few, which it returns. Neighbouring rows often have the same word,
// and each store would wait for the one before, so it takes four rows at a time that lie far apart.
func setApart(words []uint64, first int64, values []uint64) (rest []uint64) {
	n := len(values) / 4
	second, third, fourth := values[n:][:n], values[2*n:][:n], values[3*n:][:n]
	for i, a := range values[:n] {
		b, c, d := second[i], third[i], fourth[i]
		words[int64(a)>>6-first] |= 1 << (a & 63)
		words[int64(b)>>6-first] |= 1 << (b & 63)
		words[int64(c)>>6-first] |= 1 << (c & 63)
		words[int64(d)>>6-first] |= 1 << (d & 63)
	}
	return values[4*n:]
}

// cover widens the bitmap to the given words, and reports whether it could.
func (b *bitmapBuilder) cover(first, end int64) bool {
	if b.abandoned || b.Words != nil && first >= b.First && end <= b.end() {
		return !b.abandoned
	}
	// Growing by half again keeps a rising key from copying at every batch.
	slack := int64(len(b.Words)) / 2
	switch {
	case b.Words == nil:
	case first < b.First:
		first, end = first-slack, max(end, b.end())
	default:
		first, end = b.First, end+slack
	}
	growth := 8 * (end - first - int64(len(b.Words)))
	if end-first > max(FreeWords, b.seen) || b.room.Load() < growth {
		b.abandon()
		return false
	}
	b.room.Add(-growth)
	words := hashset.Zeros(int(end - first))
	if b.Words != nil {
		copy(words[b.First-first:], b.Words)
	}
	b.First, b.Words = first, words
	return true
}

func (b *bitmapBuilder) abandon() {
	b.fillSketch()
	b.room.Add(8 * int64(len(b.Words)))
	b.Words = nil
	b.pending = nil
	b.abandoned = true
}

// merge consumes other.
func (b *bitmapBuilder) merge(other *bitmapBuilder) {
	b.seen += other.seen
	switch {
	case other.abandoned:
		b.abandon()
	case other.Words == nil:
		b.pending = append(b.pending, other.pending...)
	case b.cover(other.First, other.end()):
		for i, word := range other.Words {
			b.Words[other.First-b.First+int64(i)] |= word
		}
	}
	other.abandon()
}

package bag

import (
	"math/bits"
	"slices"
)

// A table is an open-addressed set of one bucket's hashes. These all end in the same bits, so it stores each with
// those bits set, which leaves 0 to mark a free slot.
type table struct{ slots []uint64 }

// fill makes the table hold one bucket of a bag, and appends its distinct hashes to dst.
func (t *table) fill(dst []uint64, b *Bag, bucket int, within Range) []uint64 {
	return t.fillAtLeast(dst, b, bucket, within, 1)
}

// fillAtLeast is fill with at least so many slots, a power of two.
func (t *table) fillAtLeast(dst []uint64, b *Bag, bucket int, within Range, slots int) []uint64 {
	n := b.bucketSize(bucket)
	size := max(slots, 1<<bits.Len(uint(5*n/2))) // so empty that a search seldom looks at a second slot
	t.slots = slices.Grow(t.slots[:0], size)[:size]
	clear(t.slots)
	count := len(dst)
	dst = slices.Grow(dst, n)[:count+n]
	for _, c := range b.chunks {
		count += t.insert(dst[count:], c.bucket(bucket), within)
	}
	return dst[:count]
}

// insert copies the hashes that are new to novel, and counts them. Whether one is new cannot be predicted, so the
// loop does not branch on it.
func (t *table) insert(novel, hashes []uint64, within Range) (count int) {
	slots, mask := t.slots, uint64(len(t.slots)-1)
	for _, h := range hashes {
		if !within.Has(h) {
			continue
		}
		key, i := h|(buckets-1), h/buckets&mask
		for min(slots[i], slots[i]^key) != 0 {
			i = (i + 1) & mask
		}
		novel[count] = h
		count += int(^slots[i] & 1)
		slots[i] = key
	}
	return count
}

func (t *table) members(hashes []uint64) (count int64) {
	slots, mask := t.slots, uint64(len(t.slots)-1)
	for _, h := range hashes {
		key, i := h|(buckets-1), h/buckets&mask
		for min(slots[i], slots[i]^key) != 0 {
			i = (i + 1) & mask
		}
		count += int64(slots[i] & 1)
	}
	return count
}

// find returns the place of the slot that has a hash, or of the free one where it would be.
func (t *table) find(h uint64) uint64 {
	slots, mask := t.slots, uint64(len(t.slots)-1)
	key, i := h|(buckets-1), h/buckets&mask
	for min(slots[i], slots[i]^key) != 0 {
		i = (i + 1) & mask
	}
	return i
}

func (t *table) has(h uint64) bool { return t.slots[t.find(h)] != 0 }

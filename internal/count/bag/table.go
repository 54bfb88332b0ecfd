package bag

import (
	"math/bits"
	"slices"
)

// A table is an open-addressed set of one bucket's hashes. These all end in the same bits, so it stores each with
// those bits set, which leaves 0 to mark a free slot.
type table struct {
	slots []uint64
	moved []uint64 // scratch memory for the hashes whose first slot is another's
}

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
	start := len(dst)
	dst = slices.Grow(dst, n)
	for _, c := range b.chunks { // a copy waits less for main memory than the loops below would
		dst = append(dst, c.bucket(bucket)...)
	}
	all := dst[start:]
	if within != Everything {
		all = slices.DeleteFunc(all, func(h uint64) bool { return !within.Has(h) })
	}
	t.moved = slices.Grow(t.moved[:0], n)[:n]
	settled, moved := settle(t.slots, all, t.moved)
	return dst[:start+settled+t.insert(all[settled:], t.moved[:moved])]
}

// settle puts each hash in its first slot if that is free, and moves those to the front. It copies the hashes whose
// slot is another's to moved. Neither can be predicted, so the loop has no branch.
//
//go:noinline
func settle(slots, hashes, moved []uint64) (settled, others int) {
	mask := uint64(len(slots) - 1)
	for _, h := range hashes {
		key, slot := h|(buckets-1), &slots[h/buckets&mask]
		held := *slot
		isFree := ^held & 1
		held |= key & -isFree
		*slot = held
		hashes[settled], moved[others] = h, h
		settled += int(isFree)
		others += int(min(held^key, 1))
	}
	return settled, others
}

// insert copies the hashes that are new to novel, and counts them.
func (t *table) insert(novel, hashes []uint64) (count int) {
	for _, h := range hashes {
		slot := &t.slots[t.find(h)]
		novel[count] = h
		count += int(^*slot & 1)
		*slot = h | (buckets - 1)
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

package bag

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A Set is one side of some pairs: a bag, or a function that counts how many of some distinct hashes are members.
type Set struct {
	Bag     *Bag
	Members func(hashes []uint64) int64
}

// A Pair is two sets, by their places. At least one of them is a bag.
type Pair [2]int

// Counts are the distinct hashes of each bag, and those that each pair shares.
type Counts struct{ Distinct, Shared []int64 }

// NewCounts returns counts of zero.
func NewCounts(sets, pairs int) Counts { return Counts{make([]int64, sets), make([]int64, pairs)} }

// Add adds the counts of other hashes of the same sets.
func (c Counts) Add(other Counts) {
	for i, n := range other.Distinct {
		c.Distinct[i] += n
	}
	for i, n := range other.Shared {
		c.Shared[i] += n
	}
}

// Count counts the hashes of a range, on so many threads.
func Count(ctx context.Context, sets []Set, pairs []Pair, within Range, workers int) (Counts, error) {
	// Bags are taken from the smallest up. While one is in the table, it is searched for the hashes of its partners
	// that came before, so each pair costs as many lookups as its smaller side has values.
	var order []int
	for i, s := range sets {
		if s.Bag != nil {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sets[a].Bag.size, sets[b].Bag.size) })
	turn := make([]int, len(sets)) // 0 for a set that is no bag
	for i, set := range order {
		turn[set] = i + 1
	}
	type partner struct{ set, pair int }
	partners := make([][]partner, len(sets))
	for i, p := range pairs {
		if turn[p[0]] > turn[p[1]] {
			p[0], p[1] = p[1], p[0]
		}
		partners[p[1]] = append(partners[p[1]], partner{p[0], i})
	}

	const bucketsPerJob = 16
	newWorker := func() func(int) (Counts, error) {
		var seen table
		distinct := make([][]uint64, len(sets))
		return func(job int) (Counts, error) {
			counts := NewCounts(len(sets), len(pairs))
			for bucket := job * bucketsPerJob; bucket < (job+1)*bucketsPerJob; bucket++ {
				for _, set := range order {
					distinct[set] = seen.fill(distinct[set][:0], sets[set].Bag, bucket, within)
					counts.Distinct[set] += int64(len(distinct[set]))
					for _, other := range partners[set] {
						if members := sets[other.set].Members; members != nil {
							counts.Shared[other.pair] += members(distinct[set])
						} else {
							counts.Shared[other.pair] += seen.members(distinct[other.set])
						}
					}
				}
			}
			return counts, nil
		}
	}
	total := NewCounts(len(sets), len(pairs))
	return total, threads.Ordered(ctx, buckets/bucketsPerJob, workers, newWorker, func(part Counts) error {
		total.Add(part)
		return nil
	})
}

// A table is an open-addressed set of one bucket's hashes. These all end in the same bits, so it stores each with
// those bits set, which leaves 0 to mark a free slot.
type table struct{ slots []uint64 }

// fill makes the table hold one bucket of a bag, and appends its distinct hashes to dst.
func (t *table) fill(dst []uint64, b *Bag, bucket int, within Range) []uint64 {
	n := 0
	for _, c := range b.chunks {
		n += int(c.starts[bucket+1] - c.starts[bucket])
	}
	size := 1 << bits.Len(uint(5*n/2)) // so empty that a search seldom looks at a second slot
	t.slots = slices.Grow(t.slots[:0], size)[:size]
	clear(t.slots)
	count := len(dst)
	dst = slices.Grow(dst, n)[:count+n]
	for _, c := range b.chunks {
		count += t.insert(dst[count:], c.hashes[c.starts[bucket]:c.starts[bucket+1]], within)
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

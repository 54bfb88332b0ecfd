package count

import (
	"math"
	"math/bits"
	"slices"
)

// A hashFilter passes over most of the hashes that are not in a small set. Members that have been found are removed
// from it, so that a column that repeats them a million times does not stop the search each time.
type hashFilter struct {
	counts []uint8 // of the members, by their lowest bits; one that is full stays so
	limit  uint64  // the largest member
}

// newHashFilter needs at least one hash.
func newHashFilter(members []uint64) *hashFilter {
	f := &hashFilter{counts: make([]uint8, 16<<bits.Len(uint(len(members)))), limit: slices.Max(members)}
	for _, hash := range members {
		if count := f.count(hash); *count < math.MaxUint8 {
			*count++
		}
	}
	return f
}

func (f *hashFilter) count(hash uint64) *uint8 { return &f.counts[hash&uint64(len(f.counts)-1)] }

func (f *hashFilter) remove(member uint64) {
	if count := f.count(member); *count < math.MaxUint8 {
		*count--
	}
}

// firstHit returns the place of the first hash, from a place on, that may be a member, or else len(hashes).
func (f *hashFilter) firstHit(hashes []uint64, from int) int {
	counts := f.counts
	limit := f.limit
	mask := uint64(len(counts) - 1)
	for i, hash := range hashes[from:] {
		if counts[hash&mask] != 0 && hash <= limit {
			return from + i
		}
	}
	return len(hashes)
}

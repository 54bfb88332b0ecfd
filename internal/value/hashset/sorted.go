package hashset

import (
	"math/bits"
	"slices"
	"sync"
)

// Sort puts the hashes, fewer than 2^32, in ascending order and returns them.
// Hashes are evenly spread, so dealing them into buckets by their leading bits
// nearly sorts them.
func Sort(hashes []uint64) []uint64 {
	if len(hashes) < 64 {
		slices.Sort(hashes)
		return hashes
	}
	s := scratches.Get().(*scratch)
	defer s.release()
	var differing uint64 // leading bits that all the hashes share would put them in one bucket
	for _, h := range hashes {
		differing |= h ^ hashes[0]
	}
	deal(hashes, s.room(len(hashes)), s.ends[:], bits.Len64(differing))
	return hashes
}

// mostBits of a hash choose its bucket. More buckets would overflow the cache.
const mostBits = 12

// A scratch is reused because the Go heap beside DuckDB is small, so that a
// little garbage sets off many collections, each of which halts every thread.
type scratch struct {
	hashes []uint64
	ends   [2 << mostBits]uint32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *scratch) room(n int) []uint64 {
	s.hashes = slices.Grow(s.hashes[:0], n)
	return s.hashes[:n]
}

func (s *scratch) release() {
	if cap(s.hashes) > 1<<16 {
		s.hashes = nil
	}
	scratches.Put(s)
}

// deal sorts hashes that differ only in their lowest width bits.
func deal(hashes, scratch []uint64, spare []uint32, width int) {
	const small = 24 // a bucket that insertion sort finishes
	take := min(bits.Len(uint(len(hashes))), mostBits, width)
	shift, mask := uint(width-take), uint64(1)<<take-1
	if len(spare) <= 1<<take {
		spare = make([]uint32, 1<<take+1)
	}
	ends, spare := spare[:1<<take+1], spare[1<<take+1:]
	clear(ends)
	for _, h := range hashes {
		ends[h>>shift&mask+1]++
	}
	for i := range 1 << take {
		ends[i+1] += ends[i]
	}
	for _, h := range hashes {
		bucket := h >> shift & mask
		scratch[ends[bucket]] = h
		ends[bucket]++
	}
	start := uint32(0)
	for _, end := range ends[:1<<take] {
		if end-start > small && shift > 0 {
			deal(scratch[start:end], hashes[start:end], spare, int(shift))
		}
		start = end
	}
	for i, h := range scratch[:len(hashes)] {
		for ; i > 0 && hashes[i-1] > h; i-- {
			hashes[i] = hashes[i-1]
		}
		hashes[i] = h
	}
}

// Shared counts the hashes that two ascending slices have in common.
func Shared(a, b []uint64) int {
	if len(a) > len(b) {
		a, b = b, a
	}
	shared := 0
	if len(a)*16 < len(b) {
		for _, h := range a {
			i, found := slices.BinarySearch(b, h)
			b = b[i:]
			if found {
				shared++
			}
		}
		return shared
	}
	for i, j := 0, 0; i < len(a) && j < len(b); {
		_, less := bits.Sub64(a[i], b[j], 0)
		_, more := bits.Sub64(b[j], a[i], 0)
		i, j, shared = i+1-int(more), j+1-int(less), shared+1-int(less|more)
	}
	return shared
}

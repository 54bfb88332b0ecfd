package index

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A found is a match before its key and bounds are looked up.
type found struct {
	overlap                float64
	order                  int64 // sorts as the key does, though texts may tie
	id                     uint32
	bufferHits, sampleHits uint32
	tier                   uint32
}

// rank puts the best match first, and equal ones in order of key. Sorting plain
// integers is several times faster than calling a comparison, so the leading
// bits of overlap and key are sorted first; that seldom leaves anything to do.
func (s *searcher) rank() {
	if len(s.found) > 12 {
		s.presort()
	}
	key := func(id uint32) Key { return s.cache.records[id/blockEntries].Load().keys.at(id % blockEntries) }
	compare := func(a, b found) int {
		switch {
		case a.overlap > b.overlap:
			return -1
		case a.overlap < b.overlap:
			return 1
		case a.order != b.order:
			return cmp.Compare(a.order, b.order)
		}
		return key(a.id).Compare(key(b.id))
	}
	for i := 1; i < len(s.found); i++ {
		if a, b := &s.found[i-1], &s.found[i]; a.overlap < b.overlap || a.overlap == b.overlap && a.order >= b.order {
			slices.SortFunc(s.found, compare)
			return
		}
	}
}

func (s *searcher) presort() {
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for i := range s.found {
		least, most = min(least, s.found[i].order), max(most, s.found[i].order)
	}
	spread, placeBits := bits.Len64(uint64(most-least)), bits.Len(uint(len(s.found)))
	keyBits := min(spread, (64-placeBits)/2)
	scale := math.Ldexp(0.5, 64-placeBits-keyBits) / s.size
	s.ranks = s.ranks[:0]
	for i := range s.found {
		f := &s.found[i]
		rank := uint64(int64((s.size-lesser(f.overlap, s.size))*scale))<<keyBits | uint64(f.order-least)>>(spread-keyBits)
		s.ranks = append(s.ranks, rank<<placeBits|uint64(i))
	}
	slices.Sort(s.ranks)
	sorted := s.spare[:0]
	for _, rank := range s.ranks {
		sorted = append(sorted, s.found[rank&(1<<placeBits-1)])
	}
	s.found, s.spare = sorted, s.found
}

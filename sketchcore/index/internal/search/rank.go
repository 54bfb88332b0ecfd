package search

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A found is a match before its key and bounds are looked up.
type found struct {
	overlap                float64
	order                  int64 // sorts as the key does, though texts may tie
	ID                     uint32
	bufferHits, sampleHits uint32
	probed, passed         uint32
	fill                   float32
	tier                   uint8
}

// evidence returns what the record's estimate was made from.
func (f *found) evidence(residual uint32) estimate.Evidence {
	return estimate.Evidence{
		BufferHits: float64(f.bufferHits), SampleHits: float64(f.sampleHits), Residual: float64(residual),
		Probe: estimate.Probe{Probed: float64(f.probed), Passed: float64(f.passed), Fill: float64(f.fill)},
	}
}

// rank puts the best match first, and equal ones in order of key. Sorting plain
// integers is several times faster than calling a comparison, so the leading
// bits of overlap and key are sorted first; that seldom leaves anything to do.
func (s *Searcher) rank() {
	if len(s.Found) > 12 {
		s.presort()
	}
	key := func(id uint32) format.Key {
		return s.cache.records[id/format.BlockEntries].Load().Keys.At(id % format.BlockEntries)
	}
	compare := func(a, b found) int {
		switch {
		case a.overlap > b.overlap:
			return -1
		case a.overlap < b.overlap:
			return 1
		case a.order != b.order:
			return cmp.Compare(a.order, b.order)
		}
		return key(a.ID).Compare(key(b.ID))
	}
	for i := 1; i < len(s.Found); i++ {
		if a, b := &s.Found[i-1], &s.Found[i]; a.overlap < b.overlap || a.overlap == b.overlap && a.order >= b.order {
			slices.SortFunc(s.Found, compare)
			return
		}
	}
}

func (s *Searcher) presort() {
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for i := range s.Found {
		least, most = min(least, s.Found[i].order), max(most, s.Found[i].order)
	}
	spread, placeBits := bits.Len64(uint64(most-least)), bits.Len(uint(len(s.Found)))
	keyBits := min(spread, (64-placeBits)/2)
	scale := math.Ldexp(0.5, 64-placeBits-keyBits) / s.size
	s.ranks = s.ranks[:0]
	for i := range s.Found {
		f := &s.Found[i]
		rank := uint64(int64((s.size-estimate.Lesser(f.overlap, s.size))*scale))<<keyBits | uint64(f.order-least)>>(spread-keyBits)
		s.ranks = append(s.ranks, rank<<placeBits|uint64(i))
	}
	slices.Sort(s.ranks)
	sorted := s.spare[:0]
	for _, rank := range s.ranks {
		sorted = append(sorted, s.Found[rank&(1<<placeBits-1)])
	}
	s.Found, s.spare = sorted, s.Found
}

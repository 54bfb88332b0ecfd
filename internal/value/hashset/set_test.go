package hashset

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgainstMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var previous []uint64
	for range 300 {
		var s Set
		truth, limit, shift := map[uint64]bool{}, r.Uint64(), []int{0, 30, 54, 62}[r.IntN(4)]
		for range r.IntN(1 << r.IntN(13)) {
			h := r.Uint64() >> shift
			if s.Has(h) != truth[h] {
				t.Fatalf("Has(%d) = %v", h, s.Has(h))
			}
			if s.AddBelow([]uint64{h, h}, limit); h <= limit {
				truth[h] = true
			}
		}
		want := slices.Sorted(maps.Keys(truth))
		if got := s.Sorted(); !slices.Equal(got, want) || s.Len() != len(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		shared := 0
		for _, h := range previous {
			if truth[h] {
				shared++
			}
		}
		if got := Shared(previous, want); got != shared {
			t.Fatalf("Shared = %d, want %d", got, shared)
		}
		previous = want
	}
}

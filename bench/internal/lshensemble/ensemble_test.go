package lshensemble

import (
	"math"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/bench/internal/generate"
)

func plainSignature(s *Scheme, set []uint64) []uint32 {
	signature := slices.Repeat([]uint32{math.MaxUint32}, len(s.Addends))
	for i := range signature {
		for _, element := range set {
			signature[i] = min(signature[i], s.Multipliers[i]*mix(uint32(element))+s.Addends[i])
		}
	}
	return signature
}

func TestAgainstComparingEverySignature(t *testing.T) {
	records := generate.Shape{Records: 300, Smallest: 5, Largest: 200, SizeSkew: 1, Universe: 2000, ElementSkew: 1.1}.Draw()
	scheme := NewScheme(64, 0.5)
	ix := New(scheme, records, Cuts(records, 8))
	var signatures [][]uint32
	for _, record := range records {
		signatures = append(signatures, plainSignature(scheme, record))
	}
	for q, query := range records[:60] {
		var want []int32
		for id, record := range records {
			p := slices.IndexFunc(ix.partitions, func(p partition) bool { return p.largest >= len(record) })
			b := scheme.bandingFor(ix.partitions[p].largest, len(query))
			for band := range b.bands {
				if slices.Equal(signatures[id][band*b.rows:][:b.rows], signatures[q][band*b.rows:][:b.rows]) {
					want = append(want, int32(id))
					break
				}
			}
		}
		if got := slices.Sorted(slices.Values(ix.Search(query))); !slices.Equal(got, want) {
			t.Fatalf("query %d: got %v, want %v", q, got, want)
		}
	}
}

func TestPartitionsAgainstTryingEveryCut(t *testing.T) {
	sizes := []int{3, 3, 3, 4, 7, 7, 8, 15, 16, 16, 40, 41, 90, 300}
	cost := func(largest ...int) (sum float64) {
		for _, size := range sizes {
			at, _ := slices.BinarySearch(largest, size)
			sum += 1 - float64(size)/float64(largest[at])
		}
		return sum
	}
	got := partitionSizes(sizes, 3)
	for i, first := range sizes {
		for _, second := range sizes[i:] {
			if cost(first, second, 300) < cost(got...)-1e-9 {
				t.Fatalf("cuts at %d and %d are better than %v", first, second, got)
			}
		}
	}
	if got := partitionSizes([]int{5, 5, 9}, 3); !slices.Equal(got, []int{5, 9}) {
		t.Errorf("with fewer sizes than partitions: got %v", got)
	}
}

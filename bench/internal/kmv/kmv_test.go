package kmv

import (
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/bench/internal/generate"
)

// plainEstimate is the paper's formula, or the true overlap if both sets fit in k hashes.
func plainEstimate(a, b []uint64, k int) float64 {
	holders := map[uint64]int{}
	var union []uint64
	for _, hash := range slices.Concat(a, b) {
		holders[hash]++
		if holders[hash] == 1 {
			union = append(union, hash)
		}
	}
	if max(len(a), len(b)) <= k {
		return float64(len(a) + len(b) - len(union))
	}
	slices.Sort(union)
	shared := 0
	for _, hash := range union[:k] {
		shared += holders[hash] - 1
	}
	return float64(shared) / float64(k) * float64(k-1) / (float64(union[k-1]) / (1 << 64))
}

func TestAgainstAPlainMap(t *testing.T) {
	records := generate.Shape{Records: 80, Smallest: 10, Largest: 60, Universe: 150, ElementSkew: 0.8}.Draw()
	for _, k := range []int{2, 8, 30, 60} {
		ix := New(records, int64(4*k*len(records)))
		for _, query := range records[:20] {
			var want []int32
			for id, record := range records {
				if plainEstimate(record, query, k) >= 0.5*float64(len(query)) {
					want = append(want, int32(id))
				}
			}
			if got := ix.Search(query, 0.5); !slices.Equal(got, want) {
				t.Fatalf("k = %d: got %v, want %v", k, got, want)
			}
		}
	}
}

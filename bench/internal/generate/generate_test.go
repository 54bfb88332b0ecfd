package generate

import (
	"math"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
)

func TestRecordsHaveDistinctElementsAndEverySize(t *testing.T) {
	sizes := map[int]int{}
	for _, record := range (Shape{Records: 4000, Smallest: 10, Largest: 20, SizeSkew: 2, Universe: 50, ElementSkew: 1}).Draw() {
		sizes[len(record)]++
		slices.Sort(record)
		if len(slices.Compact(record)) != len(record) {
			t.Fatal("a record repeats an element")
		}
	}
	if ratio := float64(sizes[10]) / float64(sizes[20]); len(sizes) != 11 || math.Abs(ratio-4) > 0.8 {
		t.Errorf("sizes are %v, want 10 to 20 with the first four times as common as the last", sizes)
	}
}

func TestElementsFollowTheSkew(t *testing.T) {
	for _, skew := range []float64{0, 0.5, 1.2} {
		counts := map[uint64]float64{}
		for _, record := range (Shape{Records: 20000, Smallest: 1, Largest: 1, Universe: 10, ElementSkew: skew}).Draw() {
			counts[record[0]]++
		}
		if got := math.Log(counts[sketchcore.HashInt(1)]/counts[sketchcore.HashInt(8)]) / math.Log(8); math.Abs(got-skew) > 0.06 {
			t.Errorf("skew is %.2f, want %v", got, skew)
		}
	}
}

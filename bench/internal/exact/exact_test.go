package exact

import (
	"cmp"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/bench/internal/generate"
)

type answer struct{ record, overlap int }

func plainSearch(records [][]uint64, query []uint64, percent int) (answers []answer) {
	has := map[uint64]int{}
	for _, e := range query {
		has[e] = 1
	}
	for id, record := range records {
		overlap := 0
		for _, e := range record {
			overlap += has[e]
		}
		if overlap > 0 && 100*overlap >= percent*len(query) {
			answers = append(answers, answer{id, overlap})
		}
	}
	slices.SortStableFunc(answers, func(a, b answer) int { return cmp.Compare(b.overlap, a.overlap) })
	return answers
}

func TestAgainstAPlainMap(t *testing.T) {
	for name, shape := range map[string]generate.Shape{
		"no records":    {Smallest: 1, Largest: 5, Universe: 10},
		"empty records": {Records: 50, Largest: 3, Universe: 8},
		"dense":         {Records: 200, Smallest: 1, Largest: 25, Universe: 30},
		"sparse":        {Records: 500, Smallest: 1, Largest: 10, Universe: 3000},
		"skewed":        {Records: 300, Smallest: 1, Largest: 400, SizeSkew: 1.1, Universe: 2000, ElementSkew: 1.2},
	} {
		records := shape.Draw()
		// A larger universe gives queries with elements that no record has.
		shape.Records, shape.Universe = 40, 2*shape.Universe
		queries := slices.Concat(shape.Draw(), records[:min(len(records), 40)])
		indexes := map[string]Index{"counting": NewCounting(records), "PPjoin*": NewPPJoin(records), "FrequentSet": NewFrequentSet(records)}
		for _, query := range queries {
			for _, percent := range []int{7, 30, 50, 80, 100} {
				want := plainSearch(records, query, percent)
				for method, index := range indexes {
					var got []answer
					for _, m := range index.Search(query, float64(percent)/100) {
						got = append(got, answer{int(m.Record()), m.Overlap()})
					}
					if !slices.Equal(got, want) {
						t.Fatalf("%s on %s, %d%% of %d elements: got %v, want %v", method, name, percent, len(query), got, want)
					}
				}
			}
		}
	}
}

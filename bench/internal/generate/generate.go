// Package generate makes the GB-KMV paper's synthetic collections.
package generate

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Shape describes a collection. A skew is the exponent of a Zipf law, and 0 is uniform.
type Shape struct {
	Records           int
	Smallest, Largest int // record sizes; the smallest is the most likely
	SizeSkew          float64
	Universe          int // elements to draw from, which must be well above Largest
	ElementSkew       float64
}

// Draw returns the records, each of distinct hashes. They depend on the shape alone.
func (s Shape) Draw() [][]uint64 {
	random := rand.New(rand.NewPCG(2019, 2))
	size, element := zipf(random, s.Smallest, s.Largest, s.SizeSkew), zipf(random, 1, s.Universe, s.ElementSkew)
	records, lastIn := make([][]uint64, s.Records), slices.Repeat([]int{-1}, s.Universe+1)
	for id := range records {
		record := make([]uint64, 0, size())
		for len(record) < cap(record) {
			if e := element(); lastIn[e] != id {
				lastIn[e], record = id, append(record, sketchcore.HashInt(int64(e)))
			}
		}
		records[id] = record
	}
	return records
}

// zipf draws n from first to last in proportion to n^-skew. rand.Zipf needs a skew above 1.
func zipf(random *rand.Rand, first, last int, skew float64) func() int {
	if skew == 0 {
		return func() int { return first + random.IntN(last-first+1) }
	}
	cumulative, total := make([]float64, last-first+1), 0.0
	for i := range cumulative {
		total += math.Pow(float64(first+i), -skew)
		cumulative[i] = total
	}
	return func() int { return first + sort.SearchFloat64s(cumulative, random.Float64()*total) }
}

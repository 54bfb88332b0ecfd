// Package kmv is the paper's KMV baseline: every record keeps the same number of
// its smallest hashes, and the paper's estimator compares them.
package kmv

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// An Index serves one goroutine.
type Index struct {
	k        int
	sketches []*sketchcore.Sketch
	holders  map[uint64][]int32
	hashes   int64
}

// New shares the budget equally among the records, at 4 bytes a hash. The
// estimator needs two hashes a record, so Bytes may come to more.
func New(records [][]uint64, budget int64) *Index {
	ix := &Index{k: max(sketchcore.MinK, int(budget/4)/max(1, len(records))), holders: map[uint64][]int32{}}
	for id, record := range records {
		sketch := ix.sketch(record)
		ix.sketches, ix.hashes = append(ix.sketches, sketch), ix.hashes+int64(len(inplace.Hashes(sketch)))
		for _, hash := range inplace.Hashes(sketch) {
			ix.holders[hash] = append(ix.holders[hash], int32(id))
		}
	}
	return ix
}

func (ix *Index) sketch(set []uint64) *sketchcore.Sketch {
	b, err := sketchcore.NewBuilder(ix.k)
	if err != nil {
		panic(err)
	}
	b.Add(set...)
	return b.Sketch()
}

// Bytes is the space of the sketches, as the paper counts it.
func (ix *Index) Bytes() int64 { return 4 * ix.hashes }

// Search returns, ascending, the records estimated to hold the threshold of the query.
func (ix *Index) Search(query []uint64, threshold float64) (found []int32) {
	sketch := ix.sketch(query)
	for _, hash := range inplace.Hashes(sketch) { // with no hash in common the estimate is 0
		found = append(found, ix.holders[hash]...)
	}
	slices.Sort(found)
	return slices.DeleteFunc(slices.Compact(found), func(id int32) bool {
		comparison, _ := sketchcore.Compare(ix.sketches[id], sketch) // no plans, so no error
		shared, _ := comparison.PaperIntersection()
		return shared < threshold*float64(len(query))
	})
}

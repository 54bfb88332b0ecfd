package catalog

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Has reports whether the column has the value of a hash, and whether its profile can tell.
func (c *Column) Has(hash uint64) (has, known bool) {
	if c.Sketch == nil { // a reading that nobody has described yet
		return false, false
	}
	if c.Bitmap == nil && hash > c.Sketch.Limit() {
		if _, isMarker := slices.BinarySearch(marker.AllHashes, hash); isMarker && c.IsExact {
			return slices.Contains(c.Markers, hash), true
		}
		return false, false
	}
	return c.shared([]uint64{hash}) == 1, true
}

// Shared counts the values that two columns share, if both are whole in memory.
func Shared(from, to *Column) (shared int64, known bool) {
	switch {
	case !from.IsWhole() || !to.IsWhole():
		return 0, false
	case from.IsSmall():
		return to.shared(inplace.Hashes(from.Sketch)), true
	case to.IsSmall():
		return from.shared(inplace.Hashes(to.Sketch)), true
	}
	return from.Bitmap.Shared(to.Bitmap), true
}

// shared counts the ascending hashes that the column's bitmap has, or else its sketch.
func (c *Column) shared(hashes []uint64) int64 {
	if c.Bitmap != nil {
		return c.Bitmap.Members(hashes)
	}
	return int64(hashset.Shared(inplace.Hashes(c.Sketch), hashes))
}

// MissChance is the chance that each of the two tests on samples drops a pair
// whose true containment reaches a threshold below 1. At 1 they drop none.
const MissChance = 5e-7

// Needed is the fewest shared values with which n values reach the threshold.
func Needed(n int64, threshold float64) int64 {
	shared := max(1, int64(threshold*float64(n))-1)
	for float64(shared)/float64(n) < threshold {
		shared++
	}
	return shared
}

// Refuted reports whether the profiles show that c holds too little of q.
func Refuted(q, c *Column, threshold float64) bool {
	least := q.Distinct
	most := c.Distinct
	if !q.IsExact {
		least = int64(len(inplace.Hashes(q.Sketch))) + 1
	}
	if !c.IsExact {
		most = c.Values()
	}
	if most < Needed(least, threshold) || c.Extent.excludes(&q.Extent, threshold == 1) {
		return true
	}
	if q.IsSmall() && c.IsWhole() {
		return false // counting is as quick as estimating
	}
	if !c.IsWhole() && lacksTooMany(q, c, threshold) {
		return true
	}
	comparison, _ := sketchcore.Compare(c.Sketch, q.Sketch) // no plans, so no error
	if estimate, known := comparison.Containment(); !known || estimate >= threshold {
		return false
	}
	if threshold == 1 {
		return true
	}
	_, upper, _ := comparison.Bounds(1 - 2*MissChance)
	return upper < threshold
}

// HasSameSketch reports whether two columns seem to have the same values.
func (c *Column) HasSameSketch(other *Column) bool {
	return slices.Equal(inplace.Hashes(c.Sketch), inplace.Hashes(other.Sketch))
}

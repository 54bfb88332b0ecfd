package known

import (
	"math"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A packing is a column's values in a form that is quick to compare. Among many tables, each column of small
// numbers is compared with hundreds. Every hash stands for a whole number here, which for other values is a huge one.
type packing struct {
	sketch *sketchcore.Sketch
	// count is 0 unless the facts have every value.
	count, least, greatest int64
	// bitmap is nil unless the numbers lie close together.
	bitmap *catalog.Bitmap
}

// packing makes it once for each sketch.
func (c *Column) packing() *packing {
	p := c.packed.Load()
	if p != nil && p.sketch == c.Sketch {
		return p
	}
	p = &packing{sketch: c.Sketch, least: math.MaxInt64, greatest: math.MinInt64, bitmap: c.SmallBitmap()}
	if c.Bitmap != nil {
		values := c.Integers()
		p = &packing{sketch: c.Sketch, count: c.Bitmap.Count, least: values.Min(), greatest: values.Max(), bitmap: c.Bitmap}
	} else if c.IsSmall() {
		for _, hash := range inplace.Hashes(c.Sketch) {
			p.count++
			p.least = min(p.least, canon.Unhash(hash))
			p.greatest = max(p.greatest, canon.Unhash(hash))
		}
	}
	c.packed.Store(p)
	return p
}

// liesInRun reports whether the other's numbers are consecutive, as those of most keys are, and these lie between their ends.
func (p *packing) liesInRun(other *packing) bool {
	return p.count > 0 && other.bitmap != nil && other.greatest-other.least == other.count-1 && p.least >= other.least && p.greatest <= other.greatest
}

// IsPlainlyContained is true only if the container has all of the column's values. It looks at none of them.
func (p Pair) IsPlainlyContained() bool { return p.From.packing().liesInRun(p.To.packing()) }

// Has is that of the facts, and quicker for a column of small numbers.
func (c *Column) Has(hash uint64) (has, isKnown bool) {
	if bitmap := c.packing().bitmap; bitmap != nil {
		return bitmap.Members([]uint64{hash}) == 1, true
	}
	return c.Column.Has(hash)
}

// Shared counts the values that the two columns share, if the facts hold all values of both.
func (p Pair) Shared() (shared int64, isKnown bool) {
	const mostLookups = 8 // for each value of the other column, beyond which a search of the sketch is quicker
	switch from, to := p.From.packing(), p.To.packing(); {
	case from.count == 0 || to.count == 0:
	case from.liesInRun(to):
		return from.count, true
	case from.bitmap != nil && to.bitmap != nil:
		return from.bitmap.Shared(to.bitmap), true
	case to.bitmap != nil && from.count <= mostLookups*to.count:
		return to.bitmap.Members(inplace.Hashes(from.sketch)), true
	case from.bitmap != nil && to.count <= mostLookups*from.count:
		return from.bitmap.Members(inplace.Hashes(to.sketch)), true
	}
	return catalog.Shared(p.From.Column, p.To.Column)
}

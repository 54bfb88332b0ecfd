package tune

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// An element's level says how useful it is for the bits that it takes. One that
// is twice as useful is two levels higher.
const levels = 96

// A Pricing knows what each element is worth for its bits, and what all the
// elements above any level of worth would cost in each tier. That prices a plan
// without encoding it.
type Pricing struct {
	*collection.Collection
	plan      format.Plan
	weights   []float32 // 1/size, by record
	entryBits float64
	costs     [format.MaxTiers][levels + 1]float64 // bits of the elements at or above each level
	Total     float64

	frequencies []int64 // the lengths of the lists, for the paper's cost model
}

// Cuts give the level that an element needs to be in each tier's buffer. They
// never fall from one tier to the next.
type Cuts [format.MaxTiers]float64

// NewPricing prices the lists, or as much of each as within allows.
func NewPricing(ctx context.Context, c *collection.Collection, p format.Plan, within collection.ReachFunc) (*Pricing, error) {
	e := &Pricing{Collection: c, plan: p, weights: make([]float32, len(c.Sizes)), entryBits: SpareBits + 8}
	for id, size := range c.Sizes {
		e.weights[id] = 1 / float32(max(1, size))
	}
	err := c.Each(ctx, p.Width, func(fingerprint uint64, ids []uint32) error {
		if within != nil {
			ids = c.Within(ids, within(fingerprint, ids))
		}
		if len(ids) == 0 {
			return nil
		}
		if len(ids) > 1 || len(e.frequencies) < 1<<22 { // the model is only a starting point
			e.frequencies = append(e.frequencies, int64(len(ids)))
		}
		level, overhead := int(e.level(fingerprint, ids)), e.entryBits
		for t := 0; len(ids) > 0; t++ {
			if ids[0] < c.Tiers[t].End {
				n, _ := slices.BinarySearch(ids, c.Tiers[t].End)
				e.costs[t][level] += overhead + listBits(n, int(c.Tiers[t].End-format.EndOf(c.Tiers, t)))
				ids, overhead = ids[n:], 0
			}
		}
		return nil
	})
	for t := range c.Tiers {
		for level := levels - 1; level >= 0; level-- {
			e.costs[t][level] += e.costs[t][level+1]
		}
		e.Total += e.costs[t][0]
	}
	return e, err
}

// listBits approximates the packed size of n records out of universe.
func listBits(n, universe int) float64 {
	return min(float64(n)*(log2(float64(universe)/float64(n))+1.7), 1.1*float64(universe)+16)
}

// log2 is within 0.01 of the logarithm, in a tenth of the time.
func log2(x float64) float64 {
	raw := math.Float64bits(x)
	fraction := float64(raw&(1<<52-1)) / (1 << 52)
	return float64(int(raw>>52)-1023) + fraction*(1.346-0.346*fraction)
}

// level rates an element by the share of a typical query that it makes up,
// summed over its records, for each bit that a place in its list costs.
func (e *Pricing) level(fingerprint uint64, ids []uint32) float64 {
	stride, weight, seen := 1+len(ids)/128, 0.0, 0.0
	for i := 0; i < len(ids); i += stride {
		weight, seen = weight+float64(e.weights[ids[i]]), seen+1
	}
	n := float64(len(ids))
	// An element seen once recurs far less than half as often as one seen twice
	// (Good and Turing), hence the discount. The root favours rare elements:
	// records that share one are more often related.
	worth := weight / seen * (n - 0.8) * math.Sqrt(n) / (listBits(len(ids), len(e.Sizes)) + e.entryBits)
	// Many elements tie. Spreading them over a level lets a cut fall among them.
	dither := float64(fingerprint&0xff) / 256
	return min(max(2*log2(worth)+56+dither, 0), levels-1e-6)
}

// at interpolates a table that is indexed by level.
func at[T float32 | float64](table *[levels + 1]T, level float64) float64 {
	level = min(max(level, 0), levels-1e-9)
	i := int(level)
	return float64(table[i]) + (level-float64(i))*float64(table[i+1]-table[i])
}

// Cost returns the bits that a buffer with these cuts takes.
func (e *Pricing) Cost(c *Cuts) (bits float64) {
	for t := range e.Tiers {
		bits += at(&e.costs[t], c[t])
	}
	return bits
}

// CutsFor spends so many bits on a buffer, by moving all the cuts alike.
func (e *Pricing) CutsFor(offsets Cuts, bits float64) (c Cuts) {
	set := func(shift float64) {
		for t := range e.Tiers {
			c[t] = offsets[t] + shift
		}
	}
	low, high := -float64(levels), float64(levels)
	for i := 0; i < 30 && bits > 0; i++ {
		mid := (low + high) / 2
		set(mid)
		if e.Cost(&c) > bits {
			low = mid
		} else {
			high = mid
		}
	}
	set(high)
	return c
}

// reach applies cuts to an element whose first record is in the given tier.
func (e *Pricing) reach(c *Cuts, level float64, firstTier int) uint8 {
	reach := 0
	for reach < len(e.Tiers) && level >= c[reach] {
		reach++
	}
	if reach <= firstTier { // the list would be empty
		return 0
	}
	return uint8(reach)
}

// ReachFunc chooses each element's reach by these cuts.
func (e *Pricing) ReachFunc(c Cuts) collection.ReachFunc {
	return func(fingerprint uint64, ids []uint32) uint8 {
		if len(ids) == 0 {
			return 0
		}
		return e.reach(&c, e.level(fingerprint, ids), format.TierAt(e.Tiers, ids[0]))
	}
}

// A fingerprint has so many bits more than it takes to number the collection's
// elements. An absent element passes for a kept one at most once in 2^spareBits.
// Updates may use up all but minSpareBits.
const (
	SpareBits    = 10
	MinSpareBits = 3
)

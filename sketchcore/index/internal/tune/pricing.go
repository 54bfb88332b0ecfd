package tune

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A Pricing knows what all the elements above any level would cost in each tier.
// That prices a plan without encoding it.
type Pricing struct {
	*collection.Collection
	rater
	plan     format.Plan
	costs    byLevel // in bits
	postings byLevel
	Total    float64
}

// A byLevel has, for each tier, a sum over the elements at or above each level.
type byLevel [format.MaxTiers][levels + 1]float64

// Cuts give the level that an element needs to be in each tier's buffer. They
// never fall from one tier to the next.
type Cuts [format.MaxTiers]float64

// NewPricing prices the lists, or as much of each as within allows.
func NewPricing(ctx context.Context, c *collection.Collection, p format.Plan, within collection.ReachFunc) (*Pricing, error) {
	e := &Pricing{Collection: c, plan: p, rater: newRater(c)}
	spans := make([]struct{ costs, postings byLevel }, c.Lists.Spans())
	err := c.Walk(ctx, func(span collection.Span) error {
		own := &spans[span.Number]
		return span.Each(p.Width, func(fingerprint uint64, ids []uint32) {
			if within != nil {
				ids = c.Within(ids, within(fingerprint, ids))
			}
			if len(ids) == 0 {
				return
			}
			level, overhead := int(e.level(fingerprint, ids)), float64(entryBits)
			for t := 0; len(ids) > 0; t++ {
				if ids[0] < c.Tiers[t].End {
					n, _ := slices.BinarySearch(ids, c.Tiers[t].End)
					own.costs[t][level] += overhead + listBits(n, int(c.Tiers[t].End-format.EndOf(c.Tiers, t)))
					own.postings[t][level] += float64(n)
					ids, overhead = ids[n:], 0
				}
			}
		})
	})
	for t := range c.Tiers {
		for level := levels - 1; level >= 0; level-- {
			e.costs[t][level], e.postings[t][level] = e.costs[t][level+1], e.postings[t][level+1]
			for i := range spans {
				e.costs[t][level] += spans[i].costs[t][level]
				e.postings[t][level] += spans[i].postings[t][level]
			}
		}
		e.Total += e.costs[t][0]
	}
	return e, err
}

// at interpolates a table that is indexed by level.
func at[T uint32 | float64](table *[levels + 1]T, level float64) float64 {
	level = min(max(level, 0), levels-1e-9)
	i := int(level)
	return float64(table[i]) + (level-float64(i))*(float64(table[i+1])-float64(table[i]))
}

// Cost returns the bits that a buffer with these cuts takes.
func (e *Pricing) Cost(c *Cuts) (bits float64) {
	for t := range e.Tiers {
		bits += at(&e.costs[t], c[t])
	}
	return bits
}

// unbuffered returns the number of the records' elements that a buffer with these cuts leaves out.
func (e *Pricing) unbuffered(c *Cuts) (n float64) {
	for t := range e.Tiers {
		n += e.postings[t][0] - at(&e.postings[t], c[t])
	}
	return n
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

// A fingerprint has so many bits more than it takes to number the collection's
// elements. An absent element passes for a kept one at most once in 2^SpareBits.
// Updates may use up all but MinSpareBits.
const (
	SpareBits    = 10
	MinSpareBits = 3
)

// ReachFunc chooses each element's reach by these cuts.
func (e *Pricing) ReachFunc(c Cuts) collection.ReachFunc {
	return func(fingerprint uint64, ids []uint32) uint8 {
		if len(ids) == 0 {
			return 0
		}
		return e.reach(&c, e.level(fingerprint, ids), format.TierAt(e.Tiers, ids[0]))
	}
}

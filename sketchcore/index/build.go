package index

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"strconv"

	"github.com/gbkmv/gbkmv/sketchcore"
)

// A fingerprint has so many bits more than it takes to number the collection's
// elements. An absent element passes for a kept one at most once in 2^spareBits.
// Updates may use up all but minSpareBits.
const (
	spareBits    = 10
	minSpareBits = 3
)

// build returns the finished draft, with its quality measured.
func (c *collection) build(ctx context.Context, o *Options) (*draft, error) {
	limit := c.limit()
	if c.inherited != nil && len(o.Base) == 0 && o.Budget == (sketchcore.Budget{}) {
		limit = noCeiling
	} else if need := int64(len(c.sizes)) / 8; o.TargetF1 == 0 && c.elements() > 0 && c.budget.Bytes(c.elements()) < need {
		return nil, c.tooSmall(need, "their sizes")
	}
	d, exactBytes, err := c.choose(ctx, o, limit)
	if err != nil {
		return nil, err
	}
	if sampled := d.kept - d.buffered; sampled > 64 && uint64(sampled) > d.limit>>minSpareBits && d.width < 64 {
		return nil, errors.New("the collection has too many distinct elements for the plan's fingerprints: rebuild from the data, with a plan of its own")
	}
	if c.inherited == nil {
		d.id = d.digest
	}
	if !c.whole {
		c.carryQuality(d, o.Base[0])
		return d, nil
	}
	d.exactBytes = exactBytes
	if d.quality.Queries == 0 {
		err = c.measure(ctx, d)
	}
	return d, err
}

func (c *collection) choose(ctx context.Context, o *Options, limit int64) (d *draft, exactBytes int64, err error) {
	paper := o.Layout == Paper || c.inherited != nil && c.inherited.layout == Paper
	var full *draft
	if c.whole {
		ceiling := limit
		if o.TargetF1 > 0 {
			ceiling = noCeiling
		} else if paper || c.inherited != nil {
			ceiling = 0
		}
		if full, err = c.encode(ctx, c.completePlan(c.width), noBuffer, ceiling); err != nil {
			return nil, 0, err
		}
		exactBytes = full.size + full.kept*int64(64-c.width)/8
	}
	switch {
	case paper:
		d, err = c.buildPaper(ctx, o, limit)
	case c.inherited != nil:
		d, err = c.buildInherited(ctx, limit)
	case o.TargetF1 > 0:
		d, err = c.buildForTarget(ctx, full, o.TargetF1)
	default:
		d, err = c.buildWithin(ctx, full, limit, nil)
	}
	return d, exactBytes, err
}

func (c *collection) completePlan(width uint) plan {
	p := plan{width: width, tiering: c.tiering, models: defaultModels}
	p.setTau(1)
	return p
}

func (c *collection) narrowest() uint {
	return min(c.width, uint(bits.Len64(uint64(c.lists.Elements)))+spareBits)
}

// buildWithin returns the most accurate index of at most limit bytes: the full
// one, or every element under a shorter fingerprint, or a choice of elements.
func (c *collection) buildWithin(ctx context.Context, full *draft, limit int64, t *tuner) (*draft, error) {
	for d := full; ; {
		if d.size <= limit {
			return d, nil
		}
		if t == nil {
			d.tape.Free()
		}
		excess := uint(min(64, 8*(d.size-limit)/max(1, d.kept)+1))
		if d.width < c.narrowest()+excess {
			break
		}
		var err error
		if d, err = c.encode(ctx, c.completePlan(d.width-excess), noBuffer, limit); err != nil {
			return nil, err
		}
	}
	if t == nil {
		var err error
		if t, err = c.newTuner(ctx, full); err != nil {
			return nil, err
		}
	}
	bits := t.startAt(limit)
	if err := t.tune(ctx, bits); err != nil {
		return nil, err
	}
	d, err := c.fit(ctx, limit, bits, t.total, t.planFor)
	return d, err
}

func (c *collection) buildPaper(ctx context.Context, o *Options, limit int64) (*draft, error) {
	p := c.completePlan(paperWidth)
	if p.layout = Paper; c.inherited != nil {
		p = c.inherited.plan
	}
	if limit == noCeiling && c.inherited != nil {
		return c.buildInherited(ctx, limit)
	}
	p, reach, err := c.planPaper(ctx, p, o.Buffer)
	if err != nil {
		return nil, err
	}
	// Keys and sizes seldom outgrow their allowance, but then tau gives way.
	return c.fit(ctx, limit, 1, 1, func(share float64) (plan, reachFunc) {
		lower := p
		lower.setTau(share * p.tau())
		return lower, reach
	})
}

// fit returns the draft for the largest x up to most whose file is within
// limit, or one that wastes under 0.5% of it. It starts from the guess x, and
// relies on the size growing with x, roughly in proportion.
func (c *collection) fit(ctx context.Context, limit int64, x, most float64, planFor func(x float64) (plan, reachFunc)) (*draft, error) {
	const rounds = 10
	var best *draft
	lowX, lowSize, highX, highSize := 0.0, 0.0, math.Inf(1), 0.0
	for round := 0; ; round++ {
		p, reach := planFor(x)
		d, err := c.encode(ctx, p, reach, limit)
		if err != nil {
			return nil, err
		}
		if d.size <= limit {
			if best != nil {
				best.tape.Free()
			}
			best, lowX, lowSize = d, x, float64(d.size)
		} else {
			d.tape.Free()
			if x == 0 {
				return nil, c.tooSmall(c.budget.Bytes(c.elements())+d.size-limit, "their keys and sizes")
			}
			if highX, highSize = x, float64(d.size); best == nil {
				lowSize = min(float64(d.length-d.recordBlocks[0]), 0.99*float64(limit))
			}
		}
		goal := 0.998 * float64(limit)
		switch {
		case best != nil && (lowSize >= 0.995*float64(limit) || lowX >= most || round >= rounds):
			return best, nil
		case round >= rounds:
			x = 0
		case math.IsInf(highX, 1):
			fixed := float64(d.length - d.recordBlocks[0])
			x = min(most, x*max(1.002, (goal-fixed)/max(1, lowSize-fixed)))
		default:
			step := (goal - lowSize) / (highSize - lowSize)
			if round >= 4 { // the size is not smooth here, so bisect
				step = min(max(step, 0.3), 0.7)
			}
			x = lowX + (highX-lowX)*max(0, step)
		}
	}
}

// buildForTarget bisects on the size of the file. It asks the measured F1 to
// clear the target by its own standard error, so that other queries reach it too.
func (c *collection) buildForTarget(ctx context.Context, full *draft, target float64) (*draft, error) {
	best := full
	if target < 1 && c.elements() > 0 {
		t, err := c.newTuner(ctx, full)
		if err != nil {
			return nil, err
		}
		// No index is smaller than its records, whose residuals may double them.
		low := float64(2*(full.length-full.recordBlocks[0]) + 1024)
		for high := float64(full.size); high > 1.02*low; {
			limit := math.Sqrt(low * high)
			d, err := c.buildWithin(ctx, full, int64(limit), t)
			if err != nil {
				return nil, err
			}
			if err := c.measure(ctx, d); err != nil {
				return nil, err
			}
			if d.quality.Queries > 0 && d.quality.F1-d.standardError >= target {
				best, d, high = d, best, limit
			} else {
				low = limit
			}
			if d != full {
				d.tape.Free()
			}
		}
	}
	// Updates keep the size that was found, in proportion to the data.
	budget := "exact"
	if !best.exact() {
		budget = strconv.FormatFloat(min(1, float64(best.size)/float64(4*max(1, c.elements()))), 'g', 3, 64)
	}
	var err error
	best.budget, err = sketchcore.ParseBudget(budget)
	return best, err
}

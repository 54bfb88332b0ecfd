package index

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"strconv"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/tune"
)

// build returns the finished draft, with its quality measured.
func (c *job) build(ctx context.Context, o *Options) (*format.Draft, error) {
	limit := c.limit()
	if c.inherited != nil && len(o.Base) == 0 && o.Budget == (sketchcore.Budget{}) {
		limit = format.NoCeiling
	} else if need := int64(len(c.Sizes)) / 8; o.TargetF1 == 0 && c.Elements() > 0 && c.Budget.Bytes(c.Elements()) < need {
		return nil, c.tooSmall(need, "their sizes")
	}
	d, exactBytes, err := c.choose(ctx, o, limit)
	if err != nil {
		return nil, err
	}
	if sampled := d.Kept - d.Buffered; sampled > 64 && uint64(sampled) > d.Limit>>tune.MinSpareBits && d.Width < 64 {
		return nil, errors.New("the collection has too many distinct elements for the plan's fingerprints: rebuild from the data, with a plan of its own")
	}
	if c.inherited == nil {
		d.ID = d.Digest
	}
	if !c.whole {
		c.carryQuality(d, o.Base[0].reader.File)
		return d, nil
	}
	d.ExactBytes = exactBytes
	if d.Quality.Queries == 0 {
		err = c.measure(ctx, d)
	}
	return d, err
}

func (c *job) choose(ctx context.Context, o *Options, limit int64) (d *format.Draft, exactBytes int64, err error) {
	paper := o.Layout == Paper || c.inherited != nil && c.inherited.Layout == format.Paper
	var full *format.Draft
	if c.whole {
		ceiling := limit
		if o.TargetF1 > 0 {
			ceiling = format.NoCeiling
		} else if paper || c.inherited != nil {
			ceiling = 0
		}
		full, err = c.Encode(ctx, c.completePlan(c.Width), collection.NoBuffer, ceiling)
		if err != nil {
			return nil, 0, err
		}
		exactBytes = full.Size + full.Kept*int64(64-c.Width)/8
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

func (c *job) completePlan(width uint) format.Plan {
	p := format.Plan{Width: width, Tiering: c.Tiering, Models: format.DefaultModels}
	p.SetTau(1)
	return p
}

func (c *job) narrowest() uint {
	return min(c.Width, uint(bits.Len64(uint64(c.Lists.Elements)))+tune.SpareBits)
}

// buildWithin returns the most accurate index of at most limit bytes: the full
// one, or every element under a shorter fingerprint, or a choice of elements.
func (c *job) buildWithin(ctx context.Context, full *format.Draft, limit int64, t *tune.Tuner) (*format.Draft, error) {
	for d := full; ; {
		if d.Size <= limit {
			return d, nil
		}
		if t == nil {
			d.Tape.Free()
		}
		excess := uint(min(64, 8*(d.Size-limit)/max(1, d.Kept)+1))
		if d.Width < c.narrowest()+excess {
			break
		}
		var err error
		d, err = c.Encode(ctx, c.completePlan(d.Width-excess), collection.NoBuffer, limit)
		if err != nil {
			return nil, err
		}
	}
	if t == nil {
		var err error
		t, err = c.newTuner(ctx, full)
		if err != nil {
			return nil, err
		}
	}
	bits := t.StartAt(limit)
	if err := t.Tune(ctx, bits); err != nil {
		return nil, err
	}
	d, err := c.fit(ctx, limit, bits, t.Total, t.PlanFor)
	return d, err
}

func (c *job) buildPaper(ctx context.Context, o *Options, limit int64) (*format.Draft, error) {
	p := c.completePlan(format.PaperWidth)
	p.Layout = format.Paper
	if c.inherited != nil {
		p = c.inherited.Plan
	}
	if limit == format.NoCeiling && c.inherited != nil {
		return c.buildInherited(ctx, limit)
	}
	p, reach, err := c.planPaper(ctx, p, o.Buffer)
	if err != nil {
		return nil, err
	}
	// Keys and sizes seldom outgrow their allowance, but then tau gives way.
	return c.fit(ctx, limit, 1, 1, func(share float64) (format.Plan, collection.ReachFunc) {
		lower := p
		lower.SetTau(share * p.Tau())
		return lower, reach
	})
}

// fit returns the draft for the largest x up to most whose file is within
// limit, or one that wastes under 0.5% of it. It starts from the guess x, and
// relies on the size growing with x, roughly in proportion.
func (c *job) fit(ctx context.Context, limit int64, x, most float64, planFor func(x float64) (format.Plan, collection.ReachFunc)) (*format.Draft, error) {
	const rounds = 10
	var best *format.Draft
	lowX, lowSize, highX, highSize := 0.0, 0.0, math.Inf(1), 0.0
	for round := 0; ; round++ {
		p, reach := planFor(x)
		d, err := c.Encode(ctx, p, reach, limit)
		if err != nil {
			return nil, err
		}
		if d.Size <= limit {
			if best != nil {
				best.Tape.Free()
			}
			best, lowX, lowSize = d, x, float64(d.Size)
		} else {
			d.Tape.Free()
			if x == 0 {
				return nil, c.tooSmall(c.Budget.Bytes(c.Elements())+d.Size-limit, "their keys and sizes")
			}
			highX, highSize = x, float64(d.Size)
			if best == nil {
				lowSize = min(float64(d.Length-d.RecordBlocks[0]), 0.99*float64(limit))
			}
		}
		goal := 0.998 * float64(limit)
		switch {
		case best != nil && (lowSize >= 0.995*float64(limit) || lowX >= most || round >= rounds):
			return best, nil
		case round >= rounds:
			x = 0
		case math.IsInf(highX, 1):
			fixed := float64(d.Length - d.RecordBlocks[0])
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
func (c *job) buildForTarget(ctx context.Context, full *format.Draft, target float64) (*format.Draft, error) {
	best := full
	if target < 1 && c.Elements() > 0 {
		t, err := c.newTuner(ctx, full)
		if err != nil {
			return nil, err
		}
		// No index is smaller than its records, whose residuals may double them.
		low := float64(2*(full.Length-full.RecordBlocks[0]) + 1024)
		for high := float64(full.Size); high > 1.02*low; {
			limit := math.Sqrt(low * high)
			d, err := c.buildWithin(ctx, full, int64(limit), t)
			if err != nil {
				return nil, err
			}
			if err := c.measure(ctx, d); err != nil {
				return nil, err
			}
			if d.Quality.Queries > 0 && d.Quality.F1-d.StandardError >= target {
				best, d, high = d, best, limit
			} else {
				low = limit
			}
			if d != full {
				d.Tape.Free()
			}
		}
	}
	// Updates keep the size that was found, in proportion to the data.
	budget := "exact"
	if !best.Exact() {
		budget = strconv.FormatFloat(min(1, float64(best.Size)/float64(4*max(1, c.Elements()))), 'g', 3, 64)
	}
	var err error
	best.Budget, err = sketchcore.ParseBudget(budget)
	return best, err
}

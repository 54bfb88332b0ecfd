package index

import (
	"context"
	"errors"
	"math/bits"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/tune"
)

// A draft is a candidate for the index.
type draft struct {
	*collection.Draft
	x           float64              // what fit found
	unseenReach collection.ReachFunc // nil unless the tuner chose the buffer
	measured    bool
}

func (c *job) encode(ctx context.Context, p format.Plan, reach collection.ReachFunc, ceiling int64) (*draft, error) {
	d, err := c.Encode(ctx, p, reach, ceiling)
	return &draft{Draft: d}, err
}

// build returns the finished draft, with its quality measured.
func (c *job) build(ctx context.Context, o *Options) (*draft, error) {
	limit := c.limit()
	if c.inherited != nil && len(o.Base) == 0 && o.Budget == (sketchcore.Budget{}) {
		limit = format.NoCeiling
	} else if need := int64(len(c.Sizes)) / 8; o.TargetF1 == 0 && c.Elements() > 0 && c.Budget.Bytes(c.Elements()) < need {
		return nil, c.tooSmall(need, "their sizes")
	}
	allowed := limit
	if c.mayBeExact(o) && c.Elements() <= shortRecord*int64(len(c.Sizes)) {
		allowed = format.NoCeiling
	}
	d, exactBytes, err := c.choose(ctx, o, allowed)
	if err != nil {
		return nil, err
	}
	if allowed > limit && d.Size > limit {
		d.Budget = exactBudget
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
	if !d.measured {
		_, err = c.measure(ctx, d)
	}
	if err == nil && c.mayBeExact(o) && isPoor(&d.Quality) {
		d.Tape.Free()
		c.Budget, c.sample, c.tuner = exactBudget, nil, nil
		return c.build(ctx, o)
	}
	return d, err
}

func (c *job) choose(ctx context.Context, o *Options, limit int64) (d *draft, exactBytes int64, err error) {
	paper := o.Layout == Paper || c.inherited != nil && c.inherited.Layout == format.Paper
	var full *draft
	if c.whole {
		ceiling := limit
		if o.TargetF1 > 0 {
			ceiling = format.NoCeiling
		} else if paper || c.inherited != nil {
			ceiling = 0
		}
		full, err = c.encode(ctx, c.completePlan(c.Width), collection.NoBuffer, ceiling)
		if err != nil {
			return nil, 0, err
		}
		exactBytes = full.Size
		if c.Width < 64 {
			exactBytes = scaledExactBytes(o.Base[0].reader.File, c.Elements())
		}
	}
	switch {
	case paper:
		d, err = c.buildPaper(ctx, o, limit)
	case c.inherited != nil:
		d, err = c.buildInherited(ctx, limit)
	case o.TargetF1 > 0:
		d, err = c.buildForTarget(ctx, full, o.TargetF1)
	default:
		d, err = c.buildWithin(ctx, full, limit, false)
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
func (c *job) buildWithin(ctx context.Context, full *draft, limit int64, keepFull bool) (*draft, error) {
	for d := full; ; {
		if d.Size <= limit {
			return d, nil
		}
		if d != full || !keepFull {
			d.Tape.Free()
		}
		excess := uint(min(64, 8*(d.Size-limit)/max(1, d.Kept)+1))
		if d.Width < c.narrowest()+excess {
			break
		}
		var err error
		d, err = c.encode(ctx, c.completePlan(d.Width-excess), collection.NoBuffer, limit)
		if err != nil {
			return nil, err
		}
	}
	if c.tuner == nil {
		err := c.drawSample(ctx)
		if err == nil {
			c.tuner, err = c.sample.NewTuner(ctx, c.completePlan(c.narrowest()), full.Draft)
		}
		if err != nil {
			return nil, err
		}
	}
	t := c.tuner
	bits := t.StartAt(limit)
	if err := t.Tune(ctx, bits); err != nil {
		return nil, err
	}
	d, err := c.fit(ctx, limit, bits, t.Total, t.PlanFor)
	if err == nil {
		d.unseenReach = t.UnseenReach(d.x)
	}
	return d, err
}

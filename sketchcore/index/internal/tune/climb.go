package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A candidate is a shape that has been tried, with the model that suited it.
type candidate struct {
	shape  shape
	spread Cuts
	model  estimate.Model
	score  float64
}

// The score has more than one peak, so these shapes are tried before the climb.
var corners = []shape{{0, fitted, 0}, {0, fitted + 1, 0}, {0, 1, 0}, {2, fitted, 0}, {5, 0, 0}, {2, fitted, 2}, {5, 0, 3}}

// Shapes are told apart on about so many trials, and so many of the best are then
// tried on all.
const (
	quickTrials = 1000
	finalists   = 3
)

// A shape and its models also serve sizes within this factor of the one they were
// tuned for. That spares the last steps of a search for a target F1.
const sizeTolerance = 1.15

// Tune climbs from the current shape to the best that it can reach, and then
// calibrates the models for it.
func (t *Tuner) Tune(ctx context.Context, bits float64) error {
	if bits < t.tunedFor*sizeTolerance && t.tunedFor < bits*sizeTolerance {
		return nil
	}
	t.tunedFor = bits
	stride := 1 + len(t.trials)/quickTrials
	tried := t.climb(ctx, bits, stride)
	if t.err != nil {
		return t.err
	}
	best := tried[0]
	if stride > 1 {
		best.score = math.Inf(-1)
		for _, c := range tried[:min(len(tried), finalists)] {
			t.rate(ctx, &c, bits, 1)
			if c.score > best.score {
				best = c
			}
		}
	}
	t.shape, t.spread = best.shape, best.spread
	p, cuts := t.split(t.shape, t.spread, bits)
	t.observe(ctx, p, cuts, format.Searching, 1)
	m, score := t.calibrate(ctx, best.model, 2)
	if other, better := t.calibrate(ctx, estimate.CautiousModel, 2); better > score {
		m = other
	}
	t.observe(ctx, p, cuts, format.Joining, 1)
	t.plan.Models[format.Searching] = m
	t.plan.Models[format.Joining], _ = t.calibrate(ctx, m, 2)
	return t.err
}

// climb returns the shapes that it tried, best first.
func (t *Tuner) climb(ctx context.Context, bits float64, stride int) (tried []candidate) {
	best := candidate{model: t.plan.Models[format.Searching], score: math.Inf(-1)}
	try := func(s shape) bool {
		if !s.valid() || t.err != nil || slices.ContainsFunc(tried, func(c candidate) bool { return c.shape == s }) {
			return false
		}
		c := candidate{shape: s, spread: t.offsets(s, (1-shares[s.share])*(1-signings[s.signing])*bits), model: best.model}
		t.rate(ctx, &c, bits, stride)
		tried = append(tried, c)
		if c.score <= best.score {
			return false
		}
		best = c
		return true
	}
	try(t.shape)
	for _, s := range corners {
		try(s)
	}
	for moved := true; moved; {
		moved = false
		for _, step := range []shape{{0, 1, 0}, {0, -1, 0}, {-1, 0, 0}, {1, 0, 0}, {0, 0, 1}, {0, 0, -1}} {
			for try(shape{best.shape.share + step.share, best.shape.slope + step.slope, best.shape.signing + step.signing}) {
				moved = true
			}
		}
	}
	slices.SortStableFunc(tried, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return tried
}

// rate scores a candidate on every so many trials, after one round of calibration.
func (t *Tuner) rate(ctx context.Context, c *candidate, bits float64, stride int) {
	p, cuts := t.split(c.shape, c.spread, bits)
	if c.shape.signing > 0 && p.Density < 256*leastDensity {
		c.score = math.Inf(-1)
		return
	}
	t.observe(ctx, p, cuts, format.Searching, stride)
	c.model, c.score = t.calibrate(ctx, c.model, 1)
	t.observe(ctx, p, cuts, format.Joining, stride)
	c.score += joinWeight*t.score(ctx, &c.model) + sampleBonus*log2(shares[c.shape.share]*(1-signings[c.shape.signing]))
}

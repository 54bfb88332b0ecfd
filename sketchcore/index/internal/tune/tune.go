// Package tune decides which elements an index keeps when they do not all fit,
// by trying plans on queries drawn from the records, and measures the result.
package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A Tuner chooses the shape of a plan and the parameters of its model, by how
// well they answer the sample's tuning queries.
type Tuner struct {
	*Pricing
	sample   *Sample
	shape    shape
	spread   Cuts                                 // the shape's offsets
	gains    [format.MaxTiers][levels + 1]float64 // the score that the elements at or above each level bring
	trials   []trial
	profiles []profile
	rated    []rated // by place in the sample
	scale    float64 // modelled bits to a byte of the dictionary and lists
	fixed    float64 // the bytes that the records will take

	// The trials as the plan under test sees them.
	use      format.Use
	views    []estimate.View
	open     []openPair
	outcomes []outcome
}

type rated struct {
	level     float64
	firstTier int
}

// The values tried for each of the model's parameters.
var ladders = [][]float64{
	{0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1},
	{0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 2.5},
	{0, 0.5, 1, 2, 4, 8},
	{0, 1e-5, 1e-4, 3e-4, 1e-3, 2e-3, 4e-3, 8e-3},
	{0, 1, 2, 4, 8, 16, 32},
	{0, 0.25, 0.5, 1, 2},
	{3, 4, 6, 8, 12, 16, 24},
}

// NewTuner prepares to tune plans that start from p. The full draft keeps every element.
func (s *Sample) NewTuner(ctx context.Context, p format.Plan, full *format.Draft) (*Tuner, error) {
	c := s.of
	e, err := NewPricing(ctx, c, p, nil)
	if err != nil {
		return nil, err
	}
	t := &Tuner{Pricing: e, sample: s, shape: shape{share: -1}}
	records := full.Length - full.RecordBlocks[0]
	t.scale = e.Total / max(1, float64(full.Size-records-full.Kept*int64(full.Width-e.plan.Width)/8))
	t.fixed = float64(records) + float64(len(c.Sizes))/2 // the full draft has no residuals
	if err := t.prepareTrials(ctx); err != nil {
		return nil, err
	}
	t.findGains()
	return t, nil
}

// StartAt guesses the bits that a file of limit bytes can spend. The first time,
// it also takes the split between buffer and sample from the paper's cost model.
func (t *Tuner) StartAt(limit int64) float64 {
	if t.shape.share < 0 {
		frequencies := slices.SortedFunc(slices.Values(t.frequencies), func(a, b int64) int { return cmp.Compare(b, a) })
		records := int64(len(t.Sizes))
		share := 1 - float64(sketchcore.BufferSize(frequencies, records, limit))*float64(records)/8/float64(limit)
		step, _ := slices.BinarySearch(shares, share)
		t.shape.share = min(step, len(shares)-1)
	}
	return min(t.Total, t.scale*max(float64(limit)-t.fixed, 0.02*float64(limit)))
}

func (t *Tuner) split(share float64, spread Cuts, bits float64) (format.Plan, Cuts) {
	p, c := t.plan, t.CutsFor(spread, (1-share)*bits)
	buffer := t.Cost(&c)
	p.SetTau((bits - buffer) / max(t.Total-buffer, 1e-9))
	return p, c
}

// PlanFor returns the plan of the tuned shape that spends so many bits.
func (t *Tuner) PlanFor(bits float64) (format.Plan, collection.ReachFunc) {
	p, c := t.split(shares[t.shape.share], t.spread, bits)
	return p, t.ReachFunc(c)
}

// Tune climbs from the current shape to the best that it can reach, and then
// calibrates the models for it.
func (t *Tuner) Tune(ctx context.Context, bits float64) error {
	stride := 1 + len(t.trials)/900 // shapes differ more than models do, so fewer trials tell them apart
	tried := map[shape]bool{}
	best := math.Inf(-1)
	try := func(s shape) bool {
		if !s.valid() || tried[s] || ctx.Err() != nil {
			return false
		}
		tried[s] = true
		spread := t.offsets(s, (1-shares[s.share])*bits)
		p, c := t.split(shares[s.share], spread, bits)
		t.observe(p, c, format.Searching, stride)
		m, score := t.calibrate(p.Models[format.Searching], 1)
		t.observe(p, c, format.Joining, stride)
		score += joinWeight*t.score(&m) + sampleBonus*log2(shares[s.share])
		if score <= best {
			return false
		}
		t.shape, t.spread, t.plan.Models[format.Searching], best = s, spread, m, score
		return true
	}
	// The score has more than one peak, so the corners are tried first.
	for _, s := range []shape{t.shape, {1, fitted}, {1, 2}, {len(shares) - 2, 0}} {
		try(s)
	}
	for moved := true; moved; {
		moved = false
		for _, step := range []shape{{0, 1}, {0, -1}, {-1, 0}, {1, 0}} {
			for try(shape{t.shape.share + step.share, t.shape.slope + step.slope}) {
				moved = true
			}
		}
	}
	p, c := t.split(shares[t.shape.share], t.spread, bits)
	t.observe(p, c, format.Searching, 1)
	m, score := t.calibrate(t.plan.Models[format.Searching], 3)
	if other, better := t.calibrate(estimate.CautiousModel, 3); better > score {
		m = other
	}
	t.observe(p, c, format.Joining, stride)
	t.plan.Models[format.Searching] = m
	t.plan.Models[format.Joining], _ = t.calibrate(m, 2)
	return ctx.Err()
}

// calibrate moves each parameter in turn along its ladder for as long as the
// score improves, for at most so many rounds.
func (t *Tuner) calibrate(m estimate.Model, rounds int) (estimate.Model, float64) {
	best := t.score(&m)
	for improved := true; improved && rounds > 0; rounds-- {
		improved = false
		for i, parameter := range m.Parameters() {
			start, _ := slices.BinarySearch(ladders[i], *parameter)
			kept := start
			for _, direction := range []int{1, -1} {
				for step := start + direction; step >= 0 && step < len(ladders[i]) && (kept == step-direction); step += direction {
					*parameter = ladders[i][step]
					if score := t.score(&m); score > best {
						best, kept, improved = score, step, true
					}
				}
			}
			*parameter = ladders[i][kept]
		}
	}
	return m, best
}

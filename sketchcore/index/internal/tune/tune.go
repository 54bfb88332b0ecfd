// Package tune decides which elements an index keeps when they do not all fit,
// by trying plans on queries drawn from the records, and measures the result.
package tune

import (
	"context"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// A Tuner chooses the shape of a plan and the parameters of its model, by how
// well they answer the sample's tuning queries.
type Tuner struct {
	*Pricing
	sample   *Sample
	shape    shape
	spread   Cuts    // the shape's offsets
	tunedFor float64 // the bits for which the shape was chosen
	gains    gains
	trials   []trial
	profiles []profile
	rated    []rated // by place in the sample
	scale    float64 // modelled bits to a byte of the dictionary and lists
	fixed    float64 // the bytes that the records will take

	// The trials as the plan under test sees them.
	use      format.Use
	signed   bool
	observed parallel.Scratch[observation]
	err      error
}

// NewTuner prepares to tune plans that start from p. The full draft keeps every element.
func (s *Sample) NewTuner(ctx context.Context, p format.Plan, full *collection.Draft) (*Tuner, error) {
	c := s.of
	pricing, err := NewPricing(ctx, c, p, nil)
	if err != nil {
		return nil, err
	}
	t := &Tuner{Pricing: pricing, sample: s, shape: shape{share: 0, slope: 3}, observed: make(parallel.Scratch[observation], observations)}
	t.scale = t.Total / max(1, float64(full.ListBytes+full.Kept*entryBits/8))
	t.fixed = float64(full.RecordBytes()) + float64(len(c.Sizes))/2 // the full draft has no residuals
	if err := t.prepareTrials(ctx); err != nil {
		return nil, err
	}
	t.findGains(ctx)
	return t, t.err
}

// StartAt guesses the bits that a file of limit bytes can spend.
func (t *Tuner) StartAt(limit int64) float64 {
	return min(t.Total, t.scale*max(float64(limit)-t.fixed, 0.02*float64(limit)))
}

// Signatures sparser than this let nearly everything pass, and denser ones gain
// little. Both are in bits an element.
const (
	leastDensity = 0.5
	mostDensity  = 8
)

// split makes the plan that spends so many bits in this shape.
func (t *Tuner) split(s shape, spread Cuts, bits float64) (format.Plan, Cuts) {
	lists := (1 - signings[s.signing]) * bits
	p, c := t.plan, t.CutsFor(spread, (1-shares[s.share])*lists)
	buffer := t.Cost(&c)
	p.SetTau((lists - buffer) / max(t.Total-buffer, 1e-9))
	density := (bits - lists) * 8 / t.scale / max(1, t.unbuffered(&c)*(1-p.Tau()))
	p.Density = uint16(256 * min(density, mostDensity))
	return p, c
}

// PlanFor returns the plan of the tuned shape that spends so many bits.
func (t *Tuner) PlanFor(bits float64) (format.Plan, collection.ReachFunc) {
	p, c := t.split(t.shape, t.spread, bits)
	return p, t.ReachFunc(c)
}

// UnseenReach returns the ReachFunc that PlanFor gives, but for this: an element is
// rated without the first of the measuring queries that has it. In an index made
// with it, those queries fare as ones that the build never saw.
func (t *Tuner) UnseenReach(bits float64) collection.ReachFunc {
	_, c := t.split(t.shape, t.spread, bits)
	var queries []uint32
	for _, q := range t.sample.measuring {
		queries = append(queries, q.id)
	}
	wanted := newSubset(queries, len(t.Sizes))
	return func(fingerprint uint64, ids []uint32) uint8 {
		u, first := t.usage(ids), len(queries)
		// The elements that only a query has are hidden from the index when it is asked.
		for i := 0; i < len(ids) && len(ids) > 1 && len(ids) < mostWeighed; i++ {
			if wanted.has(ids[i]) {
				first = min(first, int(wanted.place(ids[i])))
			}
		}
		if first < len(queries) {
			u = t.without(u, queries[first])
		}
		return t.reach(&c, t.levelOf(fingerprint, u), format.TierAt(t.Tiers, ids[0]))
	}
}

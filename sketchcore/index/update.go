package index

import (
	"context"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/tune"
)

// An update has no true answers to tune by, so it takes a shape that suits most
// collections: see shares and slopes.
const (
	updateShare = 0.1
	updateSlope = 5
)

// buildInherited follows the given plan, and shrinks it if that breaks the budget.
//
// Tau always falls. Lowering only tau would soon wipe the sample out, so the
// buffer sheds its least useful elements too; and the most useful of those that
// leave the sample, whose records are all known, join it. Signatures are cut
// short in proportion.
func (c *job) buildInherited(ctx context.Context, limit int64) (*draft, error) {
	in := c.inherited
	given := func(fingerprint uint64, _ []uint32) uint8 { return in.reaches[fingerprint] }
	d, err := c.encode(ctx, in.Plan, given, limit)
	if err != nil || d.Size <= limit {
		return d, err
	}
	d.Tape.Free()
	var pricings [3]*tune.Pricing
	for i, within := range []collection.ReachFunc{
		func(fingerprint uint64, _ []uint32) uint8 { return in.known(fingerprint) },
		func(fingerprint uint64, _ []uint32) uint8 { return uint8(in.Cover(fingerprint, 0)) },
		given,
	} {
		pricings[i], err = tune.NewPricing(ctx, c.Collection, in.Plan, within)
		if err != nil {
			return nil, err
		}
	}
	all, sampled, buffered := pricings[0], pricings[1], pricings[2]
	before := 1 - buffered.Total/max(1, all.Total)
	return c.fit(ctx, limit, float64(limit)/float64(d.Size), 1, func(kept float64) (format.Plan, collection.ReachFunc) {
		share, bits := max(before*kept, min(before, updateShare)), kept*all.Total
		p, cuts := in.Plan, all.CutsFor(all.Sloped(updateSlope), (1-share)*bits)
		p.SetTau(in.Tau() * min(kept, share*bits/max(1, sampled.Total-sampled.Cost(&cuts))))
		p.Cut = uint8(min(255, 256-kept*(256-float64(in.Cut))))
		chosen := all.ReachFunc(cuts)
		return p, func(fingerprint uint64, ids []uint32) uint8 {
			known := in.known(fingerprint)
			return min(known, chosen(fingerprint, c.Within(ids, known)))
		}
	})
}

// carryQuality keeps the figures of the first base while they still describe
// the index. Without the elements that were left out they cannot be taken anew.
func (c *job) carryQuality(d *draft, base *format.File) {
	d.Changes = base.Changes + c.changes
	if d.Changes <= int64(d.Records())/10 && d.Tau() >= 0.9*base.Tau() {
		d.Quality = base.Quality
		d.ExactBytes = scaledExactBytes(base, d.Elements())
	}
}

// scaledExactBytes estimates the size of an exact index of so many elements from that of the base's.
func scaledExactBytes(base *format.File, elements int64) int64 {
	bytes := base.ExactBytes
	if base.Exact() {
		bytes = base.RecordBlocks[0] + base.RecordBytes()
	}
	return int64(float64(bytes) * float64(elements) / float64(max(1, base.Elements())))
}

package index

import "context"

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
// leave the sample, whose records are all known, join it.
func (c *collection) buildInherited(ctx context.Context, limit int64) (*draft, error) {
	in := c.inherited
	given := func(fingerprint uint64, _ []uint32) uint8 { return in.reaches[fingerprint] }
	d, err := c.encode(ctx, in.plan, given, limit)
	if err != nil || d.size <= limit {
		return d, err
	}
	d.tape.Free()
	var economies [3]*economy
	for i, within := range []reachFunc{
		func(fingerprint uint64, _ []uint32) uint8 { return in.known(fingerprint) },
		func(fingerprint uint64, _ []uint32) uint8 { return uint8(in.cover(fingerprint, 0)) },
		given,
	} {
		if economies[i], err = c.newEconomy(ctx, in.plan, within); err != nil {
			return nil, err
		}
	}
	all, sampled, buffered := economies[0], economies[1], economies[2]
	before := 1 - buffered.total/max(1, all.total)
	return c.fit(ctx, limit, float64(limit)/float64(d.size), 1, func(kept float64) (plan, reachFunc) {
		share, bits := max(before*kept, min(before, updateShare)), kept*all.total
		p, cuts := in.plan, all.cutsFor(all.sloped(updateSlope), (1-share)*bits)
		p.setTau(in.tau() * min(kept, share*bits/max(1, sampled.total-sampled.cost(&cuts))))
		chosen := all.reachFunc(cuts)
		return p, func(fingerprint uint64, ids []uint32) uint8 {
			known := in.known(fingerprint)
			return min(known, chosen(fingerprint, c.within(ids, known)))
		}
	})
}

// carryQuality keeps the figures of the first base while they still describe
// the index. Without the elements that were left out they cannot be taken anew.
func (c *collection) carryQuality(d *draft, base *Index) {
	d.changes = base.changes + c.changes
	if d.changes <= int64(d.records())/10 && d.tau() >= 0.9*base.tau() {
		d.quality = base.quality
		d.exactBytes = int64(float64(base.exactBytes) * float64(d.elements()) / float64(max(1, base.elements())))
	}
}

package tune

import (
	"cmp"
	"context"
	"math"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// An observation is what an index with some plan would hold on a share of the trials.
type observation struct {
	views    []estimate.View
	open     []openPair
	outcomes []outcome
	tally    tally // of the model last scored
}

// The trials are dealt into so many observations, whatever the number of threads.
const observations = 16

// An openPair is a query and a record that match or not depending on the model.
type openPair struct {
	estimate.Evidence
	view   int32
	weight float32 // 0 for the query's own record
	truth  float64
}

// observe works out what an index with this plan would hold on each pair of every
// so many trials.
func (t *Tuner) observe(ctx context.Context, p format.Plan, c Cuts, u format.Use, stride int) {
	t.use, t.signed = u, p.Density > 0 && u == format.Searching
	t.inParallel(ctx, func(o *observation, number int) {
		o.views, o.open, o.outcomes = o.views[:0], o.open[:0], o.outcomes[:0]
		// Trials go in twos, of which the second is unseen.
		for two := number * stride; 2*two < len(t.trials); two += observations * stride {
			for place := 2 * two; place < min(2*two+2, len(t.trials)); place++ {
				if tr := &t.trials[place]; u == format.Searching || !tr.unseen {
					t.observeTrial(o, tr, &p, &c)
				}
			}
		}
	})
}

func (t *Tuner) inParallel(ctx context.Context, do func(o *observation, number int)) {
	err := parallel.For(ctx, observations, t.Threads, func(_, number int) error {
		do(t.observed.Of(number), number)
		return nil
	})
	t.err = cmp.Or(t.err, err)
}

func (t *Tuner) observeTrial(o *observation, tr *trial, p *format.Plan, c *Cuts) {
	stored := search.NotStored
	if t.use == format.Joining {
		stored = t.profiles[tr.pairs[0].profile].tier
	}
	var counts search.Census
	var buffered [format.MaxTiers + 1]places // first by reach, and then by tier
	var sampled places
	for i, e := range tr.elements {
		reach := format.JoinReach(t.reach(c, t.levelIn(tr, e), t.rated[e].firstTier), stored)
		in := p.Sampled(p.Fingerprint(t.sample.hashes[e]))
		counts[reach][in]++
		sampled[i/64] |= uint64(in) << (i % 64)
		if reach > 0 {
			buffered[reach-1].add(i)
		}
	}
	var inSample [format.MaxTiers]places
	for tier := len(t.Tiers) - 1; tier >= 0; tier-- {
		for w := range sampled {
			buffered[tier][w] |= buffered[tier+1][w]
			inSample[tier][w] = sampled[w] &^ buffered[tier][w]
		}
	}
	first, tau := len(o.views), p.Tau()
	o.views = append(o.views, make([]estimate.View, len(t.Tiers))...)
	counts.Views(o.views[first:], search.PartOf(tr.cut, tau))
	fill := 0.0
	if t.signed {
		search.AllowScans(o.views[first:], t.Tiers, p.Signing)
		fill = p.NewFill()
	}
	result, pairs := outcome{size: float64(len(tr.elements)), weight: tr.weight, unseen: tr.unseen}, tr.pairs
	if tr.unseen {
		pairs = pairs[1:]
	}
	for i := range pairs {
		pair := &pairs[i]
		record, truth := &t.profiles[pair.profile], float64(pair.truth)
		v := &o.views[first+record.tier]
		e := estimate.Evidence{BufferHits: float64(pair.shared.common(&buffered[record.tier])), SampleHits: float64(pair.shared.common(&inSample[record.tier]))}
		hits := e.BufferHits + e.SampleHits
		e.Residual = max((float64(t.Sizes[pair.id])-at(&record.levels, c[record.tier]))*(1-tau), truth-hits)
		room := v.Room(&e)
		if hits == 0 && !v.MayScan {
			room = 0
		}
		if !result.settle(hits, room, truth, float64(pair.weight)) {
			continue
		}
		open := openPair{e, int32(first + record.tier), pair.weight, truth}
		if t.signed {
			// A pair has the same luck under every plan, so that luck does not choose among them.
			absent, luck := v.Unknown-(truth-hits), float64(sketchcore.HashTuple(uint64(tr.id), uint64(pair.id))>>11|1)/(1<<53)
			probe := func(luck float64) estimate.Probe {
				return estimate.Probe{Probed: v.Unknown, Passed: truth - hits + passedByChance(absent, fill, luck), Fill: fill}
			}
			// Of the records that a pair stands for, it takes only the luckiest to make a false match.
			if pair.weight >= 2 && truth < qualityThreshold*result.size {
				luckiest := open
				luckiest.Probe, luckiest.weight = probe(luck/(luck+(1-luck)*float64(pair.weight))), 1
				o.open = append(o.open, luckiest)
				open.weight--
			}
			open.Probe = probe(luck)
		}
		o.open = append(o.open, open)
	}
	result.end = len(o.open)
	o.outcomes = append(o.outcomes, result)
}

// passedByChance returns the most of n absent elements that pass a signature with
// this fill with a chance of at least luck. For a uniform luck that is binomial.
func passedByChance(n, fill, luck float64) float64 {
	if n > 24 {
		deviations := math.Sqrt2 * math.Erfinv(1-2*max(luck, 1e-15))
		return min(n, max(0, math.Round(n*fill+deviations*math.Sqrt(n*fill*(1-fill)))))
	}
	exactly := 1.0
	for range int(n) {
		exactly *= fill
	}
	passed, odds := n, (1-fill)/fill
	for atLeast := exactly; atLeast < luck && passed > 0; passed-- {
		exactly *= odds * passed / (n - passed + 1)
		atLeast += exactly
	}
	return passed
}

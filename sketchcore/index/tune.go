package index

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
)

// A tuner chooses the shape of a plan and the parameters of its model, by how
// well they answer the sample's tuning queries.
type tuner struct {
	*economy
	shape    shape
	spread   cuts                          // the shape's offsets
	gains    [maxTiers][levels + 1]float64 // the score that the elements at or above each level bring
	trials   []trial
	profiles []profile
	rated    []rated // by place in the sample
	scale    float64 // modelled bits to a byte of the dictionary and lists
	fixed    float64 // the bytes that the records will take

	// The trials as the plan under test sees them.
	use      use
	views    []view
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

// The score is mostly the F1 of searches at the default threshold. Alone, that
// would starve the light records, which seldom contain another, and the sample,
// which queries unlike the records depend on. F1 at a high threshold and in a
// join, the share of records that find themselves, and a bonus for each doubling
// of the sample keep the plan fit for its other uses.
const (
	selfWeight  = 0.2
	joinWeight  = 0.12
	sampleBonus = 0.004
)

var goals = [...]struct{ threshold, weight float64 }{{qualityThreshold, 1}, {0.8, 0.2}}

// An openPair is one whose evidence leaves the answer to the model.
type openPair struct {
	evidence
	view   int
	weight float64 // 0 for the query's own record
	truth  float64
}

// An outcome is the part of a trial's result that no model can change.
type outcome struct {
	size, self, weight float64
	truth, found, both [len(goals)]float64
	end                int // of the trial's open pairs
}

func (c *collection) newTuner(ctx context.Context, full *draft) (*tuner, error) {
	if _, err := c.drawSample(ctx); err != nil {
		return nil, err
	}
	e, err := c.newEconomy(ctx, c.completePlan(c.narrowest()), nil)
	if err != nil {
		return nil, err
	}
	t := &tuner{economy: e, shape: shape{share: -1}}
	records := full.length - full.recordBlocks[0]
	t.scale = e.total / max(1, float64(full.size-records-full.kept*int64(full.width-e.plan.width)/8))
	t.fixed = float64(records) + float64(len(c.sizes))/2 // the full draft has no residuals
	if err := t.prepareTrials(ctx); err != nil {
		return nil, err
	}
	t.findGains()
	return t, nil
}

// startAt guesses the bits that a file of limit bytes can spend. The first time,
// it also takes the split between buffer and sample from the paper's cost model.
func (t *tuner) startAt(limit int64) float64 {
	if t.shape.share < 0 {
		frequencies := slices.SortedFunc(slices.Values(t.frequencies), func(a, b int64) int { return cmp.Compare(b, a) })
		records := int64(len(t.sizes))
		share := 1 - float64(sketchcore.BufferSize(frequencies, records, limit))*float64(records)/8/float64(limit)
		step, _ := slices.BinarySearch(shares, share)
		t.shape.share = min(step, len(shares)-1)
	}
	return min(t.total, t.scale*max(float64(limit)-t.fixed, 0.02*float64(limit)))
}

func (t *tuner) split(share float64, spread cuts, bits float64) (plan, cuts) {
	p, c := t.plan, t.cutsFor(spread, (1-share)*bits)
	buffer := t.cost(&c)
	p.setTau((bits - buffer) / max(t.total-buffer, 1e-9))
	return p, c
}

func (t *tuner) planFor(bits float64) (plan, reachFunc) {
	p, c := t.split(shares[t.shape.share], t.spread, bits)
	return p, t.reachFunc(c)
}

// tune climbs from the current shape to the best that it can reach, and then
// calibrates the models for it.
func (t *tuner) tune(ctx context.Context, bits float64) error {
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
		t.observe(p, c, searching, stride)
		m, score := t.calibrate(p.models[searching], 1)
		t.observe(p, c, joining, stride)
		if score += joinWeight*t.score(&m) + sampleBonus*log2(shares[s.share]); score <= best {
			return false
		}
		t.shape, t.spread, t.plan.models[searching], best = s, spread, m, score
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
	t.observe(p, c, searching, 1)
	m, score := t.calibrate(t.plan.models[searching], 3)
	if other, better := t.calibrate(cautiousModel, 3); better > score {
		m = other
	}
	t.observe(p, c, joining, stride)
	t.plan.models[searching] = m
	t.plan.models[joining], _ = t.calibrate(m, 2)
	return ctx.Err()
}

// calibrate moves each parameter in turn along its ladder for as long as the
// score improves, for at most so many rounds.
func (t *tuner) calibrate(m model, rounds int) (model, float64) {
	best := t.score(&m)
	for improved := true; improved && rounds > 0; rounds-- {
		improved = false
		for i, parameter := range m.parameters() {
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

// observe works out what an index with this plan would hold on each pair of every
// so many trials.
func (t *tuner) observe(p plan, c cuts, u use, stride int) {
	t.use = u
	t.views, t.open, t.outcomes = t.views[:0], t.open[:0], t.outcomes[:0]
	tau := p.tau()
	for place := 0; place < len(t.trials); place += stride {
		tr := &t.trials[place]
		var census census
		stored := notStored
		if u == joining {
			stored = t.profiles[tr.pairs[0].profile].tier
		}
		var buffered [maxTiers + 1]places // first by reach, and then by tier
		var sampled places
		for i, e := range tr.elements {
			reach, in := joinReach(t.reach(&c, t.rated[e].level, t.rated[e].firstTier), stored), p.sampled(p.fingerprint(t.sample.hashes[e]))
			census[reach][in]++
			if sampled[i/64] |= uint64(in) << (i % 64); reach > 0 {
				buffered[reach-1].add(i)
			}
		}
		var inSample [maxTiers]places
		for tier := len(t.tiers) - 1; tier >= 0; tier-- {
			for w := range sampled {
				buffered[tier][w] |= buffered[tier+1][w]
				inSample[tier][w] = sampled[w] &^ buffered[tier][w]
			}
		}
		first := len(t.views)
		t.views = append(t.views, make([]view, len(t.tiers))...)
		census.views(t.views[first:], partOf(tr.cut, tau))
		o := outcome{size: float64(len(tr.elements)), weight: tr.weight}
		for i := range tr.pairs {
			pair := &tr.pairs[i]
			record, truth := &t.profiles[pair.profile], float64(pair.truth)
			v := &t.views[first+record.tier]
			e := evidence{float64(pair.shared.common(&buffered[record.tier])), float64(pair.shared.common(&inSample[record.tier])), 0}
			e.residual = max((float64(t.sizes[record.id])-at(&record.levels, c[record.tier]))*(1-tau), truth-e.bufferHits-e.sampleHits)
			if o.settle(e.bufferHits+e.sampleHits, v.room(e), truth, float64(pair.weight)) {
				t.open = append(t.open, openPair{e, first + record.tier, float64(pair.weight), truth})
			}
		}
		o.end = len(t.open)
		t.outcomes = append(t.outcomes, o)
	}
}

// settle tallies a pair, unless it is open: with a threshold between its hits
// and the most that it could share.
func (o *outcome) settle(hits, room, truth, weight float64) (open bool) {
	for g, goal := range goals {
		need := goal.threshold * o.size
		if truth >= need {
			o.truth[g] += weight
		}
		open = open || hits > 0 && hits < need && hits+room >= need
	}
	if !open {
		o.report(hits, truth, weight)
	}
	return open
}

func (o *outcome) report(estimate, truth, weight float64) {
	for g, goal := range goals {
		if need := goal.threshold * o.size; estimate >= need {
			if weight == 0 {
				o.self += goal.weight
			}
			if o.found[g] += weight; truth >= need {
				o.both[g] += weight
			}
		}
	}
}

func (t *tuner) score(m *model) float64 {
	var f1 [len(goals)]mean
	self, all, from := 0.0, 0.0, 0
	for _, o := range t.outcomes {
		for i := range t.open[from:o.end] {
			pair := &t.open[from+i]
			o.report(m.overlap(&t.views[pair.view], pair.evidence), pair.truth, pair.weight)
		}
		for g := range goals {
			f1[g].addTimes(2*o.both[g], o.truth[g]+o.found[g], o.weight)
		}
		self, all, from = self+o.weight*o.self, all+o.weight, o.end
	}
	score := 0.0
	if t.use == searching {
		score = selfWeight * self / max(1, all)
	}
	for g, goal := range goals {
		// One imagined perfect query keeps a mean of few, or of none, from swinging.
		score += goal.weight * (f1[g].sum + 1) / (f1[g].n + 1)
	}
	return score
}

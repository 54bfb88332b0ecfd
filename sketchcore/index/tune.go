package index

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
)

// A tuner chooses the shape of a plan and the parameters of its model, by how
// well they answer the sample's tuning queries.
type tuner struct {
	*economy
	shape    shape
	trials   []trial
	profiles []profile
	rated    []rated // by place in the sample
	scale    float64 // modelled bits to a byte of the file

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

// A shape is a step on each of the two ladders.
type shape struct{ share, slope int }

var (
	// The share of the bits that goes to the sample. It is never nothing: only
	// the sample sees queries made of elements that the collection finds rare.
	shares = []float64{0.1, 0.17, 0.27, 0.4, 0.55, 0.7, 0.85, 1}
	// How far the buffer favours large records.
	slopes = []float64{0, 2, 4, 7, 11, 16, 24, 36}

	// The values tried for each of the model's parameters.
	ladders = [][]float64{
		{0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1},
		{0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 2.5},
		{0, 0.5, 1, 2, 4, 8},
		{0, 1e-5, 1e-4, 3e-4, 1e-3, 2e-3, 4e-3, 8e-3},
		{0, 1, 2, 4, 8, 16, 32},
		{0, 0.25, 0.5, 1, 2},
		{3, 4, 6, 8, 12, 16, 24},
	}
)

// The score is mostly the F1 of searches at the default threshold. Alone, that
// would starve the small records, which seldom contain another. F1 at a high
// threshold and in a join, and the share of records that find themselves, keep
// the plan fit for its other uses.
const (
	joinWeight = 0.15
	selfWeight = 0.3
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
	size, self         float64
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
	t.scale = e.total / max(1, float64(full.size-full.kept*int64(full.width-e.plan.width)/8))
	return t, t.prepareTrials(ctx)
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
	return min(t.total, t.scale*float64(limit))
}

func (t *tuner) split(s shape, bits float64) (plan, cuts) {
	p, c := t.plan, t.cutsFor(slopes[s.slope], (1-shares[s.share])*bits)
	buffer := t.cost(&c)
	p.setTau((bits - buffer) / max(t.total-buffer, 1e-9))
	return p, c
}

func (t *tuner) planFor(bits float64) (plan, reachFunc) {
	p, c := t.split(t.shape, bits)
	return p, t.reachFunc(c)
}

// tune climbs from the current shape to the best that it can reach.
func (t *tuner) tune(ctx context.Context, bits float64) error {
	tried := map[shape]bool{}
	best := -1.0
	try := func(s shape) bool {
		if s.share < 0 || s.share >= len(shares) || s.slope < 0 || s.slope >= len(slopes) || tried[s] || ctx.Err() != nil {
			return false
		}
		tried[s] = true
		m, score := t.rate(s, bits, 1)
		if score <= best {
			return false
		}
		t.shape, t.plan.models, best = s, m, score
		return true
	}
	// The score has more than one peak, so the corners are tried first.
	for _, s := range []shape{t.shape, {0, 0}, {0, 4}, {len(shares) - 2, 0}} {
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
	t.plan.models, _ = t.rate(t.shape, bits, 4)
	return ctx.Err()
}

// rate returns the best models found for a shape, and their score.
func (t *tuner) rate(s shape, bits float64, rounds int) (models [2]model, score float64) {
	p, c := t.split(s, bits)
	for u, weight := range []float64{searching: 1, joining: joinWeight} {
		t.observe(p, c, use(u))
		m, best := t.calibrate(p.models[u], rounds)
		models[u], score = m, score+weight*best
	}
	return models, score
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

// observe works out what an index with this plan would hold on each pair.
func (t *tuner) observe(p plan, c cuts, u use) {
	t.use = u
	t.views, t.open, t.outcomes = t.views[:0], t.open[:0], t.outcomes[:0]
	var reaches [maxTrialElements]uint8
	var sampled [maxTrialElements]uint8
	tau := p.tau()
	for _, tr := range t.trials {
		var census census
		stored := notStored
		if u == joining {
			stored = t.profiles[tr.pairs[0].profile].tier
		}
		for i, e := range tr.elements {
			reaches[i] = joinReach(t.reach(&c, t.rated[e].level, t.rated[e].firstTier), stored)
			sampled[i] = p.sampled(p.fingerprint(t.sample.hashes[e]))
			census[reaches[i]][sampled[i]]++
		}
		first := len(t.views)
		t.views = append(t.views, make([]view, len(t.tiers))...)
		census.views(t.views[first:], partOf(tr.cut, tau))
		o, from := outcome{size: float64(len(tr.elements))}, uint32(0)
		for _, pair := range tr.pairs {
			record := &t.profiles[pair.profile]
			v, size := &t.views[first+record.tier], float64(t.sizes[record.id])
			bufferHits, sampleHits := 0, 0
			for _, place := range tr.shared[from:pair.end] {
				if int(reaches[place]) > record.tier {
					bufferHits++
				} else {
					sampleHits += int(sampled[place])
				}
			}
			e := evidence{float64(bufferHits), float64(sampleHits), 0}
			truth := float64(pair.end - from)
			e.residual = max((size-at(&record.levels, c[record.tier]))*(1-tau), truth-e.bufferHits-e.sampleHits)
			from = pair.end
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
	self, from := 0.0, 0
	for _, o := range t.outcomes {
		for i := range t.open[from:o.end] {
			pair := &t.open[from+i]
			o.report(m.overlap(&t.views[pair.view], pair.evidence), pair.truth, pair.weight)
		}
		for g := range goals {
			f1[g].add(2*o.both[g], o.truth[g]+o.found[g])
		}
		self, from = self+o.self, o.end
	}
	score := 0.0
	if t.use == searching {
		score = selfWeight * self / float64(max(1, len(t.outcomes)))
	}
	for g, goal := range goals {
		// One imagined perfect query keeps a mean of few, or of none, from swinging.
		score += goal.weight * (f1[g].sum + 1) / (f1[g].n + 1)
	}
	return score
}

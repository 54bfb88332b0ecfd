package tune

import (
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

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

// An openPair is a query and a record that match or not depending on the model.
type openPair struct {
	estimate.Evidence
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

// observe works out what an index with this plan would hold on each pair of every
// so many trials.
func (t *Tuner) observe(p format.Plan, c Cuts, u format.Use, stride int) {
	t.use = u
	t.views, t.open, t.outcomes = t.views[:0], t.open[:0], t.outcomes[:0]
	tau := p.Tau()
	for place := 0; place < len(t.trials); place += stride {
		tr := &t.trials[place]
		var counts search.Census
		stored := search.NotStored
		if u == format.Joining {
			stored = t.profiles[tr.pairs[0].profile].tier
		}
		var buffered [format.MaxTiers + 1]places // first by reach, and then by tier
		var sampled places
		for i, e := range tr.elements {
			reach, in := format.JoinReach(t.reach(&c, t.rated[e].level, t.rated[e].firstTier), stored), p.Sampled(p.Fingerprint(t.sample.hashes[e]))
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
		first := len(t.views)
		t.views = append(t.views, make([]estimate.View, len(t.Tiers))...)
		counts.Views(t.views[first:], search.PartOf(tr.cut, tau))
		o := outcome{size: float64(len(tr.elements)), weight: tr.weight}
		for i := range tr.pairs {
			pair := &tr.pairs[i]
			record, truth := &t.profiles[pair.profile], float64(pair.truth)
			v := &t.views[first+record.tier]
			e := estimate.Evidence{BufferHits: float64(pair.shared.common(&buffered[record.tier])), SampleHits: float64(pair.shared.common(&inSample[record.tier]))}
			e.Residual = max((float64(t.Sizes[record.id])-at(&record.levels, c[record.tier]))*(1-tau), truth-e.BufferHits-e.SampleHits)
			if o.settle(e.BufferHits+e.SampleHits, v.Room(e), truth, float64(pair.weight)) {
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

func (o *outcome) report(shared, truth, weight float64) {
	for g, goal := range goals {
		if need := goal.threshold * o.size; shared >= need {
			if weight == 0 {
				o.self += goal.weight
			}
			o.found[g] += weight
			if truth >= need {
				o.both[g] += weight
			}
		}
	}
}

func (t *Tuner) score(m *estimate.Model) float64 {
	var f1 [len(goals)]mean
	self, all, from := 0.0, 0.0, 0
	for _, o := range t.outcomes {
		for i := range t.open[from:o.end] {
			pair := &t.open[from+i]
			o.report(m.Overlap(&t.views[pair.view], pair.Evidence), pair.truth, pair.weight)
		}
		for g := range goals {
			f1[g].addTimes(2*o.both[g], o.truth[g]+o.found[g], o.weight)
		}
		self, all, from = self+o.weight*o.self, all+o.weight, o.end
	}
	score := 0.0
	if t.use == format.Searching {
		score = selfWeight * self / max(1, all)
	}
	for g, goal := range goals {
		// One imagined perfect query keeps a mean of few, or of none, from swinging.
		score += goal.weight * (f1[g].sum + 1) / (f1[g].n + 1)
	}
	return score
}

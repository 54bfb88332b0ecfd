package tune

import (
	"context"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// The score is mostly the F1 of searches at the default threshold. Alone, that
// would starve the light records, which seldom contain another, and the sample,
// which queries unlike the records depend on. F1 at high thresholds and in a join,
// the share of records that find themselves, and a bonus for each doubling of the
// sample keep the plan fit for its other uses. Probes cost time, so each doubling
// of them is charged.
const (
	selfWeight  = 0.15
	joinWeight  = 0.12
	sampleBonus = 0.004
	probeCharge = 0.002
	freeProbes  = 2000 // for a query
)

// The thresholds ascend.
var goals = [...]struct{ threshold, weight float64 }{{qualityThreshold, 1}, {0.8, 0.15}, {1, 0.35}}

// An outcome is the part of a trial's result that no model can change.
type outcome struct {
	size, self, weight float64
	truth, found, both [len(goals)]float64
	end                int // of the trial's open pairs
	unseen             bool
}

// settle tallies a pair, unless it is open: with a threshold between its hits
// and the most that it could share.
func (o *outcome) settle(hits, room, truth, weight float64) (open bool) {
	for g, goal := range &goals {
		need := goal.threshold * o.size
		if truth >= need {
			o.truth[g] += weight
		}
		open = open || hits < need && hits+room >= need
	}
	if !open {
		o.report(hits, truth, weight)
	}
	return open
}

func (o *outcome) report(shared, truth, weight float64) {
	for g := range goals {
		need := goals[g].threshold * o.size
		if shared < need {
			return
		}
		if weight == 0 && g == 0 {
			o.self = 1
		}
		o.found[g] += weight
		if truth >= need {
			o.both[g] += weight
		}
	}
}

// A tally sums up the results of some trials.
type tally struct {
	f1           [len(goals)]mean
	self, probes mean
}

func (o *observation) score(m *estimate.Model, signed bool) {
	var sum tally
	from := 0
	for _, result := range o.outcomes {
		probes := 0.0
		for i := from; i < result.end; i++ {
			pair := &o.open[i]
			v := &o.views[pair.view]
			if !signed {
				result.report(m.Overlap(v, &pair.Evidence), pair.truth, float64(pair.weight))
			} else if m.Ceiling(v, &pair.Evidence) >= qualityThreshold*result.size {
				probes += float64(pair.weight) * (pair.Probed + 32) // the rest of an estimate takes as long as 32 probes
				result.report(m.Refined(v, &pair.Evidence), pair.truth, float64(pair.weight))
			}
		}
		for g := range goals {
			sum.f1[g].addTimes(2*result.both[g], result.truth[g]+result.found[g], result.weight)
		}
		if !result.unseen {
			sum.self.addTimes(result.self, 1, result.weight)
		}
		sum.probes.addTimes(probes, 1, result.weight)
		from = result.end
	}
	o.tally = sum
}

// score rates a model on the trials as they were last observed.
func (t *Tuner) score(ctx context.Context, m *estimate.Model) float64 {
	t.inParallel(ctx, func(o *observation, _ int) { o.score(m, t.signed) })
	var sum tally
	for number := range observations {
		part := &t.observed.Of(number).tally
		for g := range goals {
			sum.f1[g].merge(part.f1[g])
		}
		sum.self.merge(part.self)
		sum.probes.merge(part.probes)
	}
	score := -probeCharge * log2(1+sum.probes.value()/freeProbes)
	if t.use == format.Searching {
		score += selfWeight * sum.self.value()
	}
	for g, goal := range goals {
		// Where few queries have a match at a high threshold, their mean would swing.
		score -= goal.weight * (sum.f1[g].n - sum.f1[g].sum) / (1 + max(sum.f1[g].n, sum.f1[0].n/2))
	}
	return score
}

package tune

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// Gains are what the elements bring to the recall of other records, and to that of a query's own.
type gains struct{ matches, self byLevel }

// findGains works out what the buffer alone would recall at each cut of each
// tier. A true match is found once the cut falls to the level of the last shared
// element that it needs, whatever happens in the other tiers.
func (t *Tuner) findGains(ctx context.Context) {
	parts := make([]gains, observations)
	var matched, all float64
	for _, tr := range t.trials {
		all += tr.weight
		if tr.matches > 0 {
			matched += tr.weight
		}
	}
	t.inParallel(ctx, func(_ *observation, number int) {
		for place := number; place < len(t.trials); place += observations {
			t.addGains(&parts[number], &t.trials[place], matched, all)
		}
	})
	for tier := range t.Tiers {
		for level := levels - 1; level >= 0; level-- {
			matches, self := t.gains.matches[tier][level+1], t.gains.self[tier][level+1]
			for i := range parts {
				matches += parts[i].matches[tier][level]
				self += parts[i].self[tier][level]
			}
			t.gains.matches[tier][level], t.gains.self[tier][level] = matches, self
		}
	}
}

func (t *Tuner) addGains(to *gains, tr *trial, matched, all float64) {
	shared, levelAt := make([]float64, 0, maxTrialElements), make([]float64, 0, maxTrialElements)
	for _, e := range tr.elements {
		levelAt = append(levelAt, t.levelIn(tr, e))
	}
	for i, pair := range tr.pairs {
		if i == 0 && tr.unseen {
			continue
		}
		gains := &to.matches
		need, gain := int(math.Ceil(qualityThreshold*float64(len(tr.elements)))), float64(pair.weight)/tr.matches/matched
		if i == 0 {
			need, gain = min(need, int(estimate.DefaultModel.Trust)), 2/all // half of the trials are seen
			gains = &to.self
		} else if int(pair.truth) < need {
			break // the pairs come in bands, best first
		}
		shared = shared[:0]
		for place, level := range levelAt {
			if pair.shared.has(place) {
				shared = append(shared, level)
			}
		}
		slices.Sort(shared)
		level, tier := int(shared[len(shared)-need]), t.profiles[pair.profile].tier
		gains.spread(tier, level, tr.weight*gain)
		if i > 0 { // in a join, the query must have kept the element too
			gains.spread(max(tier, t.profiles[tr.pairs[0].profile].tier), level, joinWeight*tr.weight*gain)
		}
	}
}

// spread shares a gain among the levels nearby, so that no cut rests on one lucky pair.
func (gains *byLevel) spread(tier, level int, amount float64) {
	for step := -2; step <= 2; step++ {
		gains[tier][min(max(level+step, 0), levels-1)] += amount * float64(3-max(step, -step)) / 9
	}
}

// fitCuts returns the cuts that gain most for so many bits, where a query's own record has
// this worth. It bisects on the price of a bit, at which the best cuts follow by dynamic programming.
func (t *Tuner) fitCuts(bits, worthOfSelf float64) (c Cuts) {
	low, high := 1e-4/t.Total, 1e3/t.Total
	for range 20 {
		price := math.Sqrt(low * high)
		// best[tier][level] is the profit of the tiers so far, with no cut above level.
		var best [format.MaxTiers + 1][levels + 1]float64
		for tier := range t.Tiers {
			most := math.Inf(-1)
			for level := range best[tier] {
				gain := t.gains.matches[tier][level] + worthOfSelf*t.gains.self[tier][level]
				most = max(most, best[tier][level]+gain-price*t.costs[tier][level])
				best[tier+1][level] = most
			}
		}
		for tier, level := len(t.Tiers)-1, levels; tier >= 0; tier-- {
			for level > 0 && best[tier+1][level-1] == best[tier+1][level] {
				level--
			}
			c[tier] = float64(level)
		}
		if t.Cost(&c) > bits {
			low = price
		} else {
			high = price
		}
	}
	return c
}

package tune

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A shape is a step on each of two ladders: how the bits are split between
// sample and buffer, and how the buffer's are spread over the tiers.
type shape struct{ share, slope int }

var (
	// The share of the bits that goes to the sample. It is never nothing: only
	// the sample sees queries made of elements that the collection finds rare.
	shares = []float64{0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 1}
	// How many levels higher the last tier's cut is than the first's.
	slopes = []float64{0, 3, 7, 12, 20}
)

// fitted, in place of a step of slopes, takes each tier's cut from the trials.
const fitted = -2

func (s shape) valid() bool {
	return s.share >= 0 && s.share < len(shares) && (s.slope == fitted || s.slope >= 0 && s.slope < len(slopes))
}

// offsets gives each tier's cut, up to a constant, for a buffer of so many bits.
func (t *Tuner) offsets(s shape, bits float64) Cuts {
	if s.slope == fitted {
		return t.fitCuts(bits)
	}
	return t.Sloped(slopes[s.slope])
}

// Sloped returns cuts that rise evenly, by so many levels from the first tier to the last.
func (e *Pricing) Sloped(slope float64) (c Cuts) {
	for tier := range e.Tiers {
		c[tier] = slope * float64(tier) / float64(max(1, len(e.Tiers)-1))
	}
	return c
}

// findGains works out what the buffer alone would recall at each cut of each
// tier. A true match is found once the cut falls to the level of the last shared
// element that it needs, whatever happens in the other tiers.
func (t *Tuner) findGains() {
	var matched, all float64
	for _, tr := range t.trials {
		all += tr.weight
		if tr.matches > 0 {
			matched += tr.weight
		}
	}
	var shared []float64
	for _, tr := range t.trials {
		for i, pair := range tr.pairs {
			need, gain := int(math.Ceil(qualityThreshold*float64(len(tr.elements)))), float64(pair.weight)/tr.matches/matched
			if i == 0 {
				need, gain = min(need, int(estimate.DefaultModel.Trust)), selfWeight/all
			} else if int(pair.truth) < need {
				break // the pairs come in bands, best first
			}
			shared = shared[:0]
			for place, e := range tr.elements {
				if pair.shared.has(place) {
					shared = append(shared, t.rated[e].level)
				}
			}
			slices.Sort(shared)
			level, tier := int(shared[len(shared)-need]), t.profiles[pair.profile].tier
			t.gain(tier, level, tr.weight*gain)
			if i > 0 { // in a join, the query must have kept the element too
				t.gain(max(tier, t.profiles[tr.pairs[0].profile].tier), level, joinWeight*tr.weight*gain)
			}
		}
	}
	for tier := range t.Tiers {
		for level := levels - 1; level >= 0; level-- {
			t.gains[tier][level] += t.gains[tier][level+1]
		}
	}
}

// gain is spread over the levels nearby, so that no cut rests on one lucky pair.
func (t *Tuner) gain(tier, level int, amount float64) {
	for step := -2; step <= 2; step++ {
		t.gains[tier][min(max(level+step, 0), levels-1)] += amount * float64(3-max(step, -step)) / 9
	}
}

// fitCuts returns the cuts that gain most for so many bits. It bisects on the
// price of a bit, at which the best cuts follow by dynamic programming.
func (t *Tuner) fitCuts(bits float64) (c Cuts) {
	low, high := 1e-4/t.Total, 1e3/t.Total
	for range 20 {
		price := math.Sqrt(low * high)
		// best[tier][level] is the profit of the tiers so far, with no cut above level.
		var best [format.MaxTiers + 1][levels + 1]float64
		for tier := range t.Tiers {
			most := math.Inf(-1)
			for level := range best[tier] {
				most = max(most, best[tier][level]+t.gains[tier][level]-price*t.costs[tier][level])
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

package model

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// lowestCutoff is the least probability of any chosen key.
const lowestCutoff = 0.15

// namelessCutoff is the least probability of a chosen key whose column has no name. A guess raises the expected F1 if
// its probability is over half of that F1, so the cutoff is lower where little is sure.
func namelessCutoff(groups [][]features.Guess) float64 {
	// A few sure keys are added, so that tables with one doubtful candidate and nothing else keep a cutoff near a half.
	const sureKeys = 2
	var best []float64
	keys := float64(sureKeys)
	for _, group := range groups {
		if !InClass(group[0].Own, Nameless) || group[0].Oversized {
			continue
		}
		most := 0.0
		for _, g := range group {
			most = max(most, g.Score)
			keys += g.Score
		}
		best = append(best, most)
	}
	slices.Sort(best)
	right := float64(sureKeys)
	chosen := float64(sureKeys)
	f1 := 2 * right / (chosen + keys)
	for _, probability := range slices.Backward(best) {
		right += probability
		chosen++
		f1 = max(f1, 2*right/(chosen+keys))
	}
	return max(lowestCutoff, f1/2)
}

// Ceilings are how often a designer declares a reference that the data and the names leave no doubt of: in general, and
// where another key implies it. No score but a declared key's is higher.
type Ceilings struct{ Plain, Implied float64 }

// Apply turns the verdicts' probabilities of being a reference into those of being a declared one.
func (c Ceilings) Apply(verdicts []Verdict) []Verdict {
	for i := range verdicts {
		switch v := &verdicts[i]; {
		case v.Declared:
		case v.ImpliedBy != nil:
			v.Score *= c.Implied
		default:
			v.Score *= c.Plain
		}
	}
	return verdicts
}

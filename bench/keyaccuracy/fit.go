package main

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/rank"
)

// A choice is the candidates of one child, and which of them is right: -1 for none.
type choice struct {
	signals []rank.Signals
	right   int
	weight  float64
}

// choices lists what the ranker had to decide in a trial, with the signals that it saw under the given weights.
func (t *trial) choices(w rank.Weights) (all []choice) {
	var last []int
	lastTable := -1
	verdicts := t.ranker.JudgeWith(w)
	for i := range verdicts {
		v := &verdicts[i]
		// A key that a true composite one implies is neither right nor wrong: the ranker drops it by rule.
		if t.isImplied(v) {
			continue
		}
		if child := slices.Sorted(slices.Values(v.FromColumns)); v.From != lastTable || !slices.Equal(child, last) {
			// Each database counts about the same, however many keys it has.
			all = append(all, choice{right: -1, weight: t.weight * math.Min(1, 25/float64(len(t.truth)))})
			last, lastTable = child, v.From
		}
		c := &all[len(all)-1]
		if t.truth[t.keyOf(&v.Candidate)] {
			c.right = len(c.signals)
		}
		c.signals = append(c.signals, v.Signals())
	}
	return all
}

// fit finds the weights under which the true keys are likeliest, held toward prior. Some signals depend on the
// scores, so it alternates between reading the signals and fitting to them.
func fit(trials []*trial, prior rank.Weights, pull float64) rank.Weights {
	w := rank.DefaultWeights()
	for range 2 {
		var choices []choice
		for _, t := range trials {
			choices = append(choices, t.choices(w)...)
		}
		w = prior
		for range 12 {
			newtonStep(&w, choices, prior, pull)
		}
	}
	return w
}

const size = len(rank.Weights{})

// newtonStep improves a conditional logit with a quadratic penalty.
func newtonStep(w *rank.Weights, choices []choice, prior rank.Weights, pull float64) {
	var system [size][size + 1]float64 // the Hessian, with the gradient as a last column
	for i := range size {
		system[i][i], system[i][size] = pull, pull*(prior[i]-w[i])
	}
	addOuter := func(s *rank.Signals, factor float64) {
		for i, x := range s {
			for j := 0; j < size && x != 0; j++ {
				system[i][j] += factor * x * s[j]
			}
		}
	}
	for _, c := range choices {
		odds, total := make([]float64, len(c.signals)), 1.0
		for k := range c.signals {
			odds[k] = math.Exp(w.LogOdds(&c.signals[k]))
			total += odds[k]
		}
		var mean rank.Signals
		for k := range c.signals {
			p := odds[k] / total
			for i, x := range c.signals[k] {
				mean[i] += p * x
			}
			if p > 1e-5 {
				addOuter(&c.signals[k], c.weight*p)
			}
		}
		addOuter(&mean, -c.weight)
		for i := range size {
			if system[i][size] -= c.weight * mean[i]; c.right >= 0 {
				system[i][size] += c.weight * c.signals[c.right][i]
			}
		}
	}
	for i := range size { // Gauss-Jordan; the matrix is positive definite, so it needs no pivoting
		for row := range size {
			factor := system[row][i] / system[i][i]
			for j := i; j <= size && row != i; j++ {
				system[row][j] -= factor * system[i][j]
			}
		}
	}
	longest := 2.0 // a full step from far away can overshoot
	for i := range size {
		longest = max(longest, math.Abs(system[i][size]/system[i][i]))
	}
	for i := range size {
		w[i] += 2 / longest * system[i][size] / system[i][i]
	}
}

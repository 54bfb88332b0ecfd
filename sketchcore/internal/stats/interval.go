// Package stats gives exact confidence intervals for a sampled share. Exact
// means that the truth lies inside at least as often as the confidence says,
// whatever the share and however few the trials.
package stats

import (
	"math"
	"sort"
)

// Binomial is the Clopper-Pearson interval for the chance of a hit.
func Binomial(hits, trials int, confidence float64) (lo, hi float64) {
	tail := (1 - confidence) / 2
	return lowerChance(hits, trials, tail), 1 - lowerChance(trials-hits, trials, tail)
}

// lowerChance finds the p at which x or more hits in n have probability tail.
func lowerChance(x, n int, tail float64) float64 {
	if x <= 0 {
		return 0
	}
	if x >= n {
		return math.Pow(tail, 1/float64(n))
	}
	// Newton's method on log(probability) against log(p). That curve is rising
	// and concave, so after the first step it closes in from below.
	choose, p := logChoose(n, x), float64(x)/float64(n)
	for range 60 {
		sum, term, odds := 1.0, 1.0, p/(1-p)
		for i := x; i < n && term > sum*1e-15; i++ {
			term *= odds * float64(n-i) / float64(i+1)
			sum += term
		}
		logTail := choose + float64(x)*math.Log(p) + float64(n-x)*math.Log1p(-p) + math.Log(sum)
		step := (logTail - math.Log(tail)) * sum / float64(x)
		p *= math.Exp(-step)
		if math.Abs(step) < 1e-10 {
			break
		}
	}
	return p
}

// Hypergeometric is the interval for the share of hits in a population of known
// size, sampled without replacement. It is narrower than Binomial, and a point
// once the whole population is sampled.
func Hypergeometric(hits, trials, population int, confidence float64) (lo, hi float64) {
	if population <= 0 {
		return 0, 1
	}
	tail, size := (1-confidence)/2, float64(population)
	fewest := fewestHits(hits, trials, population, tail)
	most := population - fewestHits(trials-hits, trials, population, tail)
	return float64(fewest) / size, float64(most) / size
}

// fewestHits is the least number of hits in the population that makes x or more
// in a sample of n likelier than tail.
func fewestHits(x, n, population int, tail float64) int {
	if x <= 0 {
		return 0
	}
	likeliest := int(float64(x) * float64(population) / float64(n))
	whole := logChoose(population, n)
	return x + sort.Search(likeliest-x, func(extra int) bool {
		hits, misses := x+extra, population-x-extra
		sum, term := 1.0, 1.0
		for i := x; i < min(n, hits) && term > sum*1e-15; i++ {
			term *= float64(hits-i) * float64(n-i) / (float64(i+1) * float64(misses-n+i+1))
			sum += term
		}
		return logChoose(hits, x)+logChoose(misses, n-x)-whole+math.Log(sum) > math.Log(tail)
	})
}

// Population is the interval for the size of a set of which seen members turned
// up in a sample that takes each with probability rate.
func Population(seen int, rate, confidence float64) (lo, hi float64) {
	n := float64(seen)
	if rate >= 1 {
		return n, n
	}
	// The count is binomial, and the Poisson interval holds the binomial one.
	const trials = 1 << 30
	lo, hi = Binomial(seen, trials, confidence)
	return max(n, math.Floor(lo*trials/rate)), math.Ceil(hi * trials / rate)
}

func logChoose(n, k int) float64 {
	a, _ := math.Lgamma(float64(n + 1))
	b, _ := math.Lgamma(float64(k + 1))
	c, _ := math.Lgamma(float64(n - k + 1))
	return a - b - c
}

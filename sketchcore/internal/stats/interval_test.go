package stats

import (
	"math"
	"testing"
)

func TestBinomialKnownValues(t *testing.T) {
	for _, c := range []struct {
		hits, trials int
		lo, hi       float64
	}{
		{0, 0, 0, 1}, {0, 10, 0, 0.3085}, {10, 10, 0.6915, 1}, {5, 10, 0.1871, 0.8129},
		{1, 10, 0.0025, 0.4450}, {50, 100, 0.3983, 0.6017}, {500, 1000, 0.4685, 0.5315},
	} {
		if lo, hi := Binomial(c.hits, c.trials, 0.95); math.Abs(lo-c.lo) > 1e-4 || math.Abs(hi-c.hi) > 1e-4 {
			t.Errorf("%d of %d: got %.4f to %.4f, want %v to %v", c.hits, c.trials, lo, hi, c.lo, c.hi)
		}
	}
}

func TestHypergeometricCoversEveryTruth(t *testing.T) {
	const population = 60
	for _, n := range []int{0, 1, 2, 7, 30, 59, 60} {
		for truth := range population + 1 {
			covered := 0.0
			for x := max(0, n-population+truth); x <= min(n, truth); x++ {
				lo, hi := Hypergeometric(x, n, population, 0.95)
				if share := float64(truth) / population; lo <= share && share <= hi {
					covered += math.Exp(logChoose(truth, x) + logChoose(population-truth, n-x) - logChoose(population, n))
				}
				if wideLo, wideHi := Binomial(x, n, 0.95); lo < wideLo-1e-9 || hi > wideHi+1e-9 {
					t.Errorf("%d of %d: %v to %v is wider than the binomial interval", x, n, lo, hi)
				}
			}
			if covered < 0.95-1e-9 {
				t.Errorf("%d hits, %d trials: covered %.3f", truth, n, covered)
			}
		}
	}
}

func TestPopulationMatchesPoissonTable(t *testing.T) {
	if lo, hi := Population(10, 0.001, 0.95); math.Abs(lo-4795) > 1 || math.Abs(hi-18390) > 1 {
		t.Errorf("got %v to %v", lo, hi)
	}
}

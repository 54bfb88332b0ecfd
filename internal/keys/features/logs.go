package features

import "math"

// Among thousands of tables, millions of candidates take the logarithms of the same few small counts.

// A tabulated function has its results for small whole numbers at hand. They are the same to the last bit.
type tabulated struct {
	function func(float64) float64
	results  [1 << 12]float64
}

func tabulate(function func(float64) float64) *tabulated {
	t := &tabulated{function: function}
	for i := range t.results {
		t.results[i] = function(float64(i))
	}
	return t
}

func (t *tabulated) of(x float64) float64 {
	if x >= 0 && x < float64(len(t.results)) && float64(int(x)) == x {
		return t.results[int(x)]
	}
	return t.function(x)
}

var (
	logs          = tabulate(math.Log)
	logFactorials = tabulate(func(n float64) float64 {
		result, _ := math.Lgamma(n + 1)
		return result
	})
	// magnitudeCosts describe a positive number of no known scale.
	magnitudeCosts = tabulate(func(x float64) float64 { return math.Log(x+1) + 1.5*math.Log(math.Log(x+1)+1) })
	// rangeCosts describe a choice among so many counts, of which the small ones are likelier.
	rangeCosts = tabulate(func(n float64) float64 { return math.Log(2 * (math.Log(n) + 0.5)) })
	magnitudes = tabulate(func(count float64) float64 { return min(2, math.Log1p(count)/math.Log(101)) })
)

package score

import (
	"fmt"
	"math"
	"testing"
)

func TestAgainstTheDefinitions(t *testing.T) {
	f := func(beta, precision, recall float64) float64 {
		return (1 + beta*beta) * precision * recall / (beta*beta*precision + recall)
	}
	type query struct{ found, truth []int32 }
	nan := math.NaN()
	for name, c := range map[string]struct {
		queries          []query
		counted, leftOut Accuracy
	}{
		"some right": {
			[]query{{[]int32{9, 0, 1}, []int32{0, 1, 2, 3, 4}}},
			Accuracy{2. / 3, 0.4, f(1, 2./3, 0.4), f(0.5, 2./3, 0.4)}, Accuracy{0.5, 0.25, f(1, 0.5, 0.25), f(0.5, 0.5, 0.25)},
		},
		"only itself": {[]query{{[]int32{0}, []int32{0}}}, Accuracy{1, 1, 1, 1}, Accuracy{nan, nan, nan, nan}},
		"one perfect, one silent": {
			[]query{{[]int32{1, 0}, []int32{0, 1}}, {nil, []int32{0, 1}}},
			Accuracy{1, 0.5, 0.5, 0.5}, Accuracy{1, 0.5, 0.5, 0.5},
		},
	} {
		var tally Tally
		for _, q := range c.queries {
			tally.Add(0, q.found, q.truth)
		}
		got, want := fmt.Sprintf("%.9f %.9f", tally.SelfCounted(), tally.SelfLeftOut()), fmt.Sprintf("%.9f %.9f", c.counted, c.leftOut)
		if got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

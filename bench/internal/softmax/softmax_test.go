package softmax

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
)

// draw makes choices among three candidates of two features and a bias, decided at random by the given log-odds.
func draw(logOdds func(x, y float64, classes int) float64) (choices []Choice) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 20000 {
		c := Choice{Right: make([]bool, 3), Weight: 1, Classes: i % 2}
		total, picked := 1.0, -1
		for k := range c.Right {
			x, y := random.Float32(), random.Float32()
			c.Candidates = append(c.Candidates, features.Vector{{ID: 0, X: 1}, {ID: 1, X: x}, {ID: 2, X: y}})
			odds := math.Exp(logOdds(float64(x), float64(y), c.Classes))
			total += odds
			if random.Float64() < odds/total {
				picked = k
			}
		}
		if picked >= 0 {
			c.Right[picked] = true
		}
		choices = append(choices, c)
	}
	return choices
}

func TestFitFindsTheWeightsThatMadeTheChoices(t *testing.T) {
	choices := draw(func(x, y float64, classes int) float64 { return -2 + 3*x - y + 2*y*float64(classes) })
	w := Weights{make([]float64, 3), make([]float64, 3)}
	Fit(choices, w, []float64{0.01, 0.01})
	for set, want := range (Weights{{-2, 3, -1}, {0, 0, 2}}) {
		for id := range want {
			if math.Abs(w[set][id]-want[id]) > 0.2 {
				t.Errorf("got %.2f, want %v in set %d", w[set], want, set)
			}
		}
	}
	w = Weights{make([]float64, 3), make([]float64, 3)}
	Fit(choices, w, []float64{0.01, 0.01}, features.Either, features.For, features.For)
	if w[0][2] != 0 || w[0][1] < 2.5 {
		t.Errorf("a weight that may not be negative should stay 0, and leave the other as it was: got %.2f", w[0])
	}
}

func TestBoostLearnsWhatNoWeightCan(t *testing.T) {
	choices := draw(func(x, _ float64, _ int) float64 { return 1 - 8*math.Abs(x-0.5) })
	for _, c := range choices {
		for i := range c.Candidates {
			c.Candidates[i] = c.Candidates[i][:2] // a stage reads the third feature as a column without a name, and skips its trees
		}
	}
	stage := model.NewStage()
	stage.Trees = Boost(choices, Weights{make([]float64, 3), make([]float64, 3)},
		Boosting{Trees: 30, Depth: 3, Rate: 0.3, Penalty: 4, Features: 1, Leanings: make([]features.Leaning, 3)})
	for _, x := range []float64{0.1, 0.4, 0.8} {
		got, want := stage.LogOdds(features.Vector{{ID: 1, X: float32(x)}}), 1-8*math.Abs(x-0.5)
		if math.Abs(got-want) > 0.5 {
			t.Errorf("the log-odds at %v are %.2f, want %.2f", x, got, want)
		}
	}
}

// Package softmax fits models that choose one of several candidates, or none. With one candidate in each choice that
// is logistic regression. Equal input gives equal output.
package softmax

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// A Choice is some candidates, and which of them are right. With none right, the right choice is none.
type Choice struct {
	Candidates []features.Vector
	Right      []bool
	Weight     float64
	// Classes has a bit for each set of weights that applies beyond the first, from bit 0 for the second set.
	Classes int
}

// errors turns log-odds into probabilities in place, and gives the slope of the loss for each, and the loss.
func (c *Choice) errors(odds, slopes []float64) (loss float64) {
	top := 0.0
	for _, x := range odds {
		top = max(top, x)
	}
	none := math.Exp(-top)
	total, right := none, 0.0
	for i := range odds {
		odds[i] = math.Exp(max(-200, odds[i]-top))
		total += odds[i]
		if c.Right[i] {
			right += odds[i]
		}
	}
	for i := range odds {
		slopes[i] = odds[i] / total
		if c.Right[i] {
			slopes[i] -= odds[i] / right
		}
		odds[i] /= total
	}
	if right == 0 {
		right = none
	}
	return -c.Weight * math.Log(right/total)
}

// Weights has a set of weights for all choices, and then for each class a set that is added to it.
type Weights [][]float64

// combined returns the summed weights for each combination of classes.
func (w Weights) combined() [][]float64 {
	sums := make([][]float64, 1<<(len(w)-1))
	for classes := range sums {
		sums[classes] = make([]float64, len(w[0]))
		for set := range w {
			for id := 0; id < len(w[0]) && applies(set, classes); id++ {
				sums[classes][id] += w[set][id]
			}
		}
	}
	return sums
}

func applies(set, classes int) bool { return set == 0 || classes>>(set-1)&1 == 1 }

func dot(weights []float64, vector features.Vector) (sum float64) {
	for _, value := range vector {
		sum += weights[value.ID] * float64(value.X)
	}
	return sum
}

// Fit moves the weights to where the right choices are likeliest, less half of each set's penalty times its squared
// weights. It takes Newton steps, and a start near the answer saves most of them.
//
// Leanings, if given, has one for each feature, and keeps the sign of its weight in every class.
func Fit(choices []Choice, w Weights, penalties []float64, leanings ...features.Leaning) {
	const mostSteps, settled, few = 40, 2e-3, 4000
	if len(choices) > few { // the first steps are the same on a part of the choices, and cheaper
		var part []Choice
		for i := 0; i < len(choices); i += 5 {
			part = append(part, choices[i])
			part[len(part)-1].Weight *= 5
		}
		stricter := slices.Clone(penalties)
		for set := range stricter {
			stricter[set] *= 2
		}
		Fit(part, w, stricter, leanings...)
	}
	size := len(w[0])
	for range mostSteps {
		loss, slope, curvature := derive(choices, w, penalties, true)
		start, after := slices.Concat(w...), math.Inf(1)
		goal := descend(start, slope, curvature, leanings)
		for length := 1.0; !(after <= loss) && length > 1e-4; length /= 2 { // a full step from far away overshoots
			for i, x := range start {
				w[i/size][i%size] = x + length*(goal[i]-x)
			}
			after, _, _ = derive(choices, w, penalties, false)
		}
		if loss-after < settled*loss {
			return
		}
	}
}

// moments are the derivatives of the loss over the choices of one combination of classes.
type moments struct {
	slope, curvature []float64 // the lower triangle, by rows of len(slope)
}

func (m *moments) addSquare(vector features.Vector, factor float64) {
	for i, a := range vector {
		row, x := m.curvature[int(a.ID)*len(m.slope):], factor*float64(a.X)
		for _, b := range vector[:i+1] {
			row[b.ID] += x * float64(b.X)
		}
	}
}

func (m *moments) add(c *Choice, chances, slopes, mean []float64) {
	const negligible = 5e-3 // a candidate so unlikely, or so sure, hardly bends the loss
	total, likeliest := 0.0, 0.0
	for i, vector := range c.Candidates {
		total, likeliest = total+chances[i], max(likeliest, chances[i])
		for _, value := range vector {
			m.slope[value.ID] += c.Weight * slopes[i] * float64(value.X)
		}
	}
	if total < negligible || likeliest > 1-negligible {
		return
	}
	clear(mean)
	for i, vector := range c.Candidates {
		if chances[i] >= negligible {
			m.addSquare(vector, c.Weight*chances[i])
			for _, value := range vector {
				mean[value.ID] += chances[i] * float64(value.X)
			}
		}
	}
	var sparse features.Vector
	for id, x := range mean {
		if x != 0 {
			sparse = append(sparse, features.Value{ID: uint16(id), X: float32(x)})
		}
	}
	m.addSquare(sparse, -c.Weight)
}

// derive gives the penalised loss, and if asked its slope and its curvature.
func derive(choices []Choice, w Weights, penalties []float64, derivatives bool) (loss float64, slope []float64, curvature [][]float64) {
	size, combined := len(w[0]), w.combined()
	byClasses := make([]moments, len(combined))
	for i := 0; i < len(byClasses) && derivatives; i++ {
		byClasses[i] = moments{make([]float64, size), make([]float64, size*size)}
	}
	var odds, slopes []float64
	mean := make([]float64, size)
	for i := range choices {
		c := &choices[i]
		odds, slopes = odds[:0], slopes[:0]
		for _, vector := range c.Candidates {
			odds, slopes = append(odds, dot(combined[c.Classes], vector)), append(slopes, 0)
		}
		loss += c.errors(odds, slopes)
		if derivatives {
			byClasses[c.Classes].add(c, odds, slopes, mean)
		}
	}
	for set := range w {
		for _, x := range w[set] {
			loss += penalties[set] * x * x / 2
		}
	}
	if derivatives {
		slope, curvature = spread(byClasses, w, penalties)
	}
	return loss, slope, curvature
}

// spread turns the moments of each combination of classes into those of the sets of weights.
func spread(byClasses []moments, w Weights, penalties []float64) (slope []float64, curvature [][]float64) {
	size := len(w[0])
	slope, curvature = make([]float64, len(w)*size), make([][]float64, len(w)*size)
	for i := range slope {
		set, id := i/size, i%size
		slope[i], curvature[i] = penalties[set]*w[set][id], make([]float64, len(slope))
		curvature[i][i] = penalties[set]
		for classes, m := range byClasses {
			if !applies(set, classes) {
				continue
			}
			slope[i] += m.slope[id]
			for j := range curvature[i] {
				if other := j % size; applies(j/size, classes) {
					curvature[i][j] += m.curvature[max(id, other)*size+min(id, other)]
				}
			}
		}
	}
	return slope, curvature
}

// lean returns the value nearest to wanted for weight i with which its feature keeps its leaning: in the first set, and
// in the sum of that and each other.
func lean(w []float64, i int, wanted float64, leanings []features.Leaning) float64 {
	size := len(leanings)
	if size == 0 || leanings[i%size] == features.Either {
		return wanted
	}
	sign := float64(leanings[i%size])
	if i >= size {
		return sign * max(sign*wanted, -sign*w[i%size])
	}
	least := 0.0
	for other := i + size; other < len(w); other += size {
		least = max(least, -sign*w[other])
	}
	return sign * max(sign*wanted, least)
}

// descend returns the weights at the bottom of the bowl that a slope and a curvature describe around start. It moves
// one weight at a time, which makes it easy to stop each at 0 where its leaning says so.
func descend(start, slope []float64, curvature [][]float64, leanings []features.Leaning) []float64 {
	const mostSweeps, still = 300, 1e-4
	w := slices.Clone(start)
	for sweep, moved := 0, 1.0; sweep < mostSweeps && moved > still; sweep++ {
		moved = 0
		for i, row := range curvature {
			next := lean(w, i, w[i]-slope[i]/row[i], leanings)
			if step := next - w[i]; math.Abs(step) > still/4 {
				for j, x := range row {
					slope[j] += step * x
				}
				w[i], moved = next, max(moved, math.Abs(step))
			}
		}
	}
	return w
}

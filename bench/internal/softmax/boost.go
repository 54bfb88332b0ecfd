package softmax

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
)

// Boosting says how to grow trees.
type Boosting struct {
	Trees, Depth int
	// Rate shrinks each tree, and Penalty is added to the curvature of each leaf, which shrinks small ones more.
	Rate, Penalty float64
	// Features is the share of the features that each tree may ask about.
	Features float64
	// Leanings has one for each feature. No question is asked whose answers would go against it.
	Leanings []features.Leaning
}

const bins = 32

// A row is a candidate, with its features as the numbers of their bins.
type row struct {
	vector           features.Vector
	bins             []uint8
	slope, curvature float64
}

type sums struct{ slope, curvature float64 }

// A grower holds what all trees of one fit share.
type grower struct {
	Boosting
	limits  [][]float32 // for each feature, the greatest value of each bin but the last
	allowed []bool
}

// Boost grows trees that correct the weights' log-odds.
func Boost(choices []Choice, w Weights, b Boosting) (trees []model.Tree) {
	combined, random := w.combined(), rand.New(rand.NewPCG(1, 2))
	g := grower{b, binLimits(choices, len(w[0])), make([]bool, len(w[0]))}
	var rows []row
	var odds []float64
	for _, c := range choices {
		for _, vector := range c.Candidates {
			r := row{vector: vector, bins: make([]uint8, len(g.limits))}
			for id := range r.bins {
				r.bins[id] = g.bin(id, 0)
			}
			for _, value := range vector {
				r.bins[value.ID] = g.bin(int(value.ID), value.X)
			}
			rows, odds = append(rows, r), append(odds, dot(combined[c.Classes], vector))
		}
	}
	for range b.Trees {
		for id := range g.allowed {
			g.allowed[id] = random.Float64() < b.Features
		}
		tree := g.grow(nil, sample(choices, rows, odds, random), b.Depth)
		for i := range rows {
			at := 0
			for !tree[at].IsLeaf() {
				if g.isBelow(&rows[i], tree[at]) {
					at++
				} else {
					at = tree[at].Above
				}
			}
			odds[i] += float64(tree[at].Value)
		}
		trees = append(trees, tree)
	}
	return trees
}

// sample draws the rows for one tree. Most candidates are plainly wrong and teach little, so a row is the likelier to
// be drawn the more is at stake in it, and counts for as many as it stands for.
func sample(choices []Choice, rows []row, odds []float64, random *rand.Rand) (drawn []*row) {
	const alwaysDrawn = 0.1
	var chances, slopes []float64
	at := 0
	for i := range choices {
		c := &choices[i]
		chances = append(chances[:0], odds[at:at+len(c.Candidates)]...)
		slopes = append(slopes[:0], chances...)
		c.errors(chances, slopes)
		for k, p := range chances {
			if chance := min(1, (math.Abs(slopes[k])+p*(1-p))/alwaysDrawn); random.Float64() < chance {
				r := &rows[at+k]
				r.slope, r.curvature = c.Weight*slopes[k]/chance, c.Weight*p*(1-p)/chance
				drawn = append(drawn, r)
			}
		}
		at += len(c.Candidates)
	}
	return drawn
}

// binLimits cuts each feature at quantiles of its values, rounded so that the model's text stays short.
func binLimits(choices []Choice, size int) [][]float32 {
	values := make([][]float32, size)
	for i := 0; i < len(choices); i += 1 + len(choices)/8000 {
		for _, vector := range choices[i].Candidates {
			for _, value := range vector {
				values[value.ID] = append(values[value.ID], value.X)
			}
		}
	}
	limits := make([][]float32, size)
	for id, seen := range values {
		slices.Sort(seen)
		limits[id] = []float32{0}
		for bin := 1; bin < bins-1 && len(seen) > 0; bin++ {
			limits[id] = append(limits[id], float32(math.Round(100*float64(seen[bin*len(seen)/(bins-1)]))/100))
		}
		slices.Sort(limits[id])
		limits[id] = slices.Compact(limits[id])
	}
	return limits
}

func (g *grower) bin(id int, x float32) uint8 {
	bin, _ := slices.BinarySearch(g.limits[id], x)
	return uint8(bin)
}

func (g *grower) isBelow(r *row, n model.Node) bool {
	limits, bin := g.limits[n.Feature], int(r.bins[n.Feature])
	return bin < len(limits) && limits[bin] <= n.Value
}

func (g *grower) value(s sums) float64 { return -s.slope / (s.curvature + g.Penalty) }

func (g *grower) gain(s sums) float64 { return s.slope * s.slope / (s.curvature + g.Penalty) }

// grow appends the node for some rows, and those beneath it.
func (g *grower) grow(tree model.Tree, rows []*row, depth int) model.Tree {
	var all sums
	for _, r := range rows {
		all = sums{all.slope + r.slope, all.curvature + r.curvature}
	}
	node, found := model.Node{}, false
	if depth > 0 {
		node, found = g.bestQuestion(rows, all)
	}
	if !found {
		return append(tree, model.Node{Value: float32(math.Round(1000*g.Rate*g.value(all)) / 1000)})
	}
	below := 0
	for i, r := range rows {
		if g.isBelow(r, node) {
			rows[i], rows[below] = rows[below], r
			below++
		}
	}
	at := len(tree)
	tree = g.grow(append(tree, node), rows[:below], depth-1)
	tree[at].Above = len(tree)
	return g.grow(tree, rows[below:], depth-1)
}

func (g *grower) bestQuestion(rows []*row, all sums) (best model.Node, found bool) {
	histograms := make([][bins]sums, len(g.limits))
	for _, r := range rows {
		for _, value := range r.vector {
			s := &histograms[value.ID][r.bins[value.ID]%bins]
			s.slope, s.curvature = s.slope+r.slope, s.curvature+r.curvature
		}
	}
	most := g.gain(all)
	for id := range histograms {
		if !g.allowed[id] {
			continue
		}
		zeros := all // the rows that lack the feature
		for _, s := range histograms[id] {
			zeros = sums{zeros.slope - s.slope, zeros.curvature - s.curvature}
		}
		var below sums
		for bin, limit := range g.limits[id] {
			below = sums{below.slope + histograms[id][bin].slope, below.curvature + histograms[id][bin].curvature}
			if limit == 0 {
				below = sums{below.slope + zeros.slope, below.curvature + zeros.curvature}
			}
			above := sums{all.slope - below.slope, all.curvature - below.curvature}
			if (g.value(above)-g.value(below))*float64(g.Leanings[id]) < 0 {
				continue
			}
			if gain := g.gain(below) + g.gain(above); gain > most && min(below.curvature, above.curvature) >= g.Penalty/4 {
				best, most, found = model.Node{Feature: id, Value: limit}, gain, true
			}
		}
	}
	return best, found
}

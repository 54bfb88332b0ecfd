// Package model decides which candidates are foreign keys, with weights that bench/keyaccuracy has trained.
//
// The candidates of one child compete with each other, and with the chance that it refers to nothing, in a softmax.
// The first stage sees each child alone. Later stages also see what the stage before made of the rest of the schema.
// The winners are then thinned to a consistent set.
package model

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// A Model is all that was trained.
type Model struct {
	Stages []Stage
	// Cutoff is the least probability of a chosen key whose column has a name. It may be under a half, because a key
	// that is probably there, with a parent that is only the likeliest of several, is still worth reporting.
	Cutoff float64
	// Ceilings scale the stages' probabilities into scores.
	Ceilings Ceilings
}

// A Stage gives a candidate its log-odds against the child referring to nothing: a weighted sum, corrected by trees.
type Stage struct {
	// Weights has a weight for each feature that holds for all candidates, and what to add to it for each other class.
	Weights [ClassCount][]float64
	// Trees apply only to columns with names. Without names, they did worse on databases that training left out.
	Trees []Tree
}

// The classes of candidates. Evidence counts differently for several columns, and where names say nothing.
const (
	All = iota
	Composite
	Nameless
	ClassCount
)

// classFeatures are the features that put a candidate in each class.
var classFeatures = [ClassCount]int{feature("bias"), feature("composite"), feature("nameless")}

func feature(name string) int {
	id := slices.Index(features.Names, name)
	if id < 0 {
		panic("no feature is named " + name)
	}
	return id
}

// InClass reports whether the candidate with these features is in a class.
func InClass(vector features.Vector, class int) bool {
	return vector[:min(len(vector), ClassCount)].Get(classFeatures[class]) > 0 // those features come first
}

// A Tree is a list of nodes, the root first.
type Tree []Node

// A Node is a leaf with a Value, or else sends a candidate to the next node if its Feature is at most Value, and to
// the node Above if not.
type Node struct {
	Feature, Above int
	Value          float32
}

// IsLeaf reports whether the node asks nothing.
func (n *Node) IsLeaf() bool { return n.Above == 0 }

// LogOdds weighs a candidate's features.
func (s *Stage) LogOdds(vector features.Vector) (sum float64) {
	for class, weights := range s.Weights {
		if InClass(vector, class) {
			for _, value := range vector {
				sum += weights[value.ID] * float64(value.X)
			}
		}
	}
	if len(s.Trees) == 0 || InClass(vector, Nameless) {
		return sum
	}
	var onStack [512]float32
	dense := append(onStack[:0], make([]float32, len(features.Names))...)
	for _, value := range vector {
		dense[value.ID] = value.X
	}
	for _, tree := range s.Trees {
		at := 0
		for !tree[at].IsLeaf() {
			if dense[tree[at].Feature] <= tree[at].Value {
				at++
			} else {
				at = tree[at].Above
			}
		}
		sum += float64(tree[at].Value)
	}
	return sum
}

// Score shares a child's probability among its candidates and the chance that it refers to nothing. A declared key
// is certain, and leaves nothing to the others.
func (s *Stage) Score(group []features.Guess, vectors []features.Vector) {
	const sure = 30 // log-odds; more would overflow in the end
	total := 1.0
	declared := false
	for i := range group {
		group[i].Score = math.Exp(min(sure, s.LogOdds(vectors[i])+group[i].Vouched))
		total += group[i].Score
		declared = declared || group[i].Declared
	}
	for i := range group {
		switch {
		case group[i].Declared:
			group[i].Score = 1
		case declared:
			group[i].Score = 0
		default:
			group[i].Score /= total
		}
	}
}

// Shortlist scores a group by the first stage, and returns the few candidates, perhaps none, that a later one might choose.
func (s *Stage) Shortlist(group features.Group, own []features.Vector) []features.Guess {
	const longest, hopeless = 8, 0.001
	guesses := make([]features.Guess, len(group))
	for i, e := range group {
		guesses[i] = features.Guess{Evidence: e, Own: own[i]}
	}
	s.Score(guesses, own)
	slices.SortStableFunc(guesses, func(a, b features.Guess) int { return cmp.Compare(b.Score, a.Score) })
	guesses = slices.DeleteFunc(guesses, func(g features.Guess) bool { return g.Score < hopeless })
	return slices.Clone(guesses[:min(len(guesses), longest)])
}

// Judge scores the candidates by the embedded model, and chooses the schema. Verdicts come by child, best first.
// Candidates without a chance are left out.
func Judge(s *features.Schema) []Verdict { return Embedded().Judge(s) }

// Judge is the package's Judge with this model.
func (m *Model) Judge(s *features.Schema) []Verdict {
	const perThread = 256 // fewer are not worth a goroutine
	all := s.Groups()
	describer := s.Describer(all)
	groups := make([][]features.Guess, len(all))
	s.InParallel(len(all), perThread, func(i int) {
		buffer := buffers.Get().(*features.Vector)
		defer buffers.Put(buffer)
		groups[i] = m.Stages[0].Shortlist(all[i], describer.DescribeIn(buffer, all[i]))
		for at := range groups[i] {
			groups[i][at].Own = slices.Clone(groups[i][at].Own)
		}
	})
	groups = slices.DeleteFunc(groups, func(group []features.Guess) bool { return len(group) == 0 })
	for i := 1; i < len(m.Stages); i++ {
		tally := describer.Tally(groups)
		s.InParallel(len(groups), perThread, func(g int) { m.Stages[i].Score(groups[g], tally.Describe(groups[g])) })
	}
	return m.Ceilings.Apply(Choose(s, groups, m.Cutoff))
}

// buffers hold the features of one group's candidates, most of which do not make the shortlist.
var buffers = sync.Pool{New: func() any { return new(features.Vector) }}

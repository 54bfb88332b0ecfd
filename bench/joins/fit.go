package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/softmax"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
	"github.com/gbkmv/gbkmv/internal/keys/features"
)

func fit(queries []*query, isUsed func(*query) bool) joins.Model {
	var parents, related []softmax.Choice
	perDatabase := map[*database]float64{}
	for _, q := range queries {
		perDatabase[q.database] += one(!q.isPartial)
	}
	for _, q := range queries {
		// Where keys were left undeclared, only the declared ones say anything.
		if !isUsed(q) || q.parent == "" && !q.database.isComplete {
			continue
		}
		weight := math.Sqrt(float64(len(settings)*trainedOn)/perDatabase[q.database]) / float64(len(settings))
		if c, ok := q.choiceOfParent(); ok && !q.isPartial {
			c.Weight = weight
			parents = append(parents, c)
		}
		for i, m := range q.matches {
			isRelated, isKnown := q.isRelated(m)
			if isKnown && (isRelated || i%6 == 0) {
				c := softmax.Choice{Candidates: []features.Vector{vectorOf(m)}, Right: []bool{isRelated}, Weight: weight * 6 / 10}
				if isRelated {
					c.Weight = weight / 10
				}
				related = append(related, c)
			}
		}
	}
	return joins.Model{Parent: fitWeights(parents), Related: fitWeights(related)}
}

// choiceOfParent leaves out a query whose parent is no candidate, and the matches that may be true though undeclared.
func (q *query) choiceOfParent() (c softmax.Choice, ok bool) {
	for _, m := range q.matches {
		isRight := q.isParent(m) && !m.RefersToMine
		if _, isKnown := q.isRelated(m); isKnown || q.parent != "" {
			c.Candidates, c.Right = append(c.Candidates, vectorOf(m)), append(c.Right, isRight)
		}
	}
	return c, slices.Contains(c.Right, true) == (q.parent != "")
}

// isRelated does not know about text in another database: a list of countries there does join to one here.
func (q *query) isRelated(m *joins.Match) (isRelated, isKnown bool) {
	if q.database.related(q.mine, m.Theirs) {
		return true, true
	}
	if strings.HasPrefix(m.Theirs.Table.Path, q.database.folder) {
		return false, q.database.isComplete
	}
	return false, q.isNumeric() || q.mine.Integers || q.mine.Length < 2 || q.mine.Distinct < 5
}

func fitWeights(choices []softmax.Choice) []float64 {
	const penalty = 0.5
	weights := softmax.Weights{make([]float64, len(joins.FeatureNames()))}
	softmax.Fit(choices, weights, []float64{penalty})
	return weights[0]
}

func vectorOf(m *joins.Match) (vector features.Vector) {
	for id, x := range m.Features {
		if x != 0 {
			vector = append(vector, features.Value{ID: uint16(id), X: float32(x)})
		}
	}
	return vector
}

func writeWeights(path string, model joins.Model) {
	var lines []string
	for i, name := range joins.FeatureNames() {
		lines = append(lines, fmt.Sprintf("  %q: [%.2f, %.2f]", name, model.Parent[i], model.Related[i]))
	}
	measure.Check(os.WriteFile(path, []byte("{\n"+strings.Join(lines, ",\n")+"\n}\n"), 0o644))
}

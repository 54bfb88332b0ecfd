package main

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/softmax"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
)

const (
	stages = 3
	// mostChoices is about how many children of one copy are trained on. A large database has no more say than a small one.
	mostChoices = 250
)

// A trainer fits models. It starts each fit from the weights of its last, which changes only the time that it takes,
// since each fit has one best answer.
type trainer struct {
	last [stages]softmax.Weights
}

// train fits a model to the trials, one stage after the other.
func (tr *trainer) train(trials []*trial) *model.Model {
	m := &model.Model{}
	var choices []softmax.Choice
	for _, t := range trials {
		for i, group := range t.groups {
			choices = t.appendChoice(choices, i, len(t.groups), group, t.own[i])
		}
	}
	m.Stages = append(m.Stages, tr.fit(0, choices))
	guesses := make([][][]features.Guess, len(trials))
	for i, t := range trials {
		guesses[i] = t.shortlist(&m.Stages[0])
	}
	for stage := 1; stage < stages; stage++ {
		choices = choices[:0]
		vectors := make([][][]features.Vector, len(trials))
		for i, t := range trials {
			tally := t.describer.Tally(guesses[i])
			for g, group := range guesses[i] {
				vectors[i] = append(vectors[i], tally.Describe(group))
				choices = t.appendChoice(choices, g, len(guesses[i]), evidenceOf(group), vectors[i][g])
			}
		}
		m.Stages = append(m.Stages, tr.fit(stage, choices))
		for i, t := range trials {
			for g := 0; g < len(guesses[i]) && (stage < stages-1 || t.setsCutoff()); g++ {
				m.Stages[stage].Score(guesses[i][g], vectors[i][g])
			}
		}
	}
	m.Cutoff = bestCutoff(trials, guesses)
	return m
}

func evidenceOf(guesses []features.Guess) (group features.Group) {
	for _, g := range guesses {
		group = append(group, g.Evidence)
	}
	return group
}

func (t *trial) shortlist(first *model.Stage) (groups [][]features.Guess) {
	for i, group := range t.groups {
		if guesses := first.Shortlist(group, t.own[i]); len(guesses) > 0 {
			groups = append(groups, guesses)
		}
	}
	return groups
}

// appendChoice adds one of a trial's count children to the choices, if it is among those that are trained on.
func (t *trial) appendChoice(choices []softmax.Choice, number, count int, group features.Group, vectors []features.Vector) []softmax.Choice {
	// One mistake costs a database of few keys more of its F1, so each database weighs about the same.
	const typicalKeys = 15
	c := softmax.Choice{Candidates: vectors, Weight: t.weight * 2 * typicalKeys / float64(typicalKeys+len(t.truth))}
	for _, e := range group {
		c.Right = append(c.Right, t.right[e])
	}
	hasParent, stride := slices.Contains(c.Right, true), 1+count/mostChoices
	if hasParent || group[0].IsComposite() {
		stride = 1 + len(t.truth)/mostChoices
	}
	// No database can declare a polymorphic key, so a real one's truth says nothing of those.
	if number%stride != 0 || t.origin() != generated && group[0].Condition != nil && group[0].Match.Strength >= 0.7 {
		return choices
	}
	c.Weight *= float64(stride)
	switch {
	case t.origin() == incomplete && !hasParent: // it may well have one that nobody declared
		c.Weight *= 0.25
	case t.origin() != complete:
		c.Weight *= 0.5
	}
	for class := model.All + 1; class < model.ClassCount; class++ {
		if model.InClass(vectors[0], class) {
			c.Classes |= 1 << (class - 1)
		}
	}
	return append(choices, c)
}

func (tr *trainer) fit(stage int, choices []softmax.Choice) model.Stage {
	size := len(features.Names)
	if stage == 0 {
		size = features.OwnCount
	}
	if tr.last[stage] == nil {
		for class := range model.ClassCount {
			tr.last[stage] = append(tr.last[stage], make([]float64, size))
			if stage > 0 {
				copy(tr.last[stage][class], tr.last[stage-1][class])
			}
		}
	}
	w := tr.last[stage]
	softmax.Fit(choices, w, []float64{model.All: *penalty, model.Composite: 2 * *penalty, model.Nameless: 2 * *penalty})
	fitted := model.NewStage()
	for class := range w {
		for id, x := range w[class] {
			fitted.Weights[class][id] = math.Round(1000*x) / 1000 // as the model's text has them
		}
	}
	if stage == stages-1 {
		fitted.Trees = softmax.Boost(choices, w, softmax.Boosting{Trees: *trees, Depth: 4, Rate: 0.1, Penalty: 4, Features: 0.5})
	}
	return fitted
}

func (t *trial) setsCutoff() bool {
	return t.origin() == complete && (t.kind == asDeclared || t.kind == nameless.name)
}

// bestCutoff finds the least score of a chosen key that gives the best mean F1 on the training databases.
func bestCutoff(trials []*trial, guesses [][][]features.Guess) (best float64) {
	most := 0.0
	for _, cutoff := range []float64{0.35, 0.4, 0.45, 0.5} {
		sum := 0.0
		for i, t := range trials {
			if t.setsCutoff() {
				sum += t.weight * t.score(model.Choose(t.schema, guesses[i], cutoff)).f1
			}
		}
		if sum > most {
			best, most = cutoff, sum
		}
	}
	return best
}

// validate scores each trial by a model that saw nothing of its family. Those of no fold are left out of the result.
func validate(trials []*trial) map[*trial]*outcome {
	outcomes, tr := map[*trial]*outcome{}, &trainer{}
	for fold := range *folds {
		m := tr.train(slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return t.fold() == fold || t.origin() == reserved }))
		for _, t := range trials {
			if t.fold() == fold {
				outcomes[t] = t.score(m.Judge(t.schema))
			}
		}
	}
	return outcomes
}

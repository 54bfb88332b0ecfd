package main

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/softmax"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
)

const (
	stages = 2
	// mostChoices is about how many children of one copy are trained on. A large database has no more say than a small one.
	mostChoices = 250
	// typicalKeys is the size of the usual database.
	typicalKeys = 15
	// A guess raises F1 if its probability is over half of that F1, which is about 0.9 on unseen databases.
	cutoff = 0.45
)

// train fits a model to the trials, one stage after the other.
func train(trials []*trial) *model.Model {
	m := &model.Model{}
	var choices []softmax.Choice
	for _, t := range trials {
		for i, group := range t.groups {
			choices = t.appendChoice(choices, i, len(t.groups), group, t.own[i])
		}
	}
	addStage(m, choices)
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
		addStage(m, choices)
		for i, t := range trials {
			for g := 0; g < len(guesses[i]) && (stage < stages-1 || t.setsCeilings()); g++ {
				m.Stages[stage].Score(guesses[i][g], vectors[i][g])
			}
		}
	}
	m.Cutoff = cutoff
	m.Ceilings = fitCeilings(trials, guesses)
	return m
}

// fitCeilings compares how many of the keys that the model is sure of are declared with how many it expects to be.
func fitCeilings(trials []*trial, guesses [][][]features.Guess) model.Ceilings {
	const sure = 0.8
	// A few keys are added to both sums, so that one or two databases do not decide a ceiling.
	declared, expected := [2]float64{3, 3}, [2]float64{3, 3}
	for i, t := range trials {
		if !t.setsCeilings() {
			continue
		}
		for _, v := range model.Choose(t.schema, guesses[i], cutoff) {
			if !v.Chosen || v.Score < sure || t.unsupported[t.keyOf(&v.Candidate)] {
				continue
			}
			kind := 0
			if v.ImpliedBy != nil {
				kind = 1
			}
			expected[kind] += v.Score
			if t.truth[t.keyOf(&v.Candidate)] {
				declared[kind]++
			}
		}
	}
	// A model is right more often on the databases that it was trained on than on others.
	const highest = 0.96
	share := func(kind int) float64 { return min(highest, math.Round(100*declared[kind]/expected[kind])/100) }
	return model.Ceilings{Plain: share(0), Implied: min(share(0), share(1))}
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
	if !hasParent && t.inWiderKey[group[0].Child()] && t.schema.IsDirect(group[0]) {
		return choices // a join that users want, though designers often declare only the wider key
	}
	if !hasParent && t.undeclared[group[0].Child()] {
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

// addStage fits the next stage, starting from the weights of the one before.
func addStage(m *model.Model, choices []softmax.Choice) {
	stage, size := len(m.Stages), len(features.Names)
	if stage == 0 {
		size = features.OwnCount
	}
	w := make(softmax.Weights, model.ClassCount)
	for class := range w {
		w[class] = make([]float64, size)
		if stage > 0 {
			copy(w[class], m.Stages[stage-1].Weights[class])
		}
	}
	softmax.Fit(choices, w, []float64{model.All: *penalty, model.Composite: 2 * *penalty, model.Nameless: 2 * *penalty}, features.Leanings[:size]...)
	fitted := model.NewStage()
	for class := range w {
		for id, x := range w[class] {
			fitted.Weights[class][id] = math.Round(1000*x) / 1000 // as the model's text has them
		}
	}
	if stage == stages-1 {
		named := slices.DeleteFunc(choices, func(c softmax.Choice) bool { return model.InClass(c.Candidates[0], model.Nameless) })
		fitted.Trees = softmax.Boost(named, w, softmax.Boosting{Trees: *trees, Depth: 4, Rate: 0.07, Penalty: 12, Features: 0.3, Leanings: features.Leanings})
	}
	m.Stages = append(m.Stages, fitted)
}

func (t *trial) setsCeilings() bool { return t.origin() == complete && t.kind == asDeclared }

// validate scores each trial by a model that saw nothing of its family. Those of no fold are left out of the result.
func validate(trials []*trial) map[*trial]*outcome {
	outcomes := map[*trial]*outcome{}
	for fold := range *folds {
		m := train(slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return t.fold() == fold || !t.isTrainedOn() }))
		for _, t := range trials {
			if t.fold() == fold {
				outcomes[t] = t.judge(m)
			}
		}
	}
	return outcomes
}

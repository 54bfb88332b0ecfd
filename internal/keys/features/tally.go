package features

import (
	"slices"
)

// A Guess is a candidate with its first features, and the probability that the last stage gave it.
type Guess struct {
	*Evidence
	Own   Vector
	Score float64
}

// A Tally sums one stage's probabilities in the ways that the next stage asks about. It is safe for concurrent use.
type Tally struct {
	*Describer
	refers   map[Columns]float64    // by child
	referred map[Columns]float64    // by key, from other tables
	edges    map[[2]Columns]float64 // by child and key
	inWider  map[Columns]float64    // by each column of a composite child
	between  map[[2]int]float64     // by child table and parent table
	crossing map[[2]int]float64     // by the folders of both
	// incoming and outgoing sum each table's references from and to other tables.
	incoming, outgoing []float64
	// likely has each table's references that are at least possible.
	likely [][]Guess
	// byName and bySubject sum by the child's name, or by its last word, and by key. With no key they sum over all.
	byName, bySubject map[namesake]float64
	subjects          map[namesake]float64 // how many children have each last word
	habits            []habits             // by layer
}

// habits sums the traits of a layer's references, each by its probability.
type habits [habitCount]float64

const (
	anyReference = iota
	namedReference
	markedReference
	retypedReference
	orphanedReference
	duplicatedReference
	respelledReference
	noParentReference
	alternateReference
	textReference
	subtypeReference
	habitCount
)

func (v *view) traits() habits {
	return habits{
		anyReference:        1,
		namedReference:      indicator(v.name() >= 0.6),
		markedReference:     indicator(v.said.marked > 0),
		retypedReference:    indicator(v.isRetyped()),
		orphanedReference:   v.hasOrphans(),
		duplicatedReference: indicator(v.Duplicates > 0),
		respelledReference:  indicator(v.Reading != ""),
		noParentReference:   indicator(len(v.NoParent) > 0),
		alternateReference:  indicator(!v.toPrimary()),
		textReference:       indicator(v.child.Integers == nil),
		subtypeReference:    indicator(v.isOwnKey()),
	}
}

// Tally sums the probabilities of all of a schema's groups.
func (d *Describer) Tally(groups [][]Guess) *Tally {
	t := &Tally{
		Describer: d, refers: map[Columns]float64{}, referred: map[Columns]float64{}, edges: map[[2]Columns]float64{},
		inWider: map[Columns]float64{}, between: map[[2]int]float64{}, crossing: map[[2]int]float64{},
		incoming: make([]float64, len(d.tables)), outgoing: make([]float64, len(d.tables)), likely: make([][]Guess, len(d.tables)),
		byName: map[namesake]float64{}, bySubject: map[namesake]float64{}, subjects: map[namesake]float64{},
		habits: make([]habits, len(d.layerSizes)),
	}
	// Each sum is made in one order, so that it does not depend on the threads.
	adders := []func(g Guess, isFirst bool){t.addToGraph, t.addToNames, t.addToHabits}
	d.InParallel(len(adders), 1, func(adder int) {
		for _, group := range groups {
			for i := 0; i < len(group) && !group[0].Oversized; i++ {
				adders[adder](group[i].credited(), i == 0)
			}
		}
	})
	return t
}

func (t *Tally) addToHabits(g Guess, _ bool) {
	v := t.view(g.Evidence)
	for habit, has := range v.traits() {
		t.habits[t.layers[g.From]][habit] += has * g.Score
	}
}

// credited shrinks a probability under a half toward 0, so that weak keys do not vouch for each other.
func (g Guess) credited() Guess {
	if g.Score < 0.5 {
		g.Score = 4 * g.Score * g.Score * g.Score
	}
	return g
}

func (t *Tally) addToGraph(g Guess, _ bool) {
	const possible = 0.1
	t.refers[g.Child()] += g.Score
	t.edges[[2]Columns{g.Child(), g.Parent()}] += g.Score
	t.between[[2]int{g.From, g.To}] += g.Score
	t.crossing[[2]int{t.folders[g.From], t.folders[g.To]}] += g.Score
	if g.From != g.To {
		t.referred[g.Parent()] += g.Score
		t.incoming[g.To] += g.Score
		t.outgoing[g.From] += g.Score
	}
	if g.Score >= possible {
		t.likely[g.From] = append(t.likely[g.From], g)
	}
	if g.IsComposite() {
		for _, c := range g.FromColumns {
			t.inWider[ColumnsOf(g.From, c)] += g.Score
		}
	}
}

func (t *Tally) addToNames(g Guess, first bool) {
	name := t.namesake(g.Evidence)
	subject := t.subject(g.Evidence)
	if name.name == 0 || g.IsComposite() {
		return
	}
	t.byName[name] += g.Score
	t.byName[name.anyKey()] += g.Score
	t.bySubject[subject] += g.Score
	t.subjects[subject.anyKey()] += indicator(first)
}

func (s *Schema) subject(e *Evidence) namesake {
	return namesake{int32(s.layers[e.From]), s.namesOf(e.childAt(0)).subject, e.Parent()}
}

func (n namesake) anyKey() namesake { return namesake{n.layer, n.name, ColumnsOf(-1)} }

// Describe returns all features of each candidate of a group: its own, and those of the schema around it.
func (t *Tally) Describe(group []Guess) []Vector {
	group = slices.Clone(group)
	for i, g := range group {
		group[i] = g.credited()
	}
	vectors := make([]Vector, len(group))
	views := make([]view, len(group))
	parents := make([]Columns, len(group))
	others := t.habits[t.layers[group[0].From]]
	for i, g := range group {
		views[i] = t.view(g.Evidence)
		parents[i] = g.Parent()
		for habit, has := range views[i].traits() {
			others[habit] -= has * g.Score
		}
	}
	buffer := make(Vector, 0, len(Names)-OwnCount)
	for i, g := range group {
		v := &views[i]
		v.tally = t
		v.group = group
		v.parents = parents
		v.score = g.Score
		v.others = &others
		buffer = v.describe(buffer[:0], schemaFamilies, OwnCount)
		vectors[i] = slices.Concat(g.Own, buffer)
	}
	return vectors
}

// own sums the probabilities of those of the child's candidates that pass a test. Features take it off the tally,
// or a guess would count as evidence for itself.
func (v *view) own(test func(g *Guess) bool) (sum float64) {
	for i := range v.group {
		if test(&v.group[i]) {
			sum += v.group[i].Score
		}
	}
	return sum
}

func (v *view) ownTotal() float64 { return v.own(func(*Guess) bool { return true }) }

func (v *view) ownToParent() float64 { return v.own(func(g *Guess) bool { return g.To == v.To }) }

// habit is the share of the layer's other references that have a trait, drawn toward usual while they are few.
func (v *view) habit(trait int, usual float64) float64 {
	return ratio(v.others[trait]+usual, v.others[anyReference]+1)
}

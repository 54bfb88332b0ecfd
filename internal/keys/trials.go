package keys

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/sampled"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// trials look for a few of each guess's rows in its parent. Only a parent that its sample does not hold whole is asked.
type trials struct {
	*Ground
	Questions count.Questions

	guesses []guess
	parents []triedParent
}

// A guess is a reference to be tried.
type guess struct {
	child  *sampled.Child
	parent []*known.Column
	least  float64
}

// guessesOf picks the rows once for all of some candidates that have the same child.
func guessesOf(candidates []*candidate, withChance bool) []guess {
	type childID struct {
		columns [features.MaxWidth]*known.Column
		markers string
	}
	children := map[childID]*sampled.Child{}
	guesses := make([]guess, len(candidates))
	for i, c := range candidates {
		var id childID
		copy(id.columns[:], c.child)
		if c.markers != nil {
			id.markers = fmt.Sprintf("%q", c.markers)
		}
		if children[id] == nil {
			sample := sampledTuples(c.child, c.markers)
			children[id] = sampled.NewChild(&sample, c.valuesBeyondSample(), withChance)
		}
		guesses[i] = guess{children[id], c.parent, c.least}
	}
	return guesses
}

// A triedParent is the parent of some guesses.
type triedParent struct {
	columns []*known.Column
	guesses []int
	probe   int // in Questions, or -1
}

func newTrials(ctx context.Context, g *Ground, guesses []guess) (*trials, error) {
	t := &trials{Ground: g, Questions: count.Questions{Step: "Probing"}, guesses: guesses}
	places := map[[features.MaxWidth]*known.Column]int{}
	for i, guess := range guesses {
		var id [features.MaxWidth]*known.Column
		copy(id[:], guess.parent)
		if _, ok := places[id]; !ok {
			places[id] = len(t.parents)
			t.parents = append(t.parents, triedParent{columns: guess.parent, probe: -1})
		}
		t.parents[places[id]].guesses = append(t.parents[places[id]].guesses, i)
	}
	for i := range t.parents {
		p := &t.parents[i]
		if !slices.ContainsFunc(p.columns, func(c *known.Column) bool { return !c.IsHeld() }) {
			continue
		}
		p.probe = len(t.Questions.Probes)
		t.Questions.Probes = append(t.Questions.Probes, count.Probe{Side: known.SideOf(p.columns...)})
	}
	return t, threads.Each(ctx, len(t.parents), g.Threads, func(i int) {
		if p := &t.parents[i]; p.probe >= 0 {
			t.Questions.Probes[p.probe].Hashes = t.wantedOf(p)
		}
	})
}

func (t *trials) wantedOf(p *triedParent) []uint64 {
	var wanted hashset.Set
	for _, at := range p.guesses {
		t.guesses[at].child.AddWanted(&wanted)
	}
	return wanted.Sorted()
}

// A trialScratch is the memory for one parent's tuples.
type trialScratch struct {
	tuples []uint64
	has    hashset.Set
}

var trialScratches = sync.Pool{New: func() any { return new(trialScratch) }}

// results has a trial for each guess.
func (t *trials) results(ctx context.Context, a count.Answers) ([]sampled.Trial, error) {
	results := make([]sampled.Trial, len(t.guesses))
	return results, threads.Each(ctx, len(t.parents), t.Threads, func(i int) {
		p := &t.parents[i]
		s := trialScratches.Get().(*trialScratch)
		defer trialScratches.Put(s)
		if p.probe >= 0 {
			s.has.Refill(a.Probes[p.probe])
		} else {
			parent := sampledTuples(p.columns, nil)
			s.tuples = parent.Between(s.tuples, 0, parent.Len()).Rows
			s.has.Refill(s.tuples)
		}
		for _, at := range p.guesses {
			results[at] = t.guesses[at].child.Try(&s.has, t.guesses[at].least)
		}
	})
}

// valuesBeyondSample is the most values in one of the child's columns, or 0 if its sample has every row.
func (c *candidate) valuesBeyondSample() (most int64) {
	for _, column := range c.child {
		if !column.IsHeld() {
			most = max(most, column.Distinct)
		}
	}
	return most
}

package tuples

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// Most guesses are wrong, and firstRows of a child's tuples show it. The others get probeRows.
const (
	firstRows = 12
	probeRows = 128
)

// A Guess is a reference to try, whose child must be sampled, and the containment that it needs.
type Guess struct {
	Pair
	Least float64
}

// A Trial is what a few of a child's rows say about a reference.
type Trial struct {
	// Refuted says that far too many were missing from the parent.
	Refuted bool
	// Tried counts distinct tuples, and Found those that the parent has.
	Tried, Found int
	// Chance is how often the parent has a tuple put together from different rows of the child.
	Chance float64
}

// Probe tries each guess on a few of its child's rows, in at most one round.
func (c *Counter) Probe(ctx context.Context, guesses []Guess) ([]Trial, error) {
	byParent := groups(len(guesses), func(i int) sideID { return guesses[i].Parent.id() })
	members := make([]*hashset.Set, len(byParent)) // of a scanned parent, those that some guess will ask for
	var readers []reader
	for p, group := range byParent {
		parent := guesses[group[0]].Parent
		if parent.IsHeld() {
			continue
		}
		wanted := new(hashset.Set)
		for _, i := range group {
			child := guesses[i].Child
			rows := child.firstDistinct(probeRows)
			wanted.AddBelow(child.tuplesAt(rows, 0), math.MaxUint64)
			wanted.AddBelow(child.shuffled(rows), math.MaxUint64)
		}
		members[p] = new(hashset.Set)
		readers = append(readers, intersect(parent, wanted, members[p]))
	}
	if err := c.round(ctx, readers); err != nil {
		return nil, err
	}
	trials := make([]Trial, len(guesses))
	return trials, Parallel(ctx, len(byParent), c.Threads, func(_ context.Context, p int) error {
		has := members[p]
		if has == nil {
			has = new(hashset.Set)
			has.AddBelow(guesses[byParent[p][0]].Parent.Sampled(), math.MaxUint64)
		}
		for _, i := range byParent[p] {
			trials[i] = guesses[i].Child.try(has, guesses[i].Least)
		}
		return nil
	})
}

// intersect adds to found those of the side's tuples that are wanted.
func intersect(s Side, wanted, found *hashset.Set) reader {
	var mu sync.Mutex
	return readerOf(s, func() func([]uint64) {
		var hits []uint64
		return func(tuples []uint64) {
			hits = hits[:0]
			for _, tuple := range tuples {
				if wanted.Has(tuple) {
					hits = append(hits, tuple)
				}
			}
			mu.Lock()
			defer mu.Unlock()
			found.AddBelow(hits, math.MaxUint64)
		}
	})
}

func (s Side) try(has *hashset.Set, least float64) Trial {
	var trial Trial
	var rows []int
	for _, limit := range []int{firstRows, probeRows} {
		rows = s.firstDistinct(limit)
		trial = Trial{Tried: len(rows), Found: countIn(has, s.tuplesAt(rows, 0))}
		// A reference that just reaches the least containment falls four standard deviations short once in 30,000 times.
		n := float64(trial.Tried)
		if float64(trial.Found)+1 < n*least-4*math.Sqrt(n*least*(1-least)) || trial.Found == 0 && (len(rows) < limit || least > 0.5) {
			trial.Refuted = true
			return trial
		}
	}
	shuffled := s.shuffled(rows)
	trial.Chance = float64(countIn(has, shuffled)+1) / float64(len(shuffled)+1)
	return trial
}

func countIn(set *hashset.Set, tuples []uint64) (n int) {
	for _, tuple := range tuples {
		if set.Has(tuple) {
			n++
		}
	}
	return n
}

// firstDistinct picks the first sampled rows with distinct tuples.
func (s Side) firstDistinct(limit int) (rows []int) {
	const step = 32
	var buffer []uint64
	seen, repeats, sampled := make([]uint64, 0, limit), 0, s.Table.Sampled(s.Columns[0])
	for from := 0; from < sampled && len(rows) < limit && repeats < 8*limit; from += step {
		for i, tuple := range s.combine(&buffer, s.Table.Sample, from, min(from+step, sampled)) {
			switch {
			case tuple == Null || len(rows) == limit:
			case slices.Contains(seen, tuple):
				repeats++
			default:
				seen, rows = append(seen, tuple), append(rows, from+i)
			}
		}
	}
	return rows
}

// tuplesAt takes each column from a row further on by shift.
func (s Side) tuplesAt(rows []int, shift int) []uint64 {
	tuples := make([]uint64, len(rows))
	for i, row := range rows {
		tuples[i] = s.Table.Sample[s.Columns[0]][row]
		for j, c := range s.Columns[1:] {
			tuples[i] = mix(tuples[i], s.Table.Sample[c][rows[(i+(j+1)*shift)%len(rows)]])
		}
	}
	return tuples
}

// shuffled keeps each column's values and breaks the ties between them.
func (s Side) shuffled(rows []int) (tuples []uint64) {
	for shift := 1; shift < min(len(rows), 4); shift++ {
		tuples = append(tuples, s.tuplesAt(rows, shift)...)
	}
	return tuples
}

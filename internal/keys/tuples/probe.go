package tuples

import (
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// probeRows is how many of a child's tuples are looked up before a reference is counted in full.
const probeRows = 128

// A Side is some columns of a table, in order.
type Side struct {
	Table   *Table
	Columns []int
}

// A Trial is what a few of a child's rows say about a reference.
type Trial struct {
	// Refuted says that too many were missing from the parent.
	Refuted bool
	// Tried counts distinct tuples, and Found those that the parent has.
	Tried, Found int
	// Chance is how often the parent has a tuple put together from different rows of the child.
	Chance float64
}

// Probe tries each of the children, whose columns must be sampled, against one parent, in at most one scan.
// A child is refuted when it misses far more than a containment of threshold allows.
func Probe(ctx context.Context, parent Side, children []Side, threshold float64) ([]Trial, error) {
	var wanted *hashset.Set
	if !parent.Table.holds(parent.Columns) {
		wanted = new(hashset.Set)
		for _, child := range children {
			rows := child.probe(probeRows)
			wanted.AddBelow(child.tuples(rows, 0), ^uint64(0))
			wanted.AddBelow(child.shuffled(rows), ^uint64(0))
		}
	}
	has, err := parent.members(ctx, wanted)
	if err != nil {
		return nil, err
	}
	trials := make([]Trial, len(children))
	for i, child := range children {
		trials[i] = child.try(has, threshold)
	}
	return trials, nil
}

// members returns the side's tuples: those in wanted, or without it all.
func (s Side) members(ctx context.Context, wanted *hashset.Set) (*hashset.Set, error) {
	var mu sync.Mutex
	found := new(hashset.Set)
	err := s.Table.each(ctx, s.Columns, func() func([]uint64) {
		var hits []uint64
		return func(tuples []uint64) {
			hits = hits[:0]
			for _, tuple := range tuples {
				if tuple != null && (wanted == nil || wanted.Has(tuple)) {
					hits = append(hits, tuple)
				}
			}
			mu.Lock()
			defer mu.Unlock()
			found.AddBelow(hits, ^uint64(0))
		}
	})
	return found, err
}

func (s Side) try(has *hashset.Set, threshold float64) Trial {
	var trial Trial
	var rows []int
	// Most guesses are wrong, and a handful of rows shows it.
	for _, limit := range []int{12, probeRows} {
		rows = s.probe(limit)
		trial = Trial{Tried: len(rows), Found: countIn(has, s.tuples(rows, 0))}
		if missed := float64(trial.Tried - trial.Found); trial.Found == 0 || missed > 4+2*(1-threshold)*float64(trial.Tried) {
			return Trial{Refuted: true}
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

// probe picks the first sampled rows with distinct tuples.
func (s Side) probe(limit int) (rows []int) {
	seen := make([]uint64, 0, limit)
	for row, repeats := 0, 0; row < s.Table.Sampled(s.Columns[0]) && len(rows) < limit && repeats < 8*limit; row++ {
		switch tuple := s.Table.at(s.Columns, row); {
		case tuple == null:
		case slices.Contains(seen, tuple):
			repeats++
		default:
			seen, rows = append(seen, tuple), append(rows, row)
		}
	}
	return rows
}

// tuples takes each column from a row further on by shift.
func (s Side) tuples(rows []int, shift int) []uint64 {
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
		tuples = append(tuples, s.tuples(rows, shift)...)
	}
	return tuples
}

package sampled

import (
	"math"
	"sync"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// Most guesses are wrong, and firstRows of a child's tuples show it. The others get probeRows.
const (
	firstRows = 12
	probeRows = 128
)

// A Trial is what a few of a child's rows say about a reference.
type Trial struct {
	// Refuted says that far too many were missing from the parent.
	Refuted bool
	// IsOpen says that the sample has too few of the child's tuples to tell. Only a count can refute the reference.
	IsOpen bool
	// Tried counts distinct tuples, and Found those that the parent has.
	Tried, Found int
	// Chance, if it was asked for, is how often the parent has a tuple put together from different rows of the child.
	Chance float64
}

// A Child is the few of a child's tuples that are looked for in each of its possible parents. It is safe for
// concurrent use.
type Child struct {
	tuples []uint64 // distinct
	// mixed gives tuples that are put together from different rows, or none if the Chance is not wanted.
	mixed  func() []uint64
	values int64
}

// NewChild picks the tuples. values is the most that one of the child's columns has in the whole table, or 0 if the
// sample is the whole table.
func NewChild(sample *side.Tuples, values int64, withChance bool) *Child {
	rows := appendFirstDistinct(make([]int, 0, probeRows), sample, probeRows)
	c := &Child{tuples: appendTuples(make([]uint64, 0, len(rows)), sample, rows, 0), values: values}
	c.mixed = sync.OnceValue(func() []uint64 {
		if !withChance {
			return nil
		}
		return appendShuffled(make([]uint64, 0, shifts*len(rows)), sample, rows)
	})
	return c
}

// AddWanted adds the tuples that Try may ask the parent for.
func (c *Child) AddWanted(wanted *hashset.Set) {
	wanted.AddBelow(c.tuples, math.MaxUint64)
	wanted.AddBelow(c.mixed(), math.MaxUint64)
}

// Try looks for the tuples in a parent, given the containment that the reference needs.
func (c *Child) Try(has *hashset.Set, least float64) (trial Trial) {
	for _, limit := range []int{firstRows, probeRows} {
		more := c.tuples[trial.Tried:min(limit, len(c.tuples))]
		trial.Tried += len(more)
		trial.Found += countIn(has, more)
		if trial.Tried < firstRows && int64(trial.Tried) < c.values {
			trial.IsOpen = true
			return trial
		}
		// A reference that just reaches the least containment falls four standard deviations short once in 30,000 times.
		n := float64(trial.Tried)
		if float64(trial.Found)+1 < n*least-4*math.Sqrt(n*least*(1-least)) || trial.Found == 0 && (trial.Tried < limit || least > 0.5) {
			trial.Refuted = true
			return trial
		}
	}
	mixed := c.mixed()
	trial.Chance = float64(countIn(has, mixed)+1) / float64(len(mixed)+1)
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

// appendFirstDistinct fills an empty list with the first sampled rows that have distinct tuples. Once it has a few, it
// gives up among many repeats.
func appendFirstDistinct(rows []int, child *side.Tuples, limit int) []int {
	const step = 32
	var buffer [step]uint64
	seen := newCensus(limit)
	defer censuses.Put(seen)
	repeats := 0
	sampled := child.Len()
	for from := 0; from < sampled && len(rows) < limit && (repeats < 8*limit || len(rows) < firstRows); from += step {
		for i, tuple := range child.Between(buffer[:], from, min(from+step, sampled)).Rows {
			switch {
			case tuple == side.Null || len(rows) == limit:
			case seen.add(tuple) > 0:
				repeats++
			default:
				rows = append(rows, from+i)
			}
		}
	}
	return rows
}

// appendTuples takes each column from a row further on by shift.
func appendTuples(tuples []uint64, child *side.Tuples, rows []int, shift int) []uint64 {
	for i, row := range rows {
		tuple := child.Columns[0].Rows[row]
		for j, c := range child.Columns[1:] {
			tuple = side.Extend(tuple, c.Rows[rows[(i+(j+1)*shift)%len(rows)]])
		}
		tuples = append(tuples, tuple)
	}
	return tuples
}

// shifts is in how many ways the rows are shuffled.
const shifts = 3

// appendShuffled keeps each column's values and breaks the ties between them.
func appendShuffled(tuples []uint64, child *side.Tuples, rows []int) []uint64 {
	for shift := 1; shift < min(len(rows), shifts+1); shift++ {
		tuples = appendTuples(tuples, child, rows, shift)
	}
	return tuples
}

package sampled

import (
	"math"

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
	// Chance is how often the parent has a tuple put together from different rows of the child.
	Chance float64
}

// Wanted lists the tuples that Try may ask the parent for.
func Wanted(child *side.Tuples) []uint64 {
	rows := firstDistinct(child, probeRows)
	return append(tuplesAt(child, rows, 0), shuffled(child, rows)...)
}

// Try looks for a few of a child's tuples in its parent, given the containment that the reference needs.
// values is the most that one of its columns has in the whole table, or 0 if the sample is the whole table.
func Try(child *side.Tuples, has *hashset.Set, least float64, values int64) Trial {
	var trial Trial
	var rows []int
	for _, limit := range []int{firstRows, probeRows} {
		rows = firstDistinct(child, limit)
		trial = Trial{Tried: len(rows), Found: countIn(has, tuplesAt(child, rows, 0))}
		if trial.Tried < firstRows && int64(trial.Tried) < values {
			trial.IsOpen = true
			return trial
		}
		// A reference that just reaches the least containment falls four standard deviations short once in 30,000 times.
		n := float64(trial.Tried)
		if float64(trial.Found)+1 < n*least-4*math.Sqrt(n*least*(1-least)) || trial.Found == 0 && (len(rows) < limit || least > 0.5) {
			trial.Refuted = true
			return trial
		}
	}
	mixed := shuffled(child, rows)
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

// firstDistinct picks the first sampled rows with distinct tuples. Once it has a few, it gives up among many repeats.
func firstDistinct(child *side.Tuples, limit int) (rows []int) {
	const step = 32
	var buffer [step]uint64
	seen := newCensus(limit)
	defer censuses.Put(seen)
	rows = make([]int, 0, limit)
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

// tuplesAt takes each column from a row further on by shift.
func tuplesAt(child *side.Tuples, rows []int, shift int) []uint64 {
	tuples := make([]uint64, len(rows))
	for i, row := range rows {
		tuples[i] = child.Columns[0].Rows[row]
		for j, c := range child.Columns[1:] {
			tuples[i] = side.Extend(tuples[i], c.Rows[rows[(i+(j+1)*shift)%len(rows)]])
		}
	}
	return tuples
}

// shuffled keeps each column's values and breaks the ties between them.
func shuffled(child *side.Tuples, rows []int) (tuples []uint64) {
	for shift := 1; shift < min(len(rows), 4); shift++ {
		tuples = append(tuples, tuplesAt(child, rows, shift)...)
	}
	return tuples
}

// Package score compares the answers of a search with the true ones.
package score

import "slices"

// Accuracy holds means over the queries. Each leaves out the queries for which
// it is undefined, and is NaN if that is all of them: precision needs a reported
// match, recall a true one, and the F scores either.
type Accuracy struct{ Precision, Recall, F1, FHalf float64 }

// A Tally gathers queries that are themselves records of the collection.
type Tally struct{ counted, leftOut means }

// Add scores one query. self is its own record, and truth is ascending.
func (t *Tally) Add(self int32, found, truth []int32) {
	var all, own [3]int // right, reported, true
	for _, id := range found {
		if _, ok := slices.BinarySearch(truth, id); ok {
			all[0]++
		}
	}
	all[1], all[2] = len(found), len(truth)
	if slices.Contains(found, self) {
		own[1] = 1
	}
	if slices.Contains(truth, self) {
		own[0], own[2] = own[1], 1
	}
	t.counted.add(all[0], all[1], all[2])
	t.leftOut.add(all[0]-own[0], all[1]-own[1], all[2]-own[2])
}

// SelfCounted is the paper's measure, in which finding the query itself is a success.
func (t *Tally) SelfCounted() Accuracy { return t.counted.accuracy() }

// SelfLeftOut ignores each query's match with itself.
func (t *Tally) SelfLeftOut() Accuracy { return t.leftOut.accuracy() }

type means struct{ sums, queries [4]float64 }

func (m *means) add(right, reported, truths int) {
	for i, ratio := range [][2]int{{right, reported}, {right, truths}, {2 * right, reported + truths}, {5 * right, 4*reported + truths}} {
		if ratio[1] > 0 {
			m.sums[i] += float64(ratio[0]) / float64(ratio[1])
			m.queries[i]++
		}
	}
}

func (m *means) accuracy() Accuracy {
	mean := func(i int) float64 { return m.sums[i] / m.queries[i] }
	return Accuracy{mean(0), mean(1), mean(2), mean(3)}
}

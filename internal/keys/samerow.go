package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

// A table may hold a customer's id and also the customer's email, copied from the same row. Or the email is that of
// another customer, and a reference of its own. Only the rows can tell.

// sameRowPairs lists a table's likeliest pairs of candidates that lead to one parent by different keys.
func (f *finder) sameRowPairs(t int) (pairs [][2]*offer) {
	const mostPerParent, mostPairs = 8, 256
	byParent := map[int][]*offer{}
	for _, o := range f.children[t].offers { // best first
		others := byParent[o.To]
		if f.data[t].Sampled(o.Child[0].Slot) == 0 || len(others) == 4*mostPerParent {
			continue
		}
		paired := 0
		for _, other := range others {
			if paired < mostPerParent && len(pairs) < mostPairs && other.FromColumns[0] != o.FromColumns[0] && other.ToColumns[0] != o.ToColumns[0] {
				pairs, paired = append(pairs, [2]*offer{other, o}), paired+1
			}
		}
		byParent[o.To] = append(others, o)
	}
	return pairs
}

// sameRowGuess treats the two references as one of two columns.
func (f *finder) sameRowGuess(pair [2]*offer) tuples.Guess {
	a, b := pair[0], pair[1]
	both := Match{Child: slices.Concat(a.Child, b.Child), Parent: slices.Concat(a.Parent, b.Parent)}
	if a.Markers != nil || b.Markers != nil {
		both.Markers = [][]string{slices.Concat(a.Markers...), slices.Concat(b.Markers...)}
	}
	return tuples.Guess{Pair: both.pair(f.data[a.From], f.data[a.To]), Least: leastUnnamed}
}

func noteSameRows(pairs [][2]*offer, trials []tuples.Trial) {
	for i, pair := range pairs {
		for _, o := range pair {
			o.SameRow = max(o.SameRow, float64(trials[i].Found)/float64(max(1, trials[i].Tried)))
		}
	}
}

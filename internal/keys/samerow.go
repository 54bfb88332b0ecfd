package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/sampled"
)

// A table may hold a customer's id and also the customer's email, copied from the same row. Or the email is that of
// another customer, and a reference of its own. Only the rows can tell.

// sameRowPairs lists a table's likeliest pairs of candidates that lead to one parent by different keys.
func sameRowPairs(singles []*candidate) (pairs [][2]*candidate) {
	const mostPerParent, mostPairs = 8, 256
	byParent := map[int][]*candidate{}
	for _, o := range singles { // best first
		others := byParent[o.To]
		if o.child[0].Sampled() == 0 || len(others) == 4*mostPerParent {
			continue
		}
		paired := 0
		for _, other := range others {
			if paired < mostPerParent && len(pairs) < mostPairs && other.FromColumns[0] != o.FromColumns[0] && other.ToColumns[0] != o.ToColumns[0] {
				pairs = append(pairs, [2]*candidate{other, o})
				paired++
			}
		}
		byParent[o.To] = append(others, o)
	}
	return pairs
}

// sameRowGuesses treats each two references as one of two columns.
func sameRowGuesses(pairs [][2]*candidate) (guesses []*candidate) {
	for _, pair := range pairs {
		a, b := pair[0], pair[1]
		both := &candidate{child: slices.Concat(a.child, b.child), parent: slices.Concat(a.parent, b.parent), least: leastUnnamed}
		if a.markers != nil || b.markers != nil {
			both.markers = [][]string{slices.Concat(a.markers...), slices.Concat(b.markers...)}
		}
		guesses = append(guesses, both)
	}
	return guesses
}

func noteSameRows(pairs [][2]*candidate, trials []sampled.Trial) {
	for i, pair := range pairs {
		for _, o := range pair {
			o.SameRow = max(o.SameRow, float64(trials[i].Found)/float64(max(1, trials[i].Tried)))
		}
	}
}

package keys

import (
	"bytes"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// Whether a parent has a child's values by chance is put to a test: it is also asked for values that are nearly those.
// A counter has 43 as surely as 42, and so shows nothing. A list of phone numbers has no number's neighbour.

// mostTested bounds the values that the test makes neighbours of, and so the evidence that any link can have.
const mostTested = 128

// neighbours has the hashes of some tuples with one character changed, for each of the places where it is changed.
type neighbours [2][]uint64

// neighboursOf changes the last digit of each tuple's last value, and the digit before that. Letters stand in for digits.
func neighboursOf(tuples [][][]byte) (n neighbours) {
	for _, tuple := range tuples {
		last := tuple[len(tuple)-1]
		end := bytes.LastIndexAny(last, "0123456789")
		if end < 0 {
			end = len(last) - 1
		}
		for place := 0; place < len(n) && place <= end; place++ {
			changed := slices.Clone(last)
			if changed[end-place] == '0' || changed[end-place] == '1' && place == end {
				changed[end-place]++
			} else {
				changed[end-place]--
			}
			hash := canon.Text(changed)
			if len(tuple) > 1 {
				hash = side.Extend(canon.Text(tuple[0]), hash)
			}
			n[place] = append(n[place], hash)
		}
	}
	return n
}

func (n neighbours) all() []uint64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(n[:]...))))
}

// chance is the share of the neighbours that the parent has, at the worse of the places, and erring on the high side.
func (n neighbours) chance(isFound map[uint64]bool) float64 {
	if len(n[0]) == 0 {
		return 1
	}
	chance := 0.01
	for _, hashes := range n {
		found := 0.0
		for _, hash := range hashes {
			if isFound[hash] {
				found++
			}
		}
		chance = max(chance, (found+math.Sqrt(found))/float64(max(len(hashes), len(n[0])/2)))
	}
	return min(1, chance)
}

// evidenceAgainstChance is, in nats, how unlikely so many of a child's values are to be found, if each has that chance.
func evidenceAgainstChance(shared, distinct int64, chance float64) float64 {
	share := float64(shared) / float64(distinct)
	if share <= chance {
		return 0
	}
	each := share * math.Log(share/chance)
	if share < 1 {
		each += (1 - share) * math.Log((1-share)/(1-chance))
	}
	return each * float64(min(distinct, mostTested))
}

// evidenceNeeded grows with the steps, since each further one is picked from some twenty, any of which might have fitted.
func evidenceNeeded(steps int) float64 { return 15 + 3*float64(steps) }

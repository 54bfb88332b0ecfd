package features

import (
	"slices"
	"testing"
)

type integers []int64

func (s integers) Min() int64 { return s[0] }
func (s integers) Max() int64 { return s[len(s)-1] }
func (s integers) Rank(v int64) int64 {
	above, _ := slices.BinarySearch(s, v+1)
	return int64(above)
}

func (s integers) Runs() (runs int64) {
	for i := range s {
		if i == 0 || s[i] > s[i-1]+1 {
			runs++
		}
	}
	return runs
}

func steps(from, to, step int64) (s integers) {
	for v := from; v <= to; v += step {
		s = append(s, v)
	}
	return s
}

func TestEvidenceGrowsAsChanceShrinks(t *testing.T) {
	last := -1e9
	for _, c := range []struct {
		name          string
		child, parent integers
	}{
		{"a few small numbers in a long counter", steps(1, 7, 1), steps(1, 1000, 1)},
		{"all of a short counter", steps(1, 7, 1), steps(1, 7, 1)},
		{"all of a long one", steps(1, 1000, 1), steps(1, 1000, 1)},
		{"values that avoid the parent's gaps", steps(10, 1000, 30), steps(10, 1000, 10)},
	} {
		got := integerEvidence(c.child, c.parent, float64(len(c.child)), float64(len(c.parent)))
		if got <= last || (got < 0) != (last == -1e9) {
			t.Errorf("%s gives %.1f, after %.1f", c.name, got, last)
		}
		last = got
	}
}

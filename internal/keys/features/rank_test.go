package features

import (
	"math/rand/v2"
	"reflect"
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

// Tables that share one key, with the same values, are all candidates for each other's parent.
func TestTwinsFormNoCycleInAnyOrder(t *testing.T) {
	ids := steps(100, 9000, 7)
	n := int64(len(ids))
	var tables []Table
	var candidates []Candidate
	names := []string{"passports", "members", "member_photos", "logins"}
	for from, name := range names {
		key := Column{Name: "member_id", Type: "BIGINT", Kind: Integer, Distinct: n, Unique: true, Integers: ids}
		tables = append(tables, Table{Name: name, Rows: n, Columns: []Column{key}, Primary: []int{0}})
		for to := range names {
			if to != from {
				candidates = append(candidates, Candidate{
					From: from, To: to, FromColumns: []int{0}, ToColumns: []int{0}, Distinct: n, ToDistinct: n, Shared: n, Unique: true,
				})
			}
		}
	}
	var first []Verdict
	for seed := range uint64(5) {
		ranker := New(tables)
		ranker.LearnKeys()
		for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(candidates)) {
			ranker.Add(candidates[i])
		}
		verdicts := ranker.Judge()
		if first == nil {
			first = verdicts
		} else if !reflect.DeepEqual(verdicts, first) {
			t.Error("the order of the candidates changed the verdicts")
		}
	}
	var got []string
	for _, v := range first {
		if v.Chosen {
			got = append(got, names[v.From]+" "+names[v.To])
		}
	}
	if want := []string{"passports members", "member_photos members", "logins members"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

package bag

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

func TestCountsEqualAPlainMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var sets []Set
	var plain []map[uint64]bool
	// Expecting too few makes a builder drop repeats many times over.
	for _, shape := range []struct{ rows, values, expected int }{
		{0, 1, 0}, {5, 3, 3}, {3000, 900, 900}, {400_000, 50_000, fewValues}, {150_000, 200_000, 100_000},
	} {
		builders, members := []*Builder{{Expected: int64(shape.expected)}, {Expected: int64(shape.expected)}}, map[uint64]bool{}
		for left := shape.rows; left > 0; {
			batch := make([]uint64, min(left, 1+r.IntN(3000)))
			for i := range batch {
				if n := r.IntN(shape.values); n > 0 { // and else the hash 0, which marks a free slot
					batch[i] = canon.Int(int64(n))
				}
				members[batch[i]] = true
			}
			builders[r.IntN(2)].Add(batch)
			left -= len(batch)
		}
		sets, plain = append(sets, Set{Bag: Merge(builders...)}), append(plain, members)
	}
	want := Counts{Sets: make([]SetCounts, len(sets)+1)}
	var pairs []Pair
	sets = append(sets, Set{Members: func(hashes []uint64) int64 {
		return int64(len(slices.DeleteFunc(slices.Clone(hashes), func(h uint64) bool { return !plain[2][h] })))
	}})
	for a, members := range plain {
		want.Sets[a].Distinct = int64(len(members))
		for b, others := range append(plain, plain[2]) {
			shared := int64(0)
			for h := range members {
				if others[h] {
					shared++
				}
			}
			pairs = append(pairs, Pair{Child: a, Parent: b})
			want.Pairs = append(want.Pairs, PairCounts{Shared: shared})
		}
	}
	for _, passes := range []int64{1, 3} {
		job := Job{Sets: sets, Pairs: pairs}
		got := job.NewCounts()
		for _, within := range Ranges(passes) {
			counts, err := job.Count(t.Context(), within, 2)
			if err != nil {
				t.Fatal(err)
			}
			got.Add(counts)
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("in %d passes: got %v, want %v", passes, got, want)
		}
	}
}

package sampled

import (
	"math"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// tableOf takes rows of two integers, in which a negative one is NULL.
func tableOf(rows ...[2]int64) *Table {
	columns := make([]side.Hashes, 2)
	for _, row := range rows {
		for c, n := range row {
			hash := canon.Int(n)
			if n < 0 {
				hash, columns[c].HasNull = side.Null, true
			}
			columns[c].Rows = append(columns[c].Rows, hash)
		}
	}
	return Of(columns)
}

func setOf(tuples side.Tuples) *hashset.Set {
	set := new(hashset.Set)
	set.AddBelow(tuples.All(), math.MaxUint64)
	return set
}

func TestATrialTellsAReferenceFromItsMirrorImage(t *testing.T) {
	var parent, child [][2]int64
	for i := range int64(3000) {
		parent = append(parent, [2]int64{i / 3, (i*i + 7*i) % 1000})
		if i%5 == 0 {
			child = append(child, parent[i])
		}
	}
	has := setOf(tableOf(parent...).Tuples(0, 1))
	right, mirrored := tableOf(child...).Tuples(0, 1), tableOf(child...).Tuples(1, 0)
	if got := NewChild(&right, 0, true).Try(has, 0.9); got.Refuted || got.Found != probeRows || got.Chance > 0.05 || !NewChild(&mirrored, 0, true).Try(has, 0.9).Refuted {
		t.Errorf("got %+v", got)
	}
}

func TestAFewTuplesRefuteOnlyWhereTheyAreAll(t *testing.T) {
	child := tableOf(append(slices.Repeat([][2]int64{{-1, -1}}, 500), [2]int64{8, 9})...).Tuples(0, 1)
	has := setOf(tableOf([2]int64{1, 1}).Tuples(0, 1))
	if whole, sample := NewChild(&child, 0, true).Try(has, 0.9), NewChild(&child, 300, true).Try(has, 0.9); !whole.Refuted || sample.Refuted || !sample.IsOpen {
		t.Errorf("got %+v of a whole table, and %+v of a sample", whole, sample)
	}
}

func TestRepeatsTellsCopiesFromClashes(t *testing.T) {
	table := tableOf([][2]int64{{1, 5}, {1, 5}, {1, 5}, {2, 6}, {2, 7}, {-1, 8}, {-1, 9}}...)
	if got := table.Repeats([]int{0}, 9); got != (Repeats{Copies: 2, Clashes: 1}) {
		t.Errorf("got %+v", got)
	}
	if got := Collision(table.Columns[0].Rows); got != 4.0/10 {
		t.Errorf("two rows agree with a chance of %v", got)
	}
}

func TestChains(t *testing.T) {
	for _, c := range []struct {
		rows           [][2]int64
		loops, circles bool
	}{
		{rows: [][2]int64{{1, -1}, {2, 1}, {3, 1}, {4, 3}, {5, 9}}},
		{rows: [][2]int64{{1, 1}, {2, 1}, {3, 2}}, loops: true},
		{rows: [][2]int64{{1, -1}, {2, 4}, {3, 2}, {4, 3}, {5, 4}}, circles: true},
	} {
		columns := tableOf(c.rows...).Columns
		if loops, circles := Chains(columns[1].Rows, columns[0].Rows); loops != c.loops || circles != c.circles {
			t.Errorf("%v: got loops %v and circles %v", c.rows, loops, circles)
		}
	}
}

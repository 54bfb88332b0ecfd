package check

import (
	"math/rand/v2"
	"testing"

	"github.com/gbkmv/gbkmv/internal/saved"
)

// A table without a grain has rows that are equal by chance, from hardly any to nearly all.
func TestGrowthIsToldFromADoubleLoad(t *testing.T) {
	const rows = 2000
	tolerances := Tolerances{Jump: 0.05}
	for _, kinds := range []int{50, 1000, 3000, 10000, 1 << 30} {
		random := rand.New(rand.NewPCG(1, 2))
		seen := map[int]bool{}
		var now Load
		grow := func(by int) {
			for range by {
				seen[random.IntN(kinds)] = true
			}
			now.Rows += int64(by)
			now.RepeatedRows = now.Rows - int64(len(seen))
		}
		grow(rows)
		was := &saved.Key{Baseline: saved.Baseline{Rows: now.Rows, RepeatedRows: now.RepeatedRows}}
		if !tolerances.repeatsItself(was, Load{Rows: 2 * rows, RepeatedRows: rows + now.RepeatedRows}) {
			t.Errorf("%d kinds of row: a double load passes", kinds)
		}
		for range 10 {
			grow(777)
			if tolerances.repeatsItself(was, now) {
				t.Errorf("%d kinds of row: growth to %d rows fails", kinds, now.Rows)
			}
		}
	}
}

func TestAJumpMustBeBeyondChanceAndTheTolerance(t *testing.T) {
	for _, c := range []struct {
		was, wasRows, now, nowRows int64
		want                       bool
	}{
		{0, 6, 2, 8, false}, {0, 6, 5, 8, true}, {100, 1000, 280, 2000, false}, {100, 1000, 320, 2000, true}, {500, 1000, 0, 1000, false},
	} {
		if got := jumps(c.was, c.wasRows, c.now, c.nowRows, 0.05); got != c.want {
			t.Errorf("%+v gives %t", c, got)
		}
	}
}

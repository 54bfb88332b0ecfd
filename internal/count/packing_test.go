package count_test

import (
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/stagetest"
)

func TestLikelyCompositeQuestionsTakeNoSecondScan(t *testing.T) {
	const text = `
== lines
order,line,wide,late,fifth
34000x {h1%300},{h2%200},{h3%900000},{i},{h4%5}
1x -4,-1,-70000,,1
== orders
id,line
34000x {i},{h5%200}
`
	for _, c := range []struct {
		memory int64
		side   side.Side
		scans  int64
	}{
		{0, side.Of("lines", "order", "line"), 0},
		{0, side.Of("lines", "wide", "order"), 0},
		{0, side.Of("lines", "order", "late"), 1},
		{0, side.Of("lines", "order", "fifth"), 1},
		{0, side.Of("orders", "id", "line"), 1},
		{800 << 10, side.Of("lines", "order", "line"), 1},
	} {
		tables := stagetest.Parse(text)
		_, counter := stagetest.Describe(t, stagetest.ForKeys, count.Limits{Memory: c.memory}, tables...)
		before := tables[0].Scans.Load() + tables[1].Scans.Load()
		overlap := count.Overlap{Parent: c.side, Depth: count.Rows}
		a, err := counter.Answer(t.Context(), count.Questions{Overlaps: []count.Overlap{overlap}})
		stagetest.Check(t, err)
		scans := tables[0].Scans.Load() + tables[1].Scans.Load() - before
		if got, want := figures(a.Overlaps[0]), figures(plainOverlap(tables, overlap)); got != want || scans != c.scans {
			t.Errorf("%+v: got %v in %d scans, want %v", c, got, scans, want)
		}
	}
}

package known_test

import (
	"testing"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/stagetest"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// The columns are runs, numbers with gaps, scattered numbers and texts, in sketches and in the bitmaps of large columns.
func TestSharedValuesEqualAPlainMap(t *testing.T) {
	tables := stagetest.Parse(`
== small
run,later,gaps,scattered,marked,text,one,empty
90x {i},{i+40},{h1%70},{i*1000},{h2%30},T{i},7,
1x 91,-1,3,5,999999,12,7,
== large
run,gaps
9000x {i},{i*2}
`)
	search, _ := stagetest.Know(t, tables...)
	values := map[*known.Column]map[string]bool{}
	for i, table := range tables {
		for position, c := range search.All[i].Columns {
			values[c] = map[string]bool{}
			for _, row := range table.Rows {
				values[c][row[position]] = true
			}
			delete(values[c], "")
		}
	}
	if search.All[1].Columns[0].Bitmap == nil {
		t.Fatal("the large table has no bitmap")
	}
	for from := range values {
		for to := range values {
			var want int64
			for value := range values[from] {
				if values[to][value] {
					want++
				}
				if has, isKnown := to.Has(canon.Text([]byte(value))); !isKnown || has != values[to][value] {
					t.Fatalf("%s has %q: got %v, known %v", to, value, has, isKnown)
				}
			}
			if got, isKnown := (known.Pair{From: from, To: to}).Shared(); !isKnown || got != want {
				t.Errorf("%s and %s share %d values, known %v; want %d", from, to, got, isKnown, want)
			}
		}
	}
}

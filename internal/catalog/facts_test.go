package catalog_test

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/stagetest"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// shapes has a table for each way of drawing a sample, and for each way in which the first rows mislead.
const shapes = `
== small
id,name,price
300x {i},name {h1%40},{h2%90}.5
== lines
order,line,note
60000x {i/4},{i%4},n{h1%7}
== few values
a,b
50000x {h1%30},{h2%40}
== sorted in long runs
sensor,reading
32800x {i/2000},{h1%100000}
6000x {i+100},
== one heavy value
owner,id
40000x 7,{i}
9000x {i+8},{i+40000}
== sparse at first
id
1x 900000000
45000x {i*3}
`

func describe(t *testing.T, table *stagetest.Table) *catalog.Table {
	facts, _ := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, table)
	return facts[0]
}

func stored(t *testing.T, facts *catalog.Table) []byte {
	data, err := facts.Bytes()
	stagetest.Check(t, err)
	return data
}

func TestFactsDependOnTheRowsAlone(t *testing.T) {
	for _, table := range stagetest.Parse(shapes) {
		t.Run(table.Name, func(t *testing.T) {
			t.Parallel()
			want := describe(t, table)
			if sampled := want.Columns[0].Sampled(); sampled != len(table.Rows) && sampled < 6000 {
				t.Errorf("%d of %d rows are sampled", sampled, len(table.Rows))
			}
			for _, table.BatchRows = range []int{2048, 333} {
				if table.BatchRows == 2048 {
					slices.Reverse(table.Rows)
				} else {
					rand.New(rand.NewPCG(1, 2)).Shuffle(len(table.Rows), reflect.Swapper(table.Rows))
				}
				if !bytes.Equal(stored(t, describe(t, table)), stored(t, want)) {
					t.Errorf("the facts differ in batches of %d rows", table.BatchRows)
				}
			}
		})
	}
}

func TestASampleKeepsTheRowsOfOneValueTogether(t *testing.T) {
	orders := describe(t, stagetest.Parse(shapes)[1]).Columns[0]
	lines, late := map[uint64]int{}, 0
	for _, hash := range orders.Sample.Rows {
		lines[hash]++
		if canon.Unhash(hash) >= 7500 {
			late++
		}
	}
	if least := slices.Min(slices.Collect(maps.Values(lines))); least != 4 || math.Abs(float64(late)/float64(orders.Sampled())-0.5) > 0.05 {
		t.Errorf("an order has %d of its 4 lines, and %d of %d rows are from the second half", least, late, orders.Sampled())
	}
}

func TestMergedFactsEqualThoseOfOneScan(t *testing.T) {
	for _, table := range stagetest.Parse(shapes)[:3] {
		want := describe(t, table)
		var parts []*catalog.Table
		for rows := range slices.Chunk(table.Rows, len(table.Rows)*2/3) {
			parts = append(parts, describe(t, &stagetest.Table{Name: table.Name, Header: table.Header, Rows: rows}))
		}
		got, hasSample, err := catalog.Merge(want.Layout, stagetest.ForKeys, parts...)
		if err != nil || !hasSample || !bytes.Equal(stored(t, got), stored(t, want)) {
			t.Errorf("%s: the merged facts differ; sample %v, %v", table.Name, hasSample, err)
		}
	}
}

func TestThinningTwiceEqualsThinningOnce(t *testing.T) {
	for _, table := range stagetest.Parse(shapes)[1:3] {
		facts := describe(t, table)
		once := facts.Thinned(512)
		if once.Columns[0].Sampled() != 512 || !bytes.Equal(stored(t, facts.Thinned(4096).Thinned(512)), stored(t, once)) {
			t.Errorf("%s: the samples differ", table.Name)
		}
	}
}

func TestStoredFactsComeBackWholeOrNotAtAll(t *testing.T) {
	for _, table := range stagetest.Parse(shapes)[:2] {
		want := describe(t, table)
		data := stored(t, want)
		got, err := catalog.Parse(data)
		if err != nil || !bytes.Equal(stored(t, got), data) || !reflect.DeepEqual(got.Columns[1].Cells(), want.Columns[1].Cells()) {
			t.Fatalf("%s came back changed: %v", table.Name, err)
		}
		for at := 0; at < len(data); at += len(data) / 20 {
			data[at]++
			_, changed := catalog.Parse(data)
			data[at]--
			if _, cut := catalog.Parse(data[:at]); !errors.Is(changed, catalog.ErrNotFacts) || !errors.Is(cut, catalog.ErrNotFacts) {
				t.Errorf("damage at byte %d gives %v and %v", at, changed, cut)
			}
		}
	}
}

func TestSmallColumnsShareWhatTheirSketchesDo(t *testing.T) {
	facts, _ := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, stagetest.Parse(`
== numbers
run,later,negative,sparse,one,fraction,text
60x {i+1},{i+40},{i%20+1},{h1%200},7,{i}.5,{i}
1x ,,-3,,,2,x
`)...)
	columns := known.New(facts, stagetest.ForKeys).All[0].Columns
	for _, from := range columns {
		for _, to := range columns {
			want := hashset.Shared(inplace.Hashes(from.Sketch), inplace.Hashes(to.Sketch))
			if got, _ := (known.Pair{From: from, To: to}).Shared(); got != int64(want) {
				t.Errorf("%s shares %d values with %s, and not %d", from.Name, got, to.Name, want)
			}
		}
	}
}

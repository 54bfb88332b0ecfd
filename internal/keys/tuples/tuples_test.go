package tuples

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var bigint = &column.Type{Kind: column.Integer, Name: "BIGINT", Width: 8}

// tableOf reads rows of two integers, in which a negative one is NULL. It deals its batches to three sinks.
func tableOf(rows [][2]int64) *Table {
	scan := func(_ context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		sinks := []func([]column.Vector) error{newSink(), newSink(), newSink()}
		for from := 0; from < len(rows); from += 1000 {
			batch, vectors := rows[from:min(from+1000, len(rows))], make([]column.Vector, len(columns))
			for i, c := range columns {
				vectors[i] = column.Vector{Type: bigint, Len: len(batch), Validity: make([]byte, 128)}
				for at, row := range batch {
					vectors[i].Data = binary.LittleEndian.AppendUint64(vectors[i].Data, uint64(row[c]))
					if row[c] >= 0 {
						vectors[i].Validity[at/8] |= 1 << (at % 8)
					}
				}
			}
			if err := sinks[from/1000%3](vectors); err != nil {
				return err
			}
		}
		return nil
	}
	return &Table{Scan: scan, Rows: int64(len(rows))}
}

func sampled(t *testing.T, rows [][2]int64) *Table {
	table := tableOf(rows)
	if _, err := table.Draw(t.Context(), table.Scan, int(table.Rows), []int{0, 1}); err != nil {
		t.Fatal(err)
	}
	return table
}

// plainOverlap counts with maps. A child's row is left out if its first value is 7, or if when is given and its second
// value is not that.
func plainOverlap(child, parent [][2]int64, when int64) (o Overlap) {
	count := func(rows [][2]int64, keep func(row [2]int64) bool) (seen map[[2]int64]int64, c Counts) {
		seen = map[[2]int64]int64{}
		for _, row := range rows {
			if row[0] >= 0 && row[1] >= 0 && keep(row) {
				seen[row]++
			}
		}
		for _, n := range seen {
			c.add(Counts{n, 1, min(1, n-1)})
		}
		return seen, c
	}
	children, childCounts := count(child, func(row [2]int64) bool { return row[0] != 7 && (when < 0 || row[1] == when) })
	parents, parentCounts := count(parent, func([2]int64) bool { return true })
	o.Child, o.Parent = childCounts, parentCounts
	for row, n := range children {
		if parents[row] > 0 {
			o.Shared++
		} else {
			o.OrphanRows, o.Orphans = o.OrphanRows+n, append(o.Orphans, mix(canon.Int(row[0]), canon.Int(row[1])))
		}
	}
	slices.Sort(o.Orphans)
	o.Orphans = o.Orphans[:min(len(o.Orphans), mostExamples)]
	return o
}

func TestCountsEqualAPlainMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{0, 1, 700, 60000} {
		var child, parent, swapped [][2]int64
		for range size {
			row := func() [2]int64 { return [2]int64{r.Int64N(300) - 1, r.Int64N(int64(size/200+2)) - 1} }
			own := row()
			child, parent, swapped = append(child, row()), append(parent, own), append(swapped, [2]int64{own[1], own[0]})
		}
		want := []Overlap{plainOverlap(child, parent, -1), plainOverlap(child, parent, 1), plainOverlap(nil, parent, -1)}
		for _, memory := range []int64{1 << 30, 200_000} {
			for _, table := range []*Table{tableOf(child), sampled(t, child)} {
				all := Side{Table: table, Columns: []int{0, 1}, Skip: [][]uint64{{canon.Int(7)}, nil}}
				some, to := all, Side{Table: tableOf(swapped), Columns: []int{1, 0}}
				some.Where = Filter{1, canon.Int(1)}
				counter := Counter{Memory: memory, Threads: 3, ScansAtOnce: 2}
				got, err := counter.Compare(t.Context(), []Pair{{all, to}, {some, to}, {Parent: to}})
				if err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
					t.Errorf("%d rows in %d bytes: got %+v, %v; want %+v", size, memory, got, err, want)
				}
			}
		}
	}
}

func TestARoundScansEachTableOnce(t *testing.T) {
	table, scans := tableOf([][2]int64{{1, 2}, {2, 1}, {2, 3}}), 0
	scan := table.Scan
	table.Scan = func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		scans++
		return scan(ctx, columns, newSink)
	}
	side := func(columns ...int) Side { return Side{Table: table, Columns: columns} }
	counter := Counter{Memory: 1 << 20, Threads: 2, ScansAtOnce: 2}
	got, err := counter.Compare(t.Context(), []Pair{{side(1), side(0)}, {side(0, 1), side(1, 0)}})
	if err != nil || scans != 1 || got[0].Shared != 2 || got[1].Shared != 2 {
		t.Fatalf("%d scans gave %+v, %v", scans, got, err)
	}
	spelled, err := counter.Spell(t.Context(), []Lookup{{side(1), got[0].Orphans, []int{1}}, {side(0, 1), got[1].Orphans, []int{0, 1}}})
	if err != nil || scans != 2 || fmt.Sprint(spelled) != "[[[3]] [[2 3]]]" {
		t.Errorf("%d scans spelled the orphans as %v, %v", scans, spelled, err)
	}
}

func TestProbeTellsAReferenceFromItsMirrorImage(t *testing.T) {
	var parent, child [][2]int64
	for i := range int64(3000) {
		parent = append(parent, [2]int64{i / 3, (i*i + 7*i) % 1000})
		if i%5 == 0 {
			child = append(child, parent[i])
		}
	}
	counter, from := Counter{Memory: 1 << 20, Threads: 2, ScansAtOnce: 2}, sampled(t, child)
	for _, table := range []*Table{tableOf(parent), sampled(t, parent)} {
		to := Side{Table: table, Columns: []int{0, 1}}
		trials, err := counter.Probe(t.Context(), []Guess{
			{Pair{Side{Table: from, Columns: []int{0, 1}}, to}, 0.9}, {Pair{Side{Table: from, Columns: []int{1, 0}}, to}, 0.9},
		})
		if err != nil || trials[0].Refuted || trials[0].Found != probeRows || trials[0].Chance > 0.05 || !trials[1].Refuted {
			t.Errorf("got %+v, %v", trials, err)
		}
	}
}

func TestRepeatsTellsCopiesFromClashes(t *testing.T) {
	table := sampled(t, [][2]int64{{1, 5}, {2, 6}, {1, 5}, {2, 7}, {1, 5}, {-1, 8}, {-1, 9}})
	if got := table.Repeats([]int{0}, 9); got != (Repeats{Copies: 2, Clashes: 1}) {
		t.Errorf("got %+v", got)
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
		if loops, circles := sampled(t, c.rows).Chains(1, 0); loops != c.loops || circles != c.circles {
			t.Errorf("%v: got loops %v and circles %v", c.rows, loops, circles)
		}
	}
}

package tuples

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"testing"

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
	if _, err := table.Draw(t.Context(), table.Scan, []int{0, 1}); err != nil {
		t.Fatal(err)
	}
	return table
}

func TestCountsEqualAPlainMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{0, 1, 700, 60000} {
		var rows [2][][2]int64
		var counts [2]Counts
		sets := [2]map[[2]int64]bool{{}, {}}
		for side := range 2 {
			for range size {
				a, b := r.Int64N(300)-1, r.Int64N(int64(size/200+2))-1
				// The parent keeps the two in the other order.
				rows[side] = append(rows[side], [2][2]int64{{a, b}, {b, a}}[side])
				if a >= 0 && b >= 0 {
					sets[side][[2]int64{a, b}] = true
					counts[side] = Counts{counts[side].Rows + 1, int64(len(sets[side]))}
				}
			}
		}
		want := Overlap{Child: counts[0], Parent: counts[1]}
		for tuple := range sets[0] {
			if sets[1][tuple] {
				want.Shared++
			}
		}
		for _, row := range rows[0] {
			if sets[0][row] && !sets[1][row] {
				want.OrphanRows++
			}
		}
		for _, memory := range []int64{1 << 30, 200_000} {
			for _, child := range []*Table{tableOf(rows[0]), sampled(t, rows[0])} {
				counter := Counter{Memory: memory, Threads: 3}
				got, err := counter.Compare(t.Context(), Side{child, []int{0, 1}}, Side{tableOf(rows[1]), []int{1, 0}})
				if err != nil || got != want {
					t.Errorf("%d rows in %d bytes: got %+v, %v; want %+v", size, memory, got, err, want)
				}
			}
		}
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
	children := []Side{{sampled(t, child), []int{0, 1}}, {sampled(t, child), []int{1, 0}}}
	for _, table := range []*Table{tableOf(parent), sampled(t, parent)} {
		trials, err := Probe(t.Context(), Side{table, []int{0, 1}}, children, 0.9)
		if err != nil || trials[0].Refuted || trials[0].Found != probeRows || trials[0].Chance > 0.05 || !trials[1].Refuted {
			t.Errorf("got %+v, %v", trials, err)
		}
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

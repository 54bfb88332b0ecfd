package count_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/stagetest"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// cut has tables in pieces of so many rows.
type cut struct {
	tables []*stagetest.Table
	rows   int
}

func (c cut) work(ctx context.Context, order count.Order, emit count.Emitter) error {
	t := c.tables[slices.IndexFunc(c.tables, func(t *stagetest.Table) bool { return t.Name == order.Table })]
	if order.FirstRows > 0 {
		return count.Work(ctx, t, order, count.Limits{}, emit)
	}
	all := t.Rows
	defer func() { t.Rows = all }()
	for t.Rows = range slices.Chunk(all, c.rows) {
		if err := count.Work(ctx, t, order, count.Limits{Memory: 1}, emit); err != nil {
			return err
		}
	}
	return nil
}

func (c cut) Gather(ctx context.Context, _ string, requests []*count.Request) error {
	for _, r := range requests {
		if err := c.work(ctx, r.Order, func(task, _ int, part []byte) error { return r.Take(task, part) }); err != nil {
			return err
		}
	}
	return nil
}

type shuffled struct{ cut }

func (s shuffled) Shuffle(ctx context.Context, _ string, orders []count.Order, sets [][]int, counting count.Counting) (all [][]byte, err error) {
	tallies := make([]*count.Tally, orders[0].Ranges)
	for i := range tallies {
		tallies[i] = counting.NewTally()
	}
	for i := 0; err == nil && i < len(orders); i++ {
		err = s.work(ctx, orders[i], func(task, within int, run []byte) error { return tallies[within].Add(sets[i][task], run) })
	}
	for i := 0; err == nil && i < len(tallies); i++ {
		if err = tallies[i].Count(ctx, 1); err == nil {
			all = append(all, nil)
			all[i], err = tallies[i].Bytes()
		}
	}
	return all, err
}

// The first column has many values only in the whole, so its pieces are sampled by another. The second is dense only there.
func TestPiecesGiveTheFactsAndAnswersOfOneScan(t *testing.T) {
	tables := append(someTables(34000), stagetest.Parse("== late\nslow,wide,id\n35000x {h1%3000},{h2%5000000},{i}\n35000x {h1%3000+3000},{h2%5000000},{i}\n")...)
	whole := side.Whole([]string{"parent", "more"})
	code := side.Column{Name: "code", Reading: reading.Of(reading.Step{Op: reading.Prefix, Text: "C"})}
	hashes := []uint64{canon.Int(42), canon.Text([]byte("C7")), canon.Int(9000)}
	q := count.Questions{
		Wholes: []string{whole}, Overlaps: someOverlaps(),
		Probes:       []count.Probe{{Side: side.Of(whole, "a"), Hashes: hashes}},
		Sketches:     []count.Sketch{{Side: side.Of("child", "a", "b"), Size: 16}, {Side: side.Of("child", "a"), Size: 16, AnyRows: true}},
		Lookups:      []count.Lookup{{Side: side.Side{Table: "child", Columns: []side.Column{code}}, Hashes: hashes}},
		Profiles:     []count.Profile{{Table: whole, Column: code}, {Table: whole, Column: code, FirstRows: 34010}, {Table: "empty", Column: side.Column{Name: "a"}}},
		Translations: []count.Translation{{Table: "parent", Column: code, Hashes: hashes}},
	}
	spell := func(facts []*catalog.Table, counter count.Counter) (stored [][]byte, a count.Answers) {
		a, err := counter.Answer(t.Context(), q)
		stagetest.Check(t, err)
		for _, f := range slices.Concat(facts, a.Wholes, []*catalog.Table{{Columns: a.Profiles}}) {
			data, err := f.Bytes()
			stagetest.Check(t, err)
			stored = append(stored, data)
		}
		for _, sketch := range a.Sketches {
			stored = append(stored, sketch.Bytes())
		}
		a.Wholes, a.Profiles, a.Sketches = nil, nil, nil
		return stored, a
	}
	wantFacts, want := spell(stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, tables...))
	scanners := make([]count.Scanner, len(tables))
	for i, table := range tables {
		scanners[i] = table
	}
	for _, pieces := range []count.Pieces{cut{tables, 35000}, shuffled{cut{tables, 9000}}} {
		counter := count.NewPieced(count.Limits{Memory: 3 << 20}, pieces)
		facts, err := counter.Describe(t.Context(), scanners, stagetest.ForKeys, func(int, error) bool { return false })
		stagetest.Check(t, err)
		gotFacts, got := spell(facts, counter)
		for i := range wantFacts {
			if !slices.Equal(gotFacts[i], wantFacts[i]) {
				t.Errorf("%T: facts or sketch %d differ", pieces, i)
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%T:\n%s\nand in one scan:\n%s", pieces, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
}

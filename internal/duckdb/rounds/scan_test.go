package rounds_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/duckdb/rounds"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// numbers has several row groups, so that DuckDB can read it on several threads.
const numbers = "CREATE TABLE numbers AS SELECT i, 'n' || i AS name FROM range(400000) t(i)"

func TestTheWorkIsToldEachTablesColumns(t *testing.T) {
	h := open(t, `CREATE TABLE a("it's" INTEGER, b VARCHAR[]); CREATE VIEW b AS SELECT 1.5::DOUBLE AS x`)
	var got [][]rounds.Column
	err := h.run(t.Context(), func(_ context.Context, tables []*rounds.Table) error {
		for _, table := range tables {
			got = append(got, table.Columns)
		}
		return nil
	}, "a", "b")
	want := [][]rounds.Column{{{"it's", "INTEGER"}, {"b", "VARCHAR[]"}}, {{"x", "DOUBLE"}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// The first scans come in round 1 or soon after. The others come in later rounds, alone or sharing one.
func TestEveryScanSeesEachRowOnce(t *testing.T) {
	h := open(t, numbers+`; CREATE TABLE nothing AS FROM numbers LIMIT 0;
		CREATE VIEW grouped AS SELECT i % 5000 AS i, max(name) AS name FROM numbers WHERE i < 20000 GROUP BY ALL;
		CREATE VIEW counted AS WITH RECURSIVE r(i) AS (SELECT 1::BIGINT UNION ALL SELECT i + 1 FROM r WHERE i < 9) SELECT i, 'x' AS name FROM r;
		CREATE VIEW paired AS WITH m AS MATERIALIZED (FROM numbers WHERE i < 99) SELECT a.i, b.name FROM m a JOIN m b ON a.i = b.i + 1`)
	names := []string{"numbers", "nothing", "grouped", "counted", "paired"}
	var want [][]any
	for _, name := range names {
		want = append(want, h.must(t, "SELECT coalesce(sum(i), 0)::BIGINT, coalesce(sum(len(name)), 0)::BIGINT FROM "+name)[0])
	}
	err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
		for _, columns := range [][]int{{0, 1}, {0}, {1}, {0, 1}} {
			var scans errgroup.Group
			for i, table := range tables {
				for _, number := range columns {
					scans.Go(func() error {
						got, err := sum(ctx, table, number)
						if err == nil && got != want[i][number] {
							t.Errorf("column %d of %s adds up to %d, want %d", number, names[i], got, want[i][number])
						}
						return err
					})
				}
			}
			err := scans.Wait()
			if err != nil {
				return err
			}
		}
		return nil
	}, names...)
	if err != nil {
		t.Error(err)
	}
}

func TestALaterRoundReadsOnSeveralThreads(t *testing.T) {
	h := open(t, numbers)
	err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
		_, err := sum(ctx, tables[0], 0)
		if err != nil {
			return err
		}
		// A second sink is made only while the first is in use.
		var sinks atomic.Int64
		return tables[0].Scan(ctx, 0, []int{0}, func() rounds.Sink {
			sinks.Add(1)
			return func([]column.Vector) error {
				if !eventually(func() bool { return sinks.Load() > 1 }) {
					return errors.New("only one thread reads")
				}
				return nil
			}
		})
	}, "numbers")
	if err != nil {
		t.Error(err)
	}
}

func TestFirstRowsComeInOrder(t *testing.T) {
	h := open(t, numbers+"; CREATE TABLE few AS FROM range(3); SET GLOBAL preserve_insertion_order = false")
	for _, c := range []struct {
		table       string
		asked, want int
	}{{"numbers", 1, 1}, {"numbers", 2049, 2049}, {"numbers", rounds.MostFirstRows, rounds.MostFirstRows}, {"few", 10, 3}} {
		var got []int64
		err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
			return tables[0].Scan(ctx, c.asked, []int{0}, each(func(columns []column.Vector) error {
				for row := range columns[0].Len {
					got = append(got, columns[0].Int(row))
				}
				return nil
			}))
		}, c.table)
		want := make([]int64, c.want)
		for i := range want {
			want[i] = int64(i)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("the first %d of %s: got %d rows, in order %t; %v", c.asked, c.table, len(got), slices.IsSorted(got), err)
		}
	}
}

func TestAFailedScanLeavesTheRunUsable(t *testing.T) {
	h := open(t, "CREATE TABLE t AS FROM range(5000)")
	refused := errors.New("refused")
	err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
		table := tables[0]
		err := table.Scan(ctx, 0, nil, each(func([]column.Vector) error { return refused }))
		if !errors.Is(err, refused) {
			t.Errorf("a sink's error became %v", err)
		}
		err = table.Scan(ctx, 0, nil, each(func([]column.Vector) error { panic("boom") }))
		if !strings.Contains(fmt.Sprint(err), "boom") {
			t.Errorf("a sink's panic became %v", err)
		}
		err = table.Scan(ctx, rounds.MostFirstRows+1, nil, nil)
		if !strings.Contains(fmt.Sprint(err), "cannot read the first") {
			t.Errorf("asking for too many first rows gave %v", err)
		}
		cancelled, cancel := context.WithCancel(ctx)
		defer cancel()
		err = table.Scan(cancelled, 0, nil, each(func([]column.Vector) error {
			cancel()
			return nil
		}))
		if !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled scan gave %v", err)
		}
		total, err := sum(ctx, table, 0)
		if total != 4999*5000/2 {
			t.Errorf("the next scan adds up to %d", total)
		}
		return err
	}, "t")
	if err != nil {
		t.Error(err)
	}
}

func TestATableThatRunsDryIsRefused(t *testing.T) {
	// The view has its row in the first computations only. With 2, the work's one scan may get it, and the check that
	// follows the work then does not.
	for _, computations := range []int{1, 2} {
		h := open(t, fmt.Sprintf("CREATE SEQUENCE s; CREATE VIEW stream AS FROM range(1) t(i) WHERE nextval('s') <= i + %d", computations))
		err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
			tables[0].Name = "the stream"
			_, err := sum(ctx, tables[0], 0)
			return err
		}, "stream")
		if !strings.Contains(fmt.Sprint(err), "the stream gave rows when it was first read, and now gives none") {
			t.Errorf("with rows in %d computations: %v", computations, err)
		}
	}
}

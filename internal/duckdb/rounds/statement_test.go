package rounds_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/duckdb/rounds"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

func TestAViewIsComputedOnceForEachScan(t *testing.T) {
	const counted = "(FROM small WHERE CASE WHEN i = 0 THEN nextval('computations') > 0 ELSE true END)"
	// One looks whether the view has rows, and round 1 starts on every table.
	const atTheStart = 2
	for _, query := range []string{
		"SELECT i, 'x' AS name FROM %s",
		"SELECT i, max('x') AS name FROM %s GROUP BY i",
		"SELECT i, 'x' AS name FROM %s QUALIFY row_number() OVER (PARTITION BY i) = 1",
		"SELECT i, 'x' AS name FROM range(5000) t(i) JOIN %s USING (i)",
	} {
		h := open(t, "CREATE TABLE small AS FROM range(100) t(i); CREATE SEQUENCE computations; CREATE VIEW v AS "+fmt.Sprintf(query, counted))
		discard := each(func([]column.Vector) error { return nil })
		// Each scan has a round to itself. The view is read in every way, between rounds that do not need it.
		scans := []struct{ table, rows, column int }{{0, 0, 0}, {0, 5, 0}, {1, 0, 0}, {0, 0, 0}, {1, 0, 1}, {1, 5, 0}, {0, 0, 0}}
		err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
			for _, s := range scans {
				err := tables[s.table].Scan(ctx, s.rows, []int{s.column}, discard)
				if err != nil {
					return err
				}
			}
			return nil
		}, "small", "v")
		got := h.must(t, "SELECT nextval('computations') - 1")[0][0]
		if err != nil || got != int64(atTheStart+3) {
			t.Errorf("%s: computed %d times for 3 scans, want %d; %v", query, got, atTheStart+3, err)
		}
	}
}

// Above 100 tables the statement has fewer ways to read each, and none in round 1.
func TestEachOfManyTablesGivesItsOwnRows(t *testing.T) {
	h := open(t, "SELECT 1")
	var froms []string
	for i := range 101 {
		froms = append(froms, fmt.Sprintf("range(%d, %d)", i, i+1))
	}
	err := h.run(t.Context(), func(ctx context.Context, tables []*rounds.Table) error {
		errs := make(chan error)
		for i, table := range tables {
			go func() {
				got, err := sum(ctx, table, 0)
				if err == nil && got != int64(i) {
					err = fmt.Errorf("table %d gave %d", i, got)
				}
				errs <- err
			}()
		}
		var all error
		for range tables {
			all = errors.Join(all, <-errs)
		}
		return all
	}, froms...)
	if err != nil {
		t.Error(err)
	}
}

// count is work that emits the numbers from 0 up to a limit.
func count(limit int64) rounds.Work {
	return func(_ context.Context, _ []*rounds.Table, emit func([]any) error) error {
		for n := range limit {
			err := emit([]any{n})
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func TestEveryEmittedRowIsReturnedOnce(t *testing.T) {
	const page = 1 << 16
	h := open(t, "SELECT 1")
	for _, rows := range []int64{0, 1, page, 2*page + 1} {
		got := h.must(t, "SELECT count(*), count(DISTINCT n), coalesce(max(n), -1) FROM ("+h.statement(count(rows), "range(1)")+")")[0]
		if !slices.Equal(got, []any{rows, rows, rows - 1}) {
			t.Errorf("of %d rows, the count, the distinct count and the greatest are %v", rows, got)
		}
	}
}

// open checks that the work, which would go on for ever, has ended.
func TestALimitEndsTheWork(t *testing.T) {
	h := open(t, "SELECT 1")
	rows := h.must(t, "FROM ("+h.statement(count(1<<62), "range(1)")+") LIMIT 3")
	if len(rows) != 3 {
		t.Errorf("got %v", rows)
	}
}

func TestWhatEndsAStatementIsItsError(t *testing.T) {
	h := open(t, `CREATE VIEW endless AS FROM range(1000000000000000);
		CREATE VIEW broken AS SELECT if(i = 9000, error('no such luck'), i) AS i FROM range(20000) t(i)`)
	// afterARound puts the work past round 1, whose readings are of another kind.
	afterARound := func(work func(context.Context, *rounds.Table) error) func(context.Context, []*rounds.Table) error {
		return func(ctx context.Context, tables []*rounds.Table) error {
			_, err := sum(ctx, tables[0], 0)
			if err != nil {
				return err
			}
			return work(ctx, tables[1])
		}
	}
	interrupted, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	for _, c := range []struct {
		table, want string
		work        func(context.Context, *rounds.Table) error
	}{
		{"endless", "it went wrong", func(context.Context, *rounds.Table) error { return errors.New("it went wrong") }},
		{"endless", "boom", func(context.Context, *rounds.Table) error { panic("boom") }},
		{"broken", "no such luck", func(ctx context.Context, table *rounds.Table) error {
			_, err := sum(ctx, table, 0)
			return err
		}},
		{"endless", "context canceled", func(ctx context.Context, table *rounds.Table) error {
			return table.Scan(ctx, 0, nil, each(func([]column.Vector) error {
				interrupt()
				return nil
			}))
		}},
	} {
		err := h.run(interrupted, afterARound(c.work), "range(1)", c.table)
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

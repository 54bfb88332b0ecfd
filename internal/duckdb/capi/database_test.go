package capi_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/value/column"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

func open(t *testing.T, functions ...capi.Function) *capi.Database {
	t.Helper()
	db, err := capi.Open(map[string]string{"threads": "4"}, functions...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		db.Close()
		if capi.States() != 0 {
			t.Errorf("%d aggregate states leaked", capi.States())
		}
	})
	return db
}

func TestQueryValues(t *testing.T) {
	got, err := open(t).Query(t.Context(), `CREATE TEMP TABLE t AS SELECT 1; SELECT NULL, true, *, 0.5::DOUBLE, 'é', [1, NULL], 1.50, {a: 'b'} FROM t`)
	want := [][]any{{nil, true, int64(1), 0.5, "é", []any{int64(1), nil}, "1.50", []any{"b"}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, %v", got, err)
	}
}

func TestScanSeesEveryRowOnce(t *testing.T) {
	db := open(t)
	if _, err := db.Query(t.Context(), "CREATE TABLE t AS FROM range(500000) t(i)"); err != nil {
		t.Fatal(err)
	}
	var sum atomic.Int64
	err := db.Scan(t.Context(), "SELECT 'x' AS i, i FROM t -- a comment", func() func([]column.Vector) error {
		return func(columns []column.Vector) error {
			for row := range columns[1].Len {
				sum.Add(columns[1].Int(row))
			}
			return nil
		}
	})
	if err != nil || sum.Load() != 499999*500000/2 {
		t.Errorf("the sum is %d; %v", sum.Load(), err)
	}
}

func TestFailedAndCancelledQueriesLeakNothing(t *testing.T) {
	var cancel context.CancelFunc
	db := open(t, &capi.Scalar{
		Name: "cancel_at", Overloads: [][]*capi.Type{{capi.BigInt}}, Result: capi.BigInt,
		Row: func(_ *capi.Batch, args []column.Vector, row int) (any, error) {
			if args[0].Int(row) == 50000 {
				cancel()
			}
			return args[0].Int(row), nil
		},
	})
	for _, shape := range []string{
		"SELECT gbkmv_build(%s) FROM range(%d) t(i)",
		"SELECT gbkmv_build(%s) FROM range(%d) t(i) GROUP BY i %% 5000",
		"SELECT gbkmv_build(%s ORDER BY -i) FROM range(%d) t(i) GROUP BY i %% 50",
		"SELECT gbkmv_build(%s) OVER (PARTITION BY i %% 50) FROM range(%d) t(i)",
		"SELECT gbkmv_build(%s) OVER (ORDER BY i ROWS 20 PRECEDING) FROM range(%d) t(i)",
	} {
		for _, arguments := range []string{"if(i = 50000, error('no'), i)", "i, if(i = 50000, 0, 16)", "cancel_at(i)"} {
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			rows := 100000
			if arguments == "cancel_at(i)" {
				rows = 1e12
			}
			if arguments == "cancel_at(i)" && strings.Contains(shape, "OVER") {
				rows = 1e6 // a window may read all of its input first
			}
			query := fmt.Sprintf(shape, arguments, rows)
			if _, err := db.Query(ctx, query); err == nil || capi.States() != 0 {
				t.Fatalf("%s: error %v, and %d states are left", query, err, capi.States())
			}
			cancel()
		}
	}
}

// DuckDB may not destroy the groups of a hash table that ran out of memory. open checks that closing frees them.
func TestAQueryThatRanOutOfMemoryLeavesNoState(t *testing.T) {
	folder := t.TempDir()
	db, failures := open(t), 0
	for _, limit := range []string{"3MB", "6MB"} {
		_, err := db.Query(t.Context(), fmt.Sprintf(`SET threads = 2; SET temp_directory = '%s'; SET memory_limit = '%s';
			SELECT count(s) FROM (SELECT gbkmv_build(i) AS s FROM range(1000000) t(i) GROUP BY i // 40)`, folder, limit))
		if err != nil && strings.Contains(err.Error(), "Out of Memory") {
			failures++
		}
	}
	if failures == 0 {
		t.Error("no query ran out of memory")
	}
}

func TestFreeingAbandonedGroupsSparesThoseInUse(t *testing.T) {
	const groups = "SELECT gbkmv_build(i) AS s FROM range(30000) t(i) GROUP BY hash(i % 3000)"
	db := open(t)
	var queries sync.WaitGroup
	for worker := range 2 {
		queries.Go(func() {
			for round := range 40 {
				rows, err := db.Query(t.Context(), groups+" LIMIT 1; SELECT sum(gbkmv_cardinality(s))::BIGINT FROM ("+groups+")")
				if err != nil || rows[0][0] != int64(30000) {
					t.Errorf("got %v, %v", rows, err)
				}
				time.Sleep(time.Duration((round+worker)%4) * 5 * time.Millisecond) // so that at times none is running
			}
		})
	}
	queries.Wait()
}

type panicking struct{ in string }

func (p panicking) step(name string) error {
	if p.in == name {
		panic("boom")
	}
	return nil
}
func (p panicking) Update(*capi.Batch, []column.Vector) error { return p.step("update") }
func (p panicking) Merge(capi.State) error                    { return p.step("merge") }
func (p panicking) Result() (any, error)                      { return nil, p.step("result") }

func TestPanicsBecomeErrors(t *testing.T) {
	one := [][]*capi.Type{{capi.Any}}
	functions := []capi.Function{
		&capi.Scalar{Name: "scalar", Overloads: one, Result: capi.BigInt,
			Row: func(*capi.Batch, []column.Vector, int) (any, error) { panic("boom") }},
		&capi.Table{Name: "in_bind", Bind: func(*capi.Call) (*capi.Rows, error) { panic("boom") }},
		&capi.Table{Name: "in_run", Bind: func(*capi.Call) (*capi.Rows, error) {
			run := func(context.Context, func(...any) error) error { panic("boom") }
			return &capi.Rows{Columns: []capi.Field{{Name: "x", Type: capi.BigInt}}, Run: run}, nil
		}},
	}
	queries := []string{"SELECT scalar(i) FROM range(9) t(i)", "FROM in_bind()", "FROM in_run()"}
	for _, step := range []string{"update", "merge", "result"} {
		functions = append(functions, &capi.Aggregate{Name: "in_" + step, Overloads: one, Result: capi.BigInt,
			New: func() capi.State { return panicking{step} }})
		queries = append(queries, "SELECT in_"+step+"(i) OVER (ORDER BY i ROWS 200 PRECEDING) FROM range(999) t(i)")
	}
	db := open(t, functions...)
	for _, query := range queries {
		if _, err := db.Query(t.Context(), query); err == nil || !strings.Contains(err.Error(), "internal error (a bug in gbkmv): boom") {
			t.Errorf("%s: %v", query, err)
		}
	}
}

func TestTableFunctionArgumentsAndEarlyEnd(t *testing.T) {
	var stopped error
	db := open(t, &capi.Table{
		Name: "forever", Parameters: []*capi.Type{capi.Any}, Named: []capi.Field{{Name: "n", Type: capi.BigInt}, {Name: "unused", Type: capi.Double}},
		Bind: func(call *capi.Call) (*capi.Rows, error) {
			n := call.Named["n"]
			threads, err := call.Host.Setting("threads")
			text := fmt.Sprint(call.Args[0].Text(0), n.Int(0), len(call.Named), threads)
			return &capi.Rows{
				Columns: []capi.Field{{Name: "x", Type: capi.ListOf(capi.Varchar)}},
				Run: func(_ context.Context, emit func(...any) error) error {
					for stopped == nil {
						stopped = emit([]string{text})
					}
					return stopped
				},
			}, err
		},
	})
	got, err := db.Query(t.Context(), "FROM forever([{a: 'x', b: NULL}, NULL], n := 7) LIMIT 1")
	if want := "[[[[{'a': x, 'b': NULL}, NULL]7 1 4]]]"; err != nil || fmt.Sprint(got) != want || !errors.Is(stopped, context.Canceled) {
		t.Errorf("got %v, %v; the function ended with %v", got, err, stopped)
	}
}

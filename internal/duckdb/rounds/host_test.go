package rounds_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/duckdb/rounds"
	"github.com/gbkmv/gbkmv/internal/value/column"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

// A host is a database with one job, whose work each statement supplies, and whose rows are single numbers.
type host struct {
	*capi.Database
	job  *rounds.Job
	work atomic.Pointer[rounds.Work]
}

// renamed keeps the test's functions apart from those that every database gets from package udf.
func renamed(sql string) string { return strings.ReplaceAll(sql, "__gbkmv_", "__test_") }

// open runs a script in a new database. When the test ends, nothing that the database held may be left.
func open(t *testing.T, script string) *host {
	t.Helper()
	h := new(host)
	h.job = &rounds.Job{
		Name:    "job",
		Columns: []capi.Field{{Name: "n", Type: capi.BigInt}},
		Bind:    func(*capi.Host, column.Vector) (rounds.Work, error) { return *h.work.Load(), nil },
	}
	functions := rounds.Functions(h.job)
	for _, f := range functions {
		scalar := f.(*capi.SessionScalar)
		scalar.Name = renamed(scalar.Name)
	}
	held := capi.Held()
	db, err := capi.Open(map[string]string{"threads": "4"}, functions...)
	if err != nil {
		t.Fatal(err)
	}
	h.Database = db
	t.Cleanup(func() {
		db.Close()
		if !eventually(func() bool { return capi.Held() <= held }) {
			t.Errorf("%d values leaked", capi.Held()-held)
		}
	})
	h.must(t, script)
	return h
}

// eventually waits for what another goroutine is about to do. It gives up only to keep a failing test from hanging.
func eventually(isTrue func() bool) bool {
	for pause := time.Millisecond; pause < 30*time.Second; pause *= 2 {
		if isTrue() {
			return true
		}
		time.Sleep(pause)
	}
	return false
}

func (h *host) must(t *testing.T, script string) [][]any {
	t.Helper()
	rows, err := h.Query(t.Context(), script)
	if err != nil {
		t.Fatalf("%v\n%s", err, script)
	}
	return rows
}

// statement returns the query that does the work on the tables.
func (h *host) statement(work rounds.Work, tables ...string) string {
	h.work.Store(&work)
	return renamed(h.job.Statement(tables, "0", []string{"n"}))
}

// run does work that emits nothing, and returns the statement's error.
func (h *host) run(ctx context.Context, work func(context.Context, []*rounds.Table) error, tables ...string) error {
	_, err := h.Query(ctx, h.statement(func(ctx context.Context, tables []*rounds.Table, _ func([]any) error) error {
		return work(ctx, tables)
	}, tables...))
	return err
}

// each makes sinks that pass every batch to one function.
func each(sink rounds.Sink) func() rounds.Sink { return func() rounds.Sink { return sink } }

// sum scans all rows of a column, and adds up its numbers or the lengths of its texts.
func sum(ctx context.Context, table *rounds.Table, number int) (int64, error) {
	var total atomic.Int64
	err := table.Scan(ctx, 0, []int{number}, each(func(columns []column.Vector) error {
		for row := range columns[0].Len {
			switch value := columns[0].Value(row).(type) {
			case int64:
				total.Add(value)
			case string:
				total.Add(int64(len(value)))
			}
		}
		return nil
	}))
	return total.Load(), err
}

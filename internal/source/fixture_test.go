package source_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

// shared installs extensions from an empty folder and into it, so that no test reaches the network.
var shared *capi.Database

func TestMain(m *testing.M) {
	empty, err := os.MkdirTemp("", "extensions")
	if err == nil {
		shared, err = capi.Open(map[string]string{
			"custom_extension_repository": empty, "extension_directories": "[" + source.QuoteString(empty) + "]", "autoinstall_known_extensions": "false",
		})
	}
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(empty)
	defer shared.Close()
	m.Run()
}

// write makes a folder of files, given as a path and a content each, and changes to it.
func write(t *testing.T, pathsAndContents ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for pair := range slices.Chunk(pathsAndContents, 2) {
		put(t, pair[0], pair[1])
	}
}

func put(t *testing.T, path, content string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, []byte(content), 0o644))
}

// export has DuckDB write the rows of a query.
func export(t *testing.T, query, path, options string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	run(t, fmt.Sprintf("COPY (%s) TO %s (%s)", query, source.QuoteString(path), options))
}

func run(t *testing.T, sql string) [][]any {
	t.Helper()
	rows, err := shared.Query(t.Context(), sql)
	if err != nil {
		t.Fatalf("%.500s: %v", sql, err)
	}
	return rows
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if g, w := fmt.Sprint(got), fmt.Sprint(want); g != w {
		t.Errorf("%s:\n got %.2000s\nwant %.2000s", what, g, w)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %.1000v, want one with %q", err, part)
	}
}

// An opened is a set with the warnings that it gave.
type opened struct {
	*source.Set
	warnings string
}

// asFlag spells an option much as the command does.
func asFlag(option string, values ...any) string {
	flag := "--" + strings.NewReplacer("nulls", "null", "dateorder", "date-order", "rownames", "row-names", "headerrows", "header-rows").Replace(strings.ToLower(option))
	return strings.TrimSpace(flag + " " + strings.NewReplacer("true", "yes", "false", "no").Replace(fmt.Sprint(values...)))
}

// tryOpen opens sources as the command line does, and checks in the end that no temporary file is left.
func tryOpen(t *testing.T, opts source.Options, names ...string) (opened, error) {
	t.Helper()
	return tryOpenIn(t, shared, opts, names...)
}

func tryOpenIn(t *testing.T, db source.Database, opts source.Options, names ...string) (opened, error) {
	t.Helper()
	var o opened
	opts.Standalone, opts.TempDir = true, t.TempDir()
	opts.Spelling = asFlag
	opts.Warn = func(path, _, message string) { o.warnings += path + ": " + message + "\n" }
	set, err := source.Open(t.Context(), db, names, opts)
	t.Cleanup(func() {
		if set != nil {
			check(t, set.Close())
		}
		left, _ := os.ReadDir(opts.TempDir)
		equal(t, "temporary files left", len(left), 0)
	})
	o.Set = set
	return o, err
}

func open(t *testing.T, opts source.Options, names ...string) opened {
	t.Helper()
	o, err := tryOpen(t, opts, names...)
	check(t, err)
	return o
}

func (o opened) names() string {
	var names []string
	for _, table := range o.Tables {
		names = append(names, table.Name)
	}
	return strings.Join(names, " ")
}

// wantWarning with no text wants none.
func (o opened) wantWarning(t *testing.T, part string) {
	t.Helper()
	if !strings.Contains(o.warnings, part) || part == "" && o.warnings != "" {
		t.Errorf("got the warnings %q, want %q", o.warnings, part)
	}
}

func (o opened) table(t *testing.T, name string) *source.Table {
	t.Helper()
	i := slices.IndexFunc(o.Tables, func(table *source.Table) bool { return table.Name == name })
	if i < 0 {
		t.Fatalf("no table %q among %q; failures: %v", name, o.names(), o.Failed)
	}
	return o.Tables[i]
}

func columnsOf(table *source.Table) string {
	var columns []string
	for _, c := range table.Columns {
		columns = append(columns, c.Name+" "+c.Type)
	}
	return strings.Join(columns, ", ")
}

type scanner func(ctx context.Context, newSink func() func([]column.Vector) error) error

// collect spells the rows of a scan, sorted, with | between cells and ∅ for NULL.
func collect(t *testing.T, scan scanner) []string {
	t.Helper()
	var mu sync.Mutex
	var rows []string
	check(t, scan(t.Context(), func() func([]column.Vector) error {
		return func(vectors []column.Vector) error {
			mu.Lock()
			defer mu.Unlock()
			cells := make([]string, len(vectors))
			for row := range vectors[0].Len {
				for i := range vectors {
					cells[i] = "∅"
					if !vectors[i].IsNull(row) {
						cells[i] = vectors[i].Text(row)
					}
				}
				rows = append(rows, strings.Join(cells, "|"))
			}
			return nil
		}
	}))
	slices.Sort(rows)
	return rows
}

func queried(t *testing.T, sql string) []string {
	t.Helper()
	return collect(t, func(ctx context.Context, newSink func() func([]column.Vector) error) error {
		return shared.Scan(ctx, sql, newSink)
	})
}

func scanned(t *testing.T, table *source.Table, columns ...int) []string {
	t.Helper()
	return collect(t, func(ctx context.Context, newSink func() func([]column.Vector) error) error {
		return table.Scan(ctx, columns, newSink)
	})
}

// rowsOf spells a table's rows with " / " between them.
func rowsOf(t *testing.T, table *source.Table) string {
	t.Helper()
	return strings.Join(scanned(t, table), " / ")
}

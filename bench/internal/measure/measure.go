// Package measure holds what the benchmarks share: timing side by side, peak
// memory, Markdown tables, and generated data.
package measure

import (
	"context"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	_ "github.com/gbkmv/gbkmv/udf/embedded" // links DuckDB
)

// Check ends the benchmark on an error.
func Check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Must returns value, or ends the benchmark.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Query runs SQL that has to succeed.
func Query(db *capi.Database, sql string) [][]any { return Must(db.Query(context.Background(), sql)) }

// Folder is where generated data and built programs are kept between runs.
func Folder() string {
	folder := filepath.Join(os.TempDir(), "gbkmv-bench")
	Check(os.MkdirAll(folder, 0o755))
	return folder
}

// EachFile returns a job that runs a query on each Parquet or CSV file of a folder, as
// the table t.
func EachFile(db *capi.Database, name, folder, selected string) Job {
	return Job{name, func() {
		for _, table := range Tables(folder) {
			Query(db, "SELECT "+selected+" FROM "+table+" t")
		}
	}}
}

// Tables returns the Parquet and CSV files of a folder, quoted for a FROM clause.
func Tables(folder string) (tables []string) {
	for _, pattern := range []string{"*.parquet", "*.csv"} {
		for _, file := range Must(filepath.Glob(filepath.Join(folder, pattern))) {
			tables = append(tables, source.QuoteString(file))
		}
	}
	return tables
}

const hashAll = "bit_xor(hash(*COLUMNS(*)))"

// Floor is the least that any profiler must do: read and hash every value.
func Floor(db *capi.Database, folder string) Job {
	return EachFile(db, "floor: hash every column", folder, hashAll)
}

// FloorScript is the floor as SQL, with a statement for each table.
func FloorScript(tables ...string) string {
	statements := make([]string, len(tables))
	for i, table := range tables {
		statements[i] = "SELECT " + hashAll + " FROM " + table
	}
	return strings.Join(statements, "; ")
}

// Command returns the path of the command line: $GBKMV_PROGRAM, or else one that it builds.
func Command() string {
	if path := os.Getenv("GBKMV_PROGRAM"); path != "" {
		return path
	}
	path := filepath.Join(Folder(), "gbkmv")
	build := exec.Command("go", "build", "-o", path, "./cmd/gbkmv")
	build.Dir, build.Stderr = "..", os.Stderr
	Check(build.Run())
	return path
}

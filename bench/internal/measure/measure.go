// Package measure holds what the benchmarks share: timing side by side, peak
// memory, Markdown tables, and TPC-H as Parquet files.
package measure

import (
	"context"
	"fmt"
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

// TPCH returns a folder with TPC-H at the given scale, a Parquet file a table.
func TPCH(scale float64) string {
	folder := filepath.Join(Folder(), fmt.Sprint("tpch-", scale))
	if _, err := os.Stat(folder); err == nil {
		return folder
	}
	partial := Must(os.MkdirTemp(Folder(), "partial"))
	db := Must(capi.Open(map[string]string{"temp_directory": filepath.Join(Folder(), "spill")}))
	defer db.Close()
	for _, table := range Query(db, fmt.Sprintf("CALL dbgen(sf = %v); SHOW TABLES", scale)) {
		Query(db, fmt.Sprintf("COPY %s TO %s", table[0], source.QuoteString(fmt.Sprint(partial, "/", table[0], ".parquet"))))
	}
	Check(os.Rename(partial, folder))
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

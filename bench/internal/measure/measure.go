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

// EachFile returns a job that runs a query on each Parquet file of a folder, as
// the table t.
func EachFile(db *capi.Database, name, folder, selected string) Job {
	return Job{name, func() {
		for _, file := range Must(filepath.Glob(filepath.Join(folder, "*.parquet"))) {
			Query(db, "SELECT "+selected+" FROM "+source.QuoteString(file)+" t")
		}
	}}
}

// Floor is the least that any profiler must do: read and hash every value.
func Floor(db *capi.Database, folder string) Job {
	return EachFile(db, "floor: hash every column", folder, "bit_xor(hash(*COLUMNS(*)))")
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

// Command sources times the command line against a loop of DuckDB's read_csv and
// hash: on a lake of small CSV files, on many copies of it, and on TPC-H as CSV.
// It also times a file of very many names above short rows.
package main

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
)

var (
	lake    = flag.String("lake", "../../shared/data/lake/fivethirtyeight", "a folder of CSV files; empty to leave it out")
	copies  = flag.Int("copies", 10, "copies of the lake to read as one larger lake; 0 to leave that out")
	scale   = flag.Float64("scale", 1, "TPC-H's scale factor; 0 to leave it out")
	names   = flag.Int("names", 19_000, "names in the header of the wide file; 0 to leave it out")
	rounds  = flag.Int("rounds", 3, "timed rounds")
	program = flag.String("gbkmv", "", "the command line, if it is built already")
)

func main() {
	if flag.Parse(); *program == "" {
		*program = measure.Command()
	}
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	scratch := measure.Must(os.MkdirTemp(measure.Folder(), "sources"))
	defer os.RemoveAll(scratch)

	measure.Header("CSV files", "Files:", "Size:", "Loop:", "Fails on:", "`profile`:", "`inds --min-distinct 10`:")
	if *lake != "" {
		compare(db, "The lake", *lake, 1)
	}
	if *lake != "" && *copies > 0 {
		folder := filepath.Join(scratch, "lakes")
		for i := range *copies {
			measure.Check(os.CopyFS(filepath.Join(folder, fmt.Sprint("copy", i)), os.DirFS(*lake)))
		}
		compare(db, fmt.Sprint(*copies, " copies of it"), folder, *copies)
	}
	if *scale > 0 {
		folder := measure.Must(os.MkdirTemp(scratch, "tpch"))
		for _, file := range measure.Must(filepath.Glob(filepath.Join(measure.TPCH(*scale), "*.parquet"))) {
			to := filepath.Join(folder, strings.TrimSuffix(filepath.Base(file), "parquet")+"csv")
			measure.Query(db, "COPY (FROM "+source.QuoteString(file)+") TO "+source.QuoteString(to))
		}
		compare(db, fmt.Sprint("TPC-H at scale ", *scale), folder, 1)
	}
	if *names > 0 {
		compareWide(scratch)
	}
}

// compareWide prints a table of the same short rows under two names, and under very many.
func compareWide(scratch string) {
	const rows = 200_000
	measure.Header("Names above 200,000 rows of two fields", "`profile`:", "`inds`:", "`fks`:")
	for _, width := range []int{2, *names} {
		text := []byte("id")
		for i := 1; i < width; i++ {
			text = fmt.Append(text, ",name", i)
		}
		for i := range rows {
			text = fmt.Appendf(text, "\n%d,code%d", i, i%50)
		}
		file := filepath.Join(scratch, "wide.csv")
		measure.Check(os.WriteFile(file, text, 0o644))
		costs := measure.Medians(1, command("profile", file), command("inds", file), command("fks", file))
		measure.Row(width, measure.Seconds(costs[0].Wall), measure.Seconds(costs[1].Wall), measure.Seconds(costs[2].Wall))
	}
}

// compare prints a row. The loop takes each file by itself, so it is timed on one of a folder's copies.
func compare(db *capi.Database, name, folder string, copies int) {
	var files []string
	var size int64
	measure.Check(filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, ".csv") {
			files, size = append(files, path), size+measure.Must(entry.Info()).Size()
		}
		return err
	}))
	// A file that DuckDB cannot read costs the loop only what it takes to fail.
	var failures int
	loop := measure.Job{Run: func() {
		failures = 0
		for _, file := range files[:len(files)/copies] {
			if _, err := db.Query(context.Background(), measure.FloorScript("read_csv("+source.QuoteString(file)+")")); err != nil {
				failures++
			}
		}
	}}
	jobs := []measure.Job{loop, command("profile", folder), command("inds", folder, "--min-distinct", "10")}
	var costs []measure.Cost
	if copies == 1 {
		costs = measure.Medians(*rounds, jobs...)
	}
	for _, job := range jobs[len(costs):] { // fresh copies need no warming, and one round of them is long enough
		costs = append(costs, measure.Time(job.Run))
	}
	costs[0].Wall, failures = costs[0].Wall*float64(copies), failures*copies
	against := func(cost measure.Cost) string {
		return fmt.Sprintf("%s (%s)", measure.Seconds(cost.Wall), measure.Times(cost.Wall/costs[0].Wall))
	}
	measure.Row(name, len(files), measure.Bytes(size), measure.Seconds(costs[0].Wall), failures, against(costs[1]), against(costs[2]))
}

// command fails unless every file is read. The result is written in full, to the null device.
func command(arguments ...string) measure.Job {
	return measure.Job{Run: func() { measure.Check(exec.Command(*program, append(arguments, "--quiet")...).Run()) }}
}

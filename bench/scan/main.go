// Command scan times profiling and discovery against the floor, on TPC-H, TPC-DS or tables keyed by UUIDs.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"regexp"
	"runtime/pprof"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

func main() {
	data := flag.String("data", "tpch", "tpch, tpcds, uuids, or csv for TPC-H as CSV files")
	scale := flag.Float64("scale", 1, "the scale factor")
	rounds := flag.Int("rounds", 7, "timed rounds")
	only := flag.String("only", "", "run only the jobs that match this `pattern`, beside the floor")
	commands := flag.Bool("commands", false, "time whole commands, in place of calls in this process")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	threads.Spare() // as the command and the extension do

	db := measure.Must(capi.Open(nil))
	defer db.Close()
	folder := input(*data, *scale)
	floor, candidates := jobsOn(db, folder)
	if *commands {
		floor, candidates = commandsOn(folder)
	}
	jobs := []measure.Job{floor}
	for _, job := range candidates {
		if regexp.MustCompile(*only).MatchString(job.Name) {
			jobs = append(jobs, job)
		}
	}
	if *profile != "" {
		measure.Check(pprof.StartCPUProfile(measure.Must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	measure.SideBySide(*rounds, jobs...)
}

// handOver is what any extension pays before it looks at a value: DuckDB reads the rows, and flattens them for it.
func handOver(db *capi.Database, folder string) measure.Job {
	ignore := func() func([]column.Vector) error { return func([]column.Vector) error { return nil } }
	return measure.Job{Name: "handing the rows to an extension that ignores them", Run: func() {
		for _, table := range measure.Tables(folder) {
			measure.Check(db.Scan(context.Background(), "FROM "+table, ignore))
		}
	}}
}

// input returns the folder of the tables.
func input(data string, scale float64) string {
	switch data {
	case "tpch":
		return measure.TPCH(scale)
	case "tpcds":
		return measure.TPCDS(scale)
	case "uuids":
		return measure.UUIDs(scale)
	case "csv":
		return measure.AsCSV(measure.TPCH(scale))
	}
	log.Fatalf("-data must be tpch, tpcds, uuids or csv, not %q", data)
	return ""
}

func jobsOn(db *capi.Database, folder string) (floor measure.Job, jobs []measure.Job) {
	call := func(function, label, options string) measure.Job {
		return measure.Job{Name: function + label, Run: func() { measure.Query(db, "FROM "+function+"("+quote.String(folder)+options+")") }}
	}
	return measure.Floor(db, folder), []measure.Job{
		handOver(db, folder),
		measure.EachFile(db, "gbkmv_profile", folder, "len(gbkmv_profile(t))"),
		call("gbkmv_inclusions", "", ""),
		call("gbkmv_inclusions", ", threshold 0.9", ", threshold := 0.9"),
		call("gbkmv_inclusions", ", up to 3 columns", ", max_columns := 3"),
		call("gbkmv_foreign_keys", "", ""),
	}
}

// Command scan times profiling and inclusion discovery on TPC-H against the floor.
package main

import (
	"flag"
	"os"
	"regexp"
	"runtime/pprof"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
)

func main() {
	scale := flag.Float64("scale", 1, "TPC-H's scale factor")
	rounds := flag.Int("rounds", 7, "timed rounds")
	only := flag.String("only", "", "run only the jobs that match this `pattern`, beside the floor")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	threads.Spare() // as the command and the extension do

	folder, db := measure.TPCH(*scale), measure.Must(capi.Open(nil))
	defer db.Close()
	inclusions := func(name, options string) measure.Job {
		return measure.Job{Name: name, Run: func() {
			measure.Query(db, "FROM gbkmv_inclusions("+source.QuoteString(folder)+options+")")
		}}
	}
	jobs := []measure.Job{measure.Floor(db, folder)}
	for _, job := range []measure.Job{
		measure.EachFile(db, "gbkmv_profile", folder, "len(gbkmv_profile(t))"),
		measure.EachFile(db, "approx_count_distinct", folder, "approx_count_distinct(COLUMNS(*))"),
		inclusions("gbkmv_inclusions", ""),
		inclusions("gbkmv_inclusions, threshold 0.9", ", threshold := 0.9"),
	} {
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

// Command searchpeers sets the index against LSH Ensemble and against exact
// searches, in Go and in Python. It fails if an exact method gives a wrong answer,
// or if the two LSH Ensembles disagree.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime/pprof"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
)

var (
	queries = flag.Int("queries", 500, "records to use as queries")
	rounds  = flag.Int("rounds", 5, "timed rounds of the queries")
	builds  = flag.Int("builds", 3, "timed builds")
	small   = flag.Bool("small", false, "use one short generated collection in place of the files")
	python  = flag.String("python", "", "a Python `program` that has peers/requirements.txt; without one its peers are left out")
	only    = flag.String("only", "", "run only the `approximate` or the exact comparison")
	profile = flag.String("cpuprofile", "", "write a CPU profile to this `file`")
)

func main() {
	flag.Parse()
	workloads := workload.Named(flag.Args(), *queries, *small)
	if *profile != "" {
		measure.Check(pprof.StartCPUProfile(measure.Must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	if *only != "exact" {
		compareApproximate(workloads)
	}
	if *only != "approximate" {
		compareExact(workloads)
	}
	fmt.Println()
}

// An entrant is a method to be built and timed.
type entrant struct {
	name  string
	build func() *workload.Method
}

// A result has times in CPU seconds.
type result struct {
	name          string
	bytes, memory int64
	build, query  float64
	answers       [][]int32
	cuts          []int // datasketch's partitions
}

// race builds the entrants in turn, and then times their queries in turn.
func race(w *workload.Workload, entrants ...entrant) []result {
	results, jobs := make([]result, len(entrants)), make([]measure.Job, len(entrants))
	seconds := make([][]float64, len(entrants))
	for round := range *builds {
		for i, e := range entrants {
			var m *workload.Method
			before := measure.Heap()
			seconds[i] = append(seconds[i], measure.Time(func() { m = e.build() }).CPU)
			if round == *builds-1 {
				jobs[i] = w.Asking(m, workload.Threshold)
				jobs[i].Run()
				results[i] = result{name: e.name, bytes: m.Bytes, memory: measure.Heap() - before, build: measure.Median(seconds[i])}
				results[i].answers = w.Answers(m, workload.Threshold)
			}
		}
	}
	for i, cost := range measure.Medians(*rounds, jobs...) {
		results[i].query = cost.CPU / float64(len(w.Queries))
	}
	return results
}

// against spells a time, and how many times that of the index it is.
func against(seconds, ours float64) string {
	if seconds == ours {
		return measure.Seconds(seconds)
	}
	return fmt.Sprintf("%s (%s)", measure.Seconds(seconds), measure.Times(seconds/ours))
}

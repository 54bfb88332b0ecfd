// Command state times runs with --state against fresh ones, on TPC-H with its orders and their lines in 61 partitions.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
)

func main() {
	rounds := flag.Int("rounds", 3, "timed rounds")
	scale := flag.Float64("scale", 1, "scale of TPC-H")
	jobs := flag.String("jobs", "parquet:profile,parquet:inds,parquet:fks,parquet:check,delta:fks,csv:fks", "each a format and a verb")
	cpu := flag.Bool("cpu", false, "compare CPU time in place of wall time")
	flag.Parse()
	measure.Header("Job", "Fresh:", "First run:", "One partition added:", "Nothing changed:", "State:")
	for job := range strings.SplitSeq(*jobs, ",") {
		format, verb, _ := strings.Cut(job, ":")
		compare(newLake(format, *scale), verb, *rounds, *cpu)
	}
}

func compare(l lake, verb string, rounds int, byCPU bool) {
	scratch := measure.Must(os.MkdirTemp(measure.Folder(), "state"))
	defer os.RemoveAll(scratch)
	state := filepath.Join(scratch, "state")
	arguments := []string{verb, l.tables, "--format", "csv"}
	l.setLast(false)
	if verb == "check" {
		keys := filepath.Join(scratch, "keys.csv")
		measure.Run(measure.Command(), "fks", l.tables, "-o", keys)
		arguments = []string{"fks", l.tables, "--format", "csv", "--check", keys}
	}
	run := func(more ...string) (rows []byte, seconds float64) {
		command := exec.Command(measure.Command(), append(arguments, more...)...)
		command.Stderr = os.Stderr
		cost := measure.Time(func() { rows = measure.Must(command.Output()) })
		if byCPU {
			return rows, cost.CPU
		}
		return rows, cost.Wall
	}
	var fresh, first, added, same []float64
	for range rounds {
		measure.Check(os.RemoveAll(state))
		l.setLast(false)
		_, before := run()
		_, seconds := run("--state", state)
		first = append(first, seconds/before)
		l.setLast(true)
		want, after := run()
		fresh = append(fresh, after)
		for _, ratios := range []*[]float64{&added, &same} {
			got, seconds := run("--state", state)
			*ratios = append(*ratios, seconds/after)
			if !bytes.Equal(got, want) {
				measure.Check(fmt.Errorf("%s gave other rows with --state:\n%s\nand without:\n%s", verb, got, want))
			}
		}
	}
	var size int64
	for _, entry := range measure.Must(os.ReadDir(state)) {
		size += measure.Must(entry.Info()).Size()
	}
	name := strings.Replace(fmt.Sprintf("`%s`, %s", verb, l.name), "check", "fks --check", 1)
	ratio := func(all []float64) string { return fmt.Sprintf("%.2f×", measure.Median(all)) }
	measure.Row(name, measure.Seconds(measure.Median(fresh)), ratio(first), ratio(added), ratio(same), measure.Bytes(size))
}

// Command paper repeats the experiments of the GB-KMV paper. It prints the main
// results and a count of the cases in which each claim holds, and writes every
// measured point as CSV for peers/plots.py.
package main

import (
	"flag"
	"fmt"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
)

var (
	queries = flag.Int("queries", 500, "records to use as queries")
	records = flag.Int("synthetic", 0, "run only the synthetic experiments, with so many records; the paper has 100000")
	only    = flag.String("only", "", "of the synthetic collections, run those whose name has this `text`")
	small   = flag.Bool("small", false, "use one short generated collection in place of the files")
	output  = flag.String("points", "", "write every point to this CSV `file`")
)

func main() {
	flag.Parse()
	if *records > 0 {
		runSynthetic(*records)
		return
	}
	var l lab
	collections := workload.Named(flag.Args(), *queries, *small)
	for _, w := range collections {
		l.varySpace(w)
		l.varyBuffer(w)
		l.varyThreshold(w)
	}
	if *small {
		l.varyLength(10)
	} else {
		l.varyLength(500)
	}

	l.printAccuracy(collections)
	l.printBuffers(collections)
	l.printClaims()
	fmt.Println()
	if *output != "" {
		measure.Check(l.writePoints(*output))
	}
}

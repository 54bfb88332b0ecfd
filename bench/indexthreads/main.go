// Command indexthreads times builds on one thread and on two, from hashed elements
// in memory to the file's bytes. It fails if the two files differ.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {
	rounds := flag.Int("rounds", 3, "timed rounds")
	synthetic := flag.Int("synthetic", 0, "use so many generated records instead of files")
	flag.Parse()
	files := flag.Args()
	if *synthetic > 0 {
		files = []string{sets.Synthetic(*synthetic)}
	}
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	measure.Header("Collection", "Exact, one thread:", "Two threads:", "Budget 0.1, one thread:", "Two threads:")
	for _, file := range sets.Files(files) {
		c := sets.Load(db, file)
		name, records := c.Name, c.Records // the rest of c would only lengthen garbage collections
		measure.Row(slices.Concat([]any{name}, compare(records, "exact", *rounds), compare(records, "0.1", *rounds))...)
	}
}

func compare(records []sets.Record, budget string, rounds int) []any {
	var files [2][]byte
	job := func(threads int) measure.Job {
		options := index.Options{Budget: measure.Must(sketchcore.ParseBudget(budget)), Threads: threads}
		return measure.Job{Run: func() { files[threads-1] = build(records, options) }}
	}
	costs := measure.Medians(rounds, job(1), job(2))
	if !bytes.Equal(files[0], files[1]) {
		log.Fatalf("at a budget of %s, two threads write another file than one", budget)
	}
	one, two := costs[0].Wall, costs[1].Wall
	return []any{measure.Seconds(one), fmt.Sprintf("%s (%.2f× as fast)", measure.Seconds(two), one/two)}
}

// build holds the whole process to the threads, Go's garbage collector included.
func build(records []sets.Record, options index.Options) []byte {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(options.Threads))
	b := measure.Must(index.NewBuilder(options))
	var adding sync.WaitGroup
	for thread := range options.Threads {
		adding.Go(func() {
			for _, r := range records[len(records)*thread/options.Threads : len(records)*(thread+1)/options.Threads] {
				measure.Check(b.Add(index.IntKey(r.Key), r.Elements...))
			}
		})
	}
	adding.Wait()
	var file bytes.Buffer
	measure.Must(b.Write(context.Background(), &file))
	return file.Bytes()
}

package main

import (
	"log"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/exact"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// slowQueries is the number of queries that SetSimilaritySearch is asked.
const slowQueries = 100

func compareExact(workloads []*workload.Workload) {
	options := index.Options{Budget: measure.Must(sketchcore.ParseBudget("exact"))}
	measure.Header("Collection", "Method", "Query:", "Build:", "Memory:", "File:")
	for _, w := range workloads {
		peer := func(name string, build func([][]uint64) exact.Index) entrant {
			return entrant{name, func() *workload.Method { return w.Exact(build) }}
		}
		ours := entrant{"gbkmv, exact", func() *workload.Method { return measure.Must(w.Index(options)) }}
		results := race(w, ours, peer("counting index", exact.NewCounting), peer("PPjoin*", exact.NewPPJoin), peer("FrequentSet", exact.NewFrequentSet))
		name := w.Name
		row := func(r result, ourQuery float64) {
			for i, answer := range r.answers {
				if !slices.Equal(answer, w.Truth(workload.Threshold)[i]) {
					log.Fatalf("%s: %s answers wrongly for record %d", w.Name, r.name, w.Queries[i])
				}
			}
			file := ""
			if r.bytes > 0 {
				file = measure.Bytes(r.bytes)
			}
			measure.Row(name, r.name, against(r.query, ourQuery), against(r.build, results[0].build), measure.Bytes(r.memory), file)
			name = ""
		}
		for _, r := range results {
			row(r, results[0].query)
		}
		if *python != "" {
			few := *w
			few.Queries = w.Queries[:min(slowQueries, len(w.Queries))]
			ourCost := measure.Medians(*rounds, few.Asking(ours.build(), workload.Threshold))[0]
			row(runPython(&few, "SetSimilaritySearch", map[string]any{}), ourCost.CPU/float64(len(few.Queries)))
		}
	}
}

package main

import (
	"fmt"
	"log"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/exact"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func compareExact(workloads []*workload.Workload) {
	options := index.Options{Budget: measure.Must(sketchcore.ParseBudget("exact"))}
	measure.Header("Collection", "Method", "Query:", "Build:", "Memory:", "File:")
	for _, w := range workloads {
		peer := func(name string, build func([][]uint64) exact.Index) entrant {
			return entrant{name, func() *workload.Method { return w.Exact(build) }}
		}
		ours := entrant{"gbkmv, exact", func() *workload.Method { return measure.Must(w.Index(options)) }}
		results := race(w, ours, peer("counting index", exact.NewCounting), peer("PPjoin*", exact.NewPPJoin), peer("FrequentSet", exact.NewFrequentSet))
		if *python != "" {
			results = append(results, runPython(w, "SetSimilaritySearch", map[string]any{}))
		}
		name := w.Name
		for _, r := range results {
			for i, answer := range r.answers {
				if !slices.Equal(answer, w.Truth(workload.Threshold)[i]) {
					log.Fatalf("%s: %s answers wrongly for record %d", w.Name, r.name, w.Queries[i])
				}
			}
			file := ""
			if r.bytes > 0 {
				file = measure.Bytes(r.bytes)
			}
			memory := measure.Bytes(r.memory)
			if r.name != ours.name {
				memory += fmt.Sprintf(" (%.2f×)", float64(r.memory)/float64(results[0].memory))
			}
			measure.Row(name, r.name, against(r.query, results[0].query), against(r.build, results[0].build), memory, file)
			name = ""
		}
	}
}

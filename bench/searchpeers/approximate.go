package main

import (
	"log"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/lshensemble"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
)

func compareApproximate(workloads []*workload.Workload) {
	scheme := lshensemble.NewScheme(workload.Hashes, workload.Threshold)
	measure.Header("Collection", "Method", "Size:", "F1:", "Query:", "Build:")
	for _, w := range workloads {
		tenth := int64(4 * workload.Hashes * len(w.Records) / 10)
		results := race(w,
			entrant{"gbkmv in a tenth of the space", func() *workload.Method { return measure.Must(w.Within(tenth)) }},
			entrant{"LSH Ensemble in Go", func() *workload.Method { return w.Ensemble(scheme) }},
		)
		if *python != "" {
			peer := runPython(w, "datasketch", map[string]any{
				"partitions": workload.Partitions, "multipliers": scheme.Multipliers, "addends": scheme.Addends,
			})
			peer.bytes = results[1].bytes
			requireAgreement(w, scheme, peer)
			results = append(results, peer)
		}
		name := w.Name
		for _, r := range results {
			f1 := w.Score(r.answers, workload.Threshold).SelfLeftOut().F1
			measure.Row(name, r.name, measure.Bytes(r.bytes), f1, against(r.query, results[0].query), against(r.build, results[0].build))
			name = ""
		}
	}
}

// requireAgreement gives the Go version datasketch's partitions, which differ a
// little from its own. The two must then give the same answer to every query.
func requireAgreement(w *workload.Workload, scheme *lshensemble.Scheme, theirs result) {
	for i, answer := range w.Answers(w.Ensemble(scheme, theirs.cuts...), workload.Threshold) {
		if !slices.Equal(answer, theirs.answers[i]) {
			log.Fatalf("%s, record %d: LSH Ensemble finds %d records in Go and %d in datasketch", w.Name, w.Queries[i], len(answer), len(theirs.answers[i]))
		}
	}
}

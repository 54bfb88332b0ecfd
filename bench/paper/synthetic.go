package main

import (
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/generate"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
)

// runSynthetic prints a row for each of the paper's synthetic collections, at the
// default settings. The paper gives the exponents of the Zipf collections, but not
// their sizes or universe. For the uniform one it gives both.
func runSynthetic(records int) {
	measure.Header("Collection", "Elements:", "GB-KMV: F1:", "query:", "LSH Ensemble: F1:", "query:", "gbkmv: F1:", "query:")
	var l lab
	run := func(name string, records, largest int, sizeSkew, elementSkew float64) {
		if !strings.Contains(name, *only) {
			return
		}
		shape := generate.Shape{Records: records, Smallest: 10, Largest: largest, SizeSkew: sizeSkew, Universe: universe, ElementSkew: elementSkew}
		w := workload.New(name, shape.Draw(), *queries)
		cells := []any{name, w.Bytes / 4}
		score := func(b built) {
			if b.Method == nil {
				cells = append(cells, "–", "–")
				return
			}
			l.add("synthetic", w, 0, workload.Threshold, b)
			p := l.points[len(l.points)-1]
			leftOut := "–" // a query's only true match is itself
			if p.leftOut.Recall >= 0 {
				leftOut = fmt.Sprintf("%.2f", p.leftOut.F1)
			}
			cells = append(cells, fmt.Sprintf("%.2f / %s", p.counted.F1, leftOut), measure.Seconds(p.query))
		}
		score(sketches(w, gbkmv, defaultShare))
		score(l.ensemble(w, workload.Hashes, workload.Threshold))
		score(sketches(w, packed, defaultShare))
		measure.Row(cells...)
	}
	for _, skew := range []float64{0.4, 0.6, 0.8, 1, 1.2} {
		run(fmt.Sprint("element skew ", skew), records, 1000, 1, skew)
	}
	for _, skew := range []float64{0.8, 1.2, 1.4} { // a size skew of 1 is among those above
		run(fmt.Sprint("size skew ", skew), records, 1000, skew, 0.8)
	}
	run("uniform", max(2, records/10), 5000, 0, 0) // its records are over ten times as long
}

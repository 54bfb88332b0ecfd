package main

import (
	"github.com/gbkmv/gbkmv/bench/internal/exact"
	"github.com/gbkmv/gbkmv/bench/internal/generate"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

const (
	defaultShare = 0.1
	universe     = 100_000
)

// varySpace gives accuracy against space and against time, and the build times.
func (l *lab) varySpace(experiment string, w *workload.Workload) {
	for _, method := range []string{kmv, gkmv, gbkmv, packed} {
		for _, share := range []float64{0.025, 0.05, defaultShare, 0.2, 0.4} {
			if experiment == "space" || method == gbkmv || method == packed {
				l.add(experiment, w, share, workload.Threshold, sketches(w, method, share))
			}
		}
	}
	for hashes := 16; hashes <= workload.Hashes; hashes *= 2 {
		l.add(experiment, w, float64(hashes), workload.Threshold, l.ensemble(w, hashes, workload.Threshold))
	}
}

// varyBuffer gives the buffer from none to nearly all of the default budget.
func (l *lab) varyBuffer(w *workload.Workload) {
	most := 8 * defaultShare * float64(w.Bytes) / float64(len(w.Records))
	for _, part := range []float64{0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98} {
		size := int(part * most)
		l.add("buffer", w, float64(size), workload.Threshold, build(gbkmv, func() (*workload.Method, error) {
			return w.Index(index.Options{Budget: workload.Share(defaultShare), Layout: index.Paper, Buffer: &size})
		}))
	}
	chosen := sketches(w, gbkmv, defaultShare)
	for _, experiment := range []string{"buffer", "model"} {
		l.add(experiment, w, float64(chosen.Buffer), workload.Threshold, chosen)
	}
}

func (l *lab) varyThreshold(w *workload.Workload) {
	published, ours := sketches(w, gbkmv, defaultShare), sketches(w, packed, defaultShare)
	for _, threshold := range []float64{0.2, 0.35, 0.5, 0.65, 0.8} {
		for _, b := range []built{published, ours, l.ensemble(w, workload.Hashes, threshold)} {
			l.add("threshold", w, threshold, threshold, b)
		}
	}
}

// varySkew has the paper's exponents. It gives no sizes or universe for them.
func (l *lab) varySkew() {
	run := func(name string, x, sizeSkew, elementSkew float64) {
		shape := generate.Shape{Records: *records, Smallest: 10, Largest: 1000, SizeSkew: sizeSkew, Universe: universe, ElementSkew: elementSkew}
		w := workload.New(name, shape.Draw(), *queries)
		for _, b := range []built{
			sketches(w, gbkmv, defaultShare), sketches(w, packed, defaultShare), l.ensemble(w, workload.Hashes, workload.Threshold),
		} {
			l.add("skew", w, x, workload.Threshold, b)
		}
	}
	for _, skew := range []float64{0.4, 0.6, 0.8, 1, 1.2} {
		run("element skew", skew, 1, skew)
	}
	for _, skew := range []float64{0.8, 1, 1.2, 1.4} {
		run("size skew", skew, skew, 0.8)
	}
}

// uniform has the paper's sizes and universe, and fewer records because they are long.
func uniform() *workload.Workload {
	shape := generate.Shape{Records: max(2, *records/5), Smallest: 10, Largest: 5000, Universe: universe}
	return workload.New("uniform", shape.Draw(), *queries)
}

// varyLength sets the sketches, in a fixed number of bytes, against exact search
// as records grow. The paper does this on Webspam, whose skew it gives as 1.33.
func (l *lab) varyLength() {
	lengths := []int{1000, 3000, 5000}
	for _, length := range lengths {
		shape := generate.Shape{Records: max(2, *records/10), Smallest: length / 2, Largest: length * 3 / 2, Universe: universe, ElementSkew: 1.33}
		w := workload.New("length", shape.Draw(), min(100, *queries))
		share := defaultShare * float64(lengths[1]) / float64(length)
		peer := func(name string, index func([][]uint64) exact.Index) built {
			return build(name, func() (*workload.Method, error) { return w.Exact(index), nil })
		}
		for _, b := range []built{
			sketches(w, gbkmv, share), sketches(w, packed, share), peer("PPjoin*", exact.NewPPJoin), peer("FrequentSet", exact.NewFrequentSet),
		} {
			l.add("length", w, float64(length), workload.Threshold, b)
		}
	}
}

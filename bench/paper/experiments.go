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
func (l *lab) varySpace(w *workload.Workload) {
	for _, method := range []string{kmv, gkmv, gbkmv, packed} {
		for _, share := range []float64{0.025, 0.05, defaultShare, 0.2, 0.4} {
			l.add("space", w, share, workload.Threshold, sketches(w, method, share))
		}
	}
	for hashes := 16; hashes <= workload.Hashes; hashes *= 2 {
		l.add("space", w, float64(hashes), workload.Threshold, l.ensemble(w, hashes, workload.Threshold))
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

// varyLength sets the sketches, in a fixed number of bytes, against exact search
// as records grow. The paper does this on Webspam, whose skew it gives as 1.33.
func (l *lab) varyLength(records int) {
	lengths := []int{1000, 3000, 5000}
	for _, length := range lengths {
		shape := generate.Shape{Records: records, Smallest: length / 2, Largest: length * 3 / 2, Universe: universe, ElementSkew: 1.33}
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

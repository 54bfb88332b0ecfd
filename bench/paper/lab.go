package main

import (
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/lshensemble"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// The methods. The first three are as the paper describes them.
const (
	kmv      = "KMV"
	gkmv     = "G-KMV"
	gbkmv    = "GB-KMV"
	ensemble = "LSH Ensemble"
	packed   = "gbkmv"
)

// A point is one method at one setting.
type point struct {
	experiment, collection, method string
	x                              float64 // what the experiment varies
	space                          float64 // as a share of the data
	buffer                         int
	build, query                   float64 // CPU seconds
	leftOut, counted               score.Accuracy
}

// A lab measures points and keeps them.
type lab struct {
	points  []point
	schemes map[[2]float64]*lshensemble.Scheme
}

// A built is a method ready for queries.
type built struct {
	*workload.Method
	name    string
	seconds float64
}

// build returns no Method if it fails, which it says on standard error. Some
// budgets are too small for some collections.
func build(name string, f func() (*workload.Method, error)) built {
	b := built{name: name}
	var err error
	b.seconds = measure.Time(func() { b.Method, err = f() }).CPU
	if err != nil {
		fmt.Fprintf(os.Stderr, "left out a point of %s: %v\n", name, err)
	}
	return b
}

// sketches builds any method but the ensemble.
func sketches(w *workload.Workload, method string, share float64) built {
	return build(method, func() (*workload.Method, error) {
		options := index.Options{Budget: workload.Share(share), Layout: index.Paper}
		switch method {
		case kmv:
			return w.KMV(share), nil
		case gkmv:
			options.Buffer = new(0)
		case packed:
			return w.Within(int64(share * float64(w.Bytes)))
		}
		return w.Index(options)
	})
}

func (l *lab) ensemble(w *workload.Workload, hashes int, threshold float64) built {
	if l.schemes == nil {
		l.schemes = map[[2]float64]*lshensemble.Scheme{}
	}
	key := [2]float64{float64(hashes), threshold}
	if l.schemes[key] == nil {
		l.schemes[key] = lshensemble.NewScheme(hashes, threshold)
	}
	return build(ensemble, func() (*workload.Method, error) { return w.Ensemble(l.schemes[key]), nil })
}

// add scores a method, which also warms it up, and then times it.
func (l *lab) add(experiment string, w *workload.Workload, x, threshold float64, b built) {
	if b.Method == nil {
		return
	}
	tally := w.Score(w.Answers(b.Method, threshold), threshold)
	p := point{
		experiment: experiment, collection: w.Name, method: b.name, x: x, space: float64(b.Bytes) / float64(w.Bytes),
		buffer: b.Buffer, build: b.seconds, query: math.NaN(), leftOut: tally.SelfLeftOut(), counted: tally.SelfCounted(),
	}
	timed := experiment == "space" || experiment == "synthetic" || experiment == "length"
	if timed && b.name != kmv { // KMV here is not written for speed
		var seconds []float64
		for total := 0.0; len(seconds) < 5 && total < 0.1; total += seconds[len(seconds)-1] {
			seconds = append(seconds, measure.Time(w.Asking(b.Method, threshold).Run).CPU)
		}
		p.query = measure.Median(seconds) / float64(len(w.Queries))
	}
	l.points = append(l.points, p)
}

func (l *lab) find(match func(point) bool) (found []point) {
	for _, p := range l.points {
		if match(p) {
			found = append(found, p)
		}
	}
	return found
}

func (l *lab) writePoints(path string) error {
	var csv strings.Builder
	csv.WriteString("experiment,collection,method,x,space,build_seconds,query_seconds," +
		"precision,recall,f1,f05,self_precision,self_recall,self_f1,self_f05\n")
	for _, p := range l.points {
		fmt.Fprintf(&csv, "%s,%s,%s,%g,%.3g,%.3g,%.3g", p.experiment, p.collection, p.method, p.x, p.space, p.build, p.query)
		for _, a := range []score.Accuracy{p.leftOut, p.counted} {
			fmt.Fprintf(&csv, ",%.3f,%.3f,%.3f,%.3f", a.Precision, a.Recall, a.F1, a.FHalf)
		}
		csv.WriteByte('\n')
	}
	return os.WriteFile(path, []byte(csv.String()), 0o644)
}

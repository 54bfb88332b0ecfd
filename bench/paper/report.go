package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/workload"
)

// atDefaults reports whether a point of the space experiment has the paper's default settings.
func atDefaults(p point) bool {
	return p.experiment == "space" && (p.x == defaultShare || p.x == workload.Hashes)
}

func (l *lab) printAccuracy(workloads []*workload.Workload) {
	measure.Header("Collection", "Method", "Space:", "Precision:", "Recall:", "F1:", "F0.5:", "With self: precision:", "recall:", "F1:", "F0.5:")
	for _, w := range workloads {
		itself := make([][]int32, len(w.Queries))
		for i := range itself {
			itself[i] = w.Queries[i : i+1]
		}
		tally := w.Score(itself, workload.Threshold)
		name := w.Name
		for _, p := range append(
			l.find(func(p point) bool { return atDefaults(p) && p.collection == w.Name }),
			point{method: "the query alone", leftOut: tally.SelfLeftOut(), counted: tally.SelfCounted()},
		) {
			a, b := p.leftOut, p.counted
			measure.Row(name, p.method, fmt.Sprintf("%.0f%%", 100*p.space), a.Precision, a.Recall, a.F1, a.FHalf, b.Precision, b.Recall, b.F1, b.FHalf)
			name = ""
		}
	}
}

// rivals returns a method's points in the experiment and on the collection of p.
func (l *lab) rivals(p point, experiment, method string) []point {
	return l.find(func(q point) bool {
		return q.experiment == experiment && q.collection == p.collection && q.method == method
	})
}

func (l *lab) printBuffers(workloads []*workload.Workload) {
	measure.Header("Collection", "Model's buffer:", "F1:", "Best buffer:", "F1:")
	for _, w := range workloads {
		for _, p := range l.find(func(p point) bool { return atDefaults(p) && p.collection == w.Name && p.method == gbkmv }) {
			best := slices.MaxFunc(l.rivals(p, "buffer", gbkmv), func(a, b point) int { return cmp.Compare(a.leftOut.F1, b.leftOut.F1) })
			measure.Row(w.Name, p.buffer, p.leftOut.F1, best.buffer, best.leftOut.F1)
		}
	}
}

// A claim is tested once for each point that it chooses.
type claim struct {
	text   string
	choose func(p point) bool
	holds  func(p point, f1 func(point) float64) bool
}

func (l *lab) claims() []claim {
	in := func(experiment, method string) func(point) bool {
		return func(p point) bool { return p.experiment == experiment && p.method == method }
	}
	usual := func(method string) func(point) bool {
		return func(p point) bool { return atDefaults(p) && p.method == method }
	}
	// beatenBy holds if some point of a method, in the same experiment, is better.
	beatenBy := func(method string, better func(q, p point, gain float64) bool) func(point, func(point) float64) bool {
		return func(p point, f1 func(point) float64) bool {
			return slices.ContainsFunc(l.rivals(p, p.experiment, method), func(q point) bool { return better(q, p, f1(q)-f1(p)) })
		}
	}
	alike := func(q, p point, gain float64) bool { return q.x == p.x && gain > 0 }
	faster := func(times float64) func(q, p point, gain float64) bool {
		return func(q, p point, gain float64) bool { return gain >= 0 && times*q.query <= p.query }
	}
	return []claim{
		{"The cost model's buffer is within 0.02 of the best F1", usual(gbkmv), func(p point, f1 func(point) float64) bool {
			return !slices.ContainsFunc(l.rivals(p, "buffer", gbkmv), func(q point) bool { return f1(q) > f1(p)+0.02 })
		}},
		{
			"G-KMV has a higher F1 than KMV at the same budget",
			// Two hashes a record overrun the smallest budgets.
			func(p point) bool { return in("space", kmv)(p) && p.space < 1.2*p.x }, beatenBy(gkmv, alike),
		},
		{"GB-KMV has a higher F1 than G-KMV at the same budget", in("space", gkmv), beatenBy(gbkmv, alike)},
		{
			"GB-KMV has a higher F1 than LSH Ensemble in no more space", in("space", ensemble),
			beatenBy(gbkmv, func(q, p point, gain float64) bool { return q.space <= p.space && gain > 0 }),
		},
		{"At the defaults it has a higher F1 at each threshold", in("threshold", ensemble), beatenBy(gbkmv, alike)},
		{"It is faster than LSH Ensemble at equal or better F1", usual(ensemble), beatenBy(gbkmv, faster(1))},
		{"It is 100 times faster", usual(ensemble), beatenBy(gbkmv, faster(100))},
		{
			"It builds faster than LSH Ensemble", usual(ensemble),
			beatenBy(gbkmv, func(q, p point, _ float64) bool { return atDefaults(q) && q.build < p.build }),
		},
		{
			"On long records it is faster than PPjoin* and FrequentSet, with F1 above 0.8",
			func(p point) bool { return p.experiment == "length" && p.method != gbkmv && p.method != packed },
			beatenBy(gbkmv, func(q, p point, gain float64) bool { return q.x == p.x && q.query < p.query && gain > -0.2 }),
		},
	}
}

func (l *lab) printClaims() {
	measure.Header("The paper's claim", "Holds, with self:", "Holds, self left out:")
	for _, c := range l.claims() {
		count := func(accuracy func(point) score.Accuracy) string {
			f1 := func(p point) float64 { return accuracy(p).F1 }
			// Where a query's only true match is itself, leaving that out leaves nothing to find.
			cases := l.find(func(p point) bool { return c.choose(p) && accuracy(p).Recall >= 0 })
			if len(cases) == 0 {
				return "no other match"
			}
			return fmt.Sprint(len(slices.DeleteFunc(slices.Clone(cases), func(p point) bool { return !c.holds(p, f1) })), " of ", len(cases))
		}
		measure.Row(c.text, count(func(p point) score.Accuracy { return p.counted }), count(func(p point) score.Accuracy { return p.leftOut }))
	}
}

// Package workload puts every method of search behind one type, so that each is
// built from the same records, asked the same queries and scored in the same way.
package workload

import (
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/exact"
	"github.com/gbkmv/gbkmv/bench/internal/generate"
	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
)

// Threshold is the paper's default.
const Threshold = 0.5

// A Workload is a collection, already hashed, and the records that serve as queries.
type Workload struct {
	Name    string
	Records [][]uint64
	Queries []int32
	// Bytes is the paper's measure of the data: 4 for each element of each record.
	Bytes int64

	truths map[float64][][]int32
}

// Named loads Parquet files, as sets.Files chooses them, or with small makes one
// short collection in their place.
func Named(files []string, queries int, small bool) (workloads []*Workload) {
	if small {
		shape := generate.Shape{Records: 400, Smallest: 10, Largest: 200, SizeSkew: 1, Universe: 5000, ElementSkew: 1.1}
		return []*Workload{New("small", shape.Draw(), queries)}
	}
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	for _, file := range sets.Files(files) {
		collection := sets.Load(db, file)
		var records [][]uint64
		for _, record := range collection.Records {
			if len(record.Elements) > 0 {
				records = append(records, record.Elements)
			}
		}
		workloads = append(workloads, New(collection.Name, records, queries))
	}
	return workloads
}

// New draws so many queries, the same ones each time.
func New(name string, records [][]uint64, queries int) *Workload {
	w := &Workload{Name: name, Records: records, truths: map[float64][][]int32{}}
	for _, record := range records {
		w.Bytes += 4 * int64(len(record))
	}
	for _, id := range rand.New(rand.NewPCG(2019, 1)).Perm(len(records))[:min(queries, len(records))] {
		w.Queries = append(w.Queries, int32(id))
	}
	return w
}

// Answers gives the records that a method finds for each query, ascending.
func (w *Workload) Answers(m *Method, threshold float64) [][]int32 {
	answers := make([][]int32, len(w.Queries))
	for i, id := range w.Queries {
		m.search(w.Records[id], threshold, &answers[i])
		slices.Sort(answers[i])
	}
	return answers
}

// Truth gives the right Answers.
func (w *Workload) Truth(threshold float64) [][]int32 {
	if w.truths[threshold] == nil {
		w.truths[threshold] = w.Answers(w.Exact(exact.NewCounting), threshold)
	}
	return w.truths[threshold]
}

// Score compares answers with the truth.
func (w *Workload) Score(answers [][]int32, threshold float64) *score.Tally {
	var tally score.Tally
	for i, truth := range w.Truth(threshold) {
		tally.Add(w.Queries[i], answers[i], truth)
	}
	return &tally
}

// Asking is the job of asking every query, on one thread.
func (w *Workload) Asking(m *Method, threshold float64) measure.Job {
	return measure.Job{Run: func() {
		for _, id := range w.Queries {
			m.search(w.Records[id], threshold, nil)
		}
	}}
}

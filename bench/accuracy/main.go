// Command accuracy scores the index against exact answers at threshold 0.5, with
// records as queries, and sets the index's own measurement beside that.
package main

import (
	"flag"
	"fmt"
	"log"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {
	count := flag.Int("queries", 500, "records to use as queries")
	shapes := flag.Bool("shapes", false, "use generated collections of several shapes instead of files")
	small := flag.Bool("small", false, "use one short generated collection")
	flag.Parse()
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	files := flag.Args()
	if *small {
		files = []string{sets.Synthetic(1500)}
	} else if *shapes {
		files = sets.Shapes()
	}
	measure.Header("Collection", "Option", "File / data:", "F1:", "Precision:", "Recall:", "Largest error of `info`:",
		"F1, unseen queries:", "Records that find themselves:", "Recall with `high_recall`:")
	for _, file := range sets.Files(files) {
		c := sets.Load(db, file)
		queries := c.Draw(*count)
		for _, budget := range []string{"0.1", "0.2"} {
			row(c, queries, "budget "+budget, index.Options{Budget: measure.Must(sketchcore.ParseBudget(budget))})
		}
		row(c, queries, "target F1 0.9", index.Options{TargetF1: 0.9})
	}
}

func row(c *sets.Collection, queries []sets.Record, name string, options index.Options) {
	ix, _ := c.Build(options, nil)
	defer ix.Close()
	info := ix.Info()
	if info.Bytes > options.Budget.Bytes(info.Elements)+4*info.Records+16<<10 {
		log.Fatalf("%d bytes are over the budget", info.Bytes)
	}
	plain, self := ask(c, ix, queries, nil, false)
	wide, _ := ask(c, ix, queries, nil, true)
	q := info.Quality
	off := max(q.F1-plain.F1, plain.F1-q.F1, q.Precision-plain.Precision, plain.Precision-q.Precision, q.Recall-plain.Recall, plain.Recall-q.Recall)

	// Queries that the build never saw show whether it fitted only its own.
	queries = queries[:min(len(queries), len(c.Records)/8)]
	held := map[int64]bool{}
	for _, q := range queries {
		held[q.Key] = true
	}
	without, _ := c.Build(options, func(key int64) bool { return !held[key] })
	defer without.Close()
	unseen, _ := ask(c, without, queries, held, false)
	measure.Row(c.Name, name, fmt.Sprintf("%.1f%%", 100*float64(info.Bytes)/float64(4*info.Elements)),
		plain.F1, plain.Precision, plain.Recall, off, unseen.F1, self, wide.Recall)
}

// ask scores the answers without each query's own record, and gives the share of
// queries that did find it. The index lacks the held records.
func ask(c *sets.Collection, ix *index.Index, queries []sets.Record, held map[int64]bool, highRecall bool) (_ score.Accuracy, self float64) {
	var tally score.Tally
	for _, q := range queries {
		var truth, found []int32
		for _, m := range c.Search(q.Elements, 0.5) {
			if !held[m.Key] {
				truth = append(truth, int32(m.Key))
			}
		}
		slices.Sort(truth)
		for _, m := range measure.Must(ix.Search(q.Elements, index.SearchOptions{Threshold: 0.5, HighRecall: highRecall})) {
			found = append(found, int32(m.Key.Value().(int64)))
		}
		tally.Add(int32(q.Key), found, truth)
		if slices.Contains(found, int32(q.Key)) {
			self++
		}
	}
	return tally.SelfLeftOut(), self / float64(len(queries))
}

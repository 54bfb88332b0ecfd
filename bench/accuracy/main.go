// Command accuracy scores the index against exact answers at threshold 0.5, with
// records as queries, and sets the index's own measurement beside that.
package main

import (
	"flag"
	"fmt"
	"log"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/capi"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {
	count := flag.Int("queries", 500, "records to use as queries")
	flag.Parse()
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	budget := func(text string) sketchcore.Budget { return measure.Must(sketchcore.ParseBudget(text)) }
	for _, file := range sets.Files(flag.Args()) {
		c := sets.Load(db, file)
		queries := c.Draw(*count)
		fmt.Printf("%s\n%-20s %9s %6s  %-17s  %-17s %5s  %s\n", c.Name, "", "bytes", "share", "F1    prec. recall", "as in info", "join", "high recall: prec. recall")
		row := func(name string, options index.Options, queries []sets.Record, keep func(int64) bool) {
			ix, _ := c.Build(options, keep)
			defer ix.Close()
			info, plain, wide := ix.Info(), score(c, ix, queries, keep, false), score(c, ix, queries, keep, true)
			if info.Bytes > options.Budget.Bytes(info.Elements)+4*info.Records+16<<10 {
				log.Fatalf("%d bytes are over the budget", info.Bytes)
			}
			q := info.Quality
			fmt.Printf("%-20s %9d %5.1f%%  %.3f %.3f %.3f  %.3f %.3f %.3f %.3f  %.3f %.3f\n", name, info.Bytes,
				100*float64(info.Bytes)/float64(4*info.Elements), plain[0], plain[1], plain[2], q.F1, q.Precision, q.Recall, q.JoinF1, wide[1], wide[2])
		}
		row("budget 0.1", index.Options{Budget: budget("0.1")}, queries, nil)
		row("budget 0.2", index.Options{Budget: budget("0.2")}, queries, nil)
		row("target F1 0.9", index.Options{TargetF1: 0.9}, queries, nil)
		row("paper 0.1", index.Options{Budget: budget("0.1"), Layout: index.Paper}, queries, nil)
		row("paper 0.2", index.Options{Budget: budget("0.2"), Layout: index.Paper}, queries, nil)
		row("G-KMV 0.1", index.Options{Budget: budget("0.1"), Layout: index.Paper, Buffer: new(0)}, queries, nil)
		// Queries that the build never saw show whether it fitted only its own.
		unseen, held := queries[:min(len(queries), len(c.Records)/8)], map[int64]bool{}
		for _, q := range unseen {
			held[q.Key] = true
		}
		row("0.1, unseen queries", index.Options{Budget: budget("0.1")}, unseen, func(key int64) bool { return !held[key] })
		row("default", index.Options{}, queries, nil)
	}
}

// score returns the means of F1, precision and recall, each over the queries for
// which it is defined. A query's match with itself is left out.
func score(c *sets.Collection, ix *index.Index, queries []sets.Record, keep func(int64) bool, highRecall bool) (means [3]float64) {
	var counts [3]float64
	for _, q := range queries {
		truth := map[index.Key]bool{}
		for _, m := range c.Search(q.Elements, 0.5) {
			if m.Key != q.Key && (keep == nil || keep(m.Key)) {
				truth[index.IntKey(m.Key)] = true
			}
		}
		found, right := 0, 0
		for _, m := range measure.Must(ix.Search(q.Elements, index.SearchOptions{Threshold: 0.5, HighRecall: highRecall})) {
			if m.Key != index.IntKey(q.Key) {
				if found++; truth[m.Key] {
					right++
				}
			}
		}
		for i, ratio := range [][2]int{{2 * right, found + len(truth)}, {right, found}, {right, len(truth)}} {
			if ratio[1] > 0 {
				means[i], counts[i] = means[i]+float64(ratio[0])/float64(ratio[1]), counts[i]+1
			}
		}
	}
	for i := range means {
		means[i] /= counts[i]
	}
	return means
}

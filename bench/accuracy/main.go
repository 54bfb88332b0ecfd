// Command accuracy scores the index against exact answers, with records as queries
// and with queries that the build never saw, and sets the index's own measurements
// beside the scores.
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

var (
	count   = flag.Int("queries", 2000, "records to use as queries")
	shapes  = flag.Bool("shapes", false, "use generated collections of several shapes instead of files")
	tags    = flag.Bool("tags", false, "use generated sets of tags instead of files")
	earlier = flag.String("earlier", "", "in place of the tables, compare the first index with that of this earlier `program`")
	small   = flag.Bool("small", false, "use one short generated collection")
	budget  = flag.String("budget", "0.1", "the budget of the first index")
	target  = flag.Float64("target", 0.9, "the target F1 of the second index, or 0 for none")
)

func main() {
	flag.Parse()
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	files := flag.Args()
	if *small {
		files = []string{sets.Synthetic(1500)}
	} else if *shapes {
		files = sets.Shapes()
	} else if *tags {
		files = sets.Tags()
	}
	if *earlier != "" {
		compareTuners(db, sets.Files(files), *earlier)
		return
	}
	measure.Header("Collection", "Option", "File / data:", "F1:", "Precision:", "Recall:", "Find themselves:", "Recall with `high_recall`:",
		"Unseen F1:", "Unseen F1 at threshold 1:")
	var byKind [][]any
	for _, file := range sets.Files(files) {
		c := sets.Load(db, file)
		u := row(c, c.Name, "budget "+*budget, index.Options{Budget: measure.Must(sketchcore.ParseBudget(*budget))})
		byKind = append(byKind, slices.Concat([]any{c.Name}, u.short.cells(), u.rare.cells(), u.excerpts))
		if *target > 0 {
			row(c, "", fmt.Sprint("target F1 ", *target), index.Options{TargetF1: *target})
		}
	}
	measure.Header("Collection", "Short queries: F1:", "at threshold 1:", "Rare queries: F1:", "at threshold 1:", "Excerpts: F1:", "at threshold 1:")
	for _, cells := range byKind {
		measure.Row(cells...)
	}
}

func row(c *sets.Collection, collection, option string, options index.Options) *unseen {
	ix, _ := c.Build(options, nil)
	defer ix.Close()
	info := ix.Info()
	if info.Bytes > options.Budget.Bytes(info.Elements)+4*info.Records+16<<10 {
		log.Fatalf("%d bytes are over the budget", info.Bytes)
	}
	var plain, wide score.Tally
	queries, self := c.Draw(*count), 0.0
	for _, q := range queries {
		truth, found := trueMatches(c, q, 0.5, nil), matches(ix, q, index.SearchOptions{Threshold: 0.5})
		plain.Add(int32(q.Key), found, truth)
		wide.Add(int32(q.Key), matches(ix, q, index.SearchOptions{Threshold: 0.5, HighRecall: true}), truth)
		if slices.Contains(found, int32(q.Key)) {
			self++
		}
	}
	own, u := plain.SelfLeftOut(), askUnseen(c, queries, options)
	u.excerpts = askExcerpts(c, ix, queries)
	measure.Row(append([]any{
		collection, option, fmt.Sprintf("%.1f%%", 100*float64(info.Bytes)/float64(4*info.Elements)),
		fmt.Sprintf("%.2f (%.2f)", own.F1, info.Quality.F1), own.Precision, own.Recall, self / float64(len(queries)), wide.SelfLeftOut().Recall,
	}, u.all.cells()...)...)
	return u
}

// trueMatches returns the keys of the records that match and are not held out, ascending.
func trueMatches(c *sets.Collection, q sets.Record, threshold float64, held map[int64]bool) (keys []int32) {
	for _, m := range c.Search(q.Elements, threshold) {
		if !held[m.Key] {
			keys = append(keys, int32(m.Key))
		}
	}
	slices.Sort(keys)
	return keys
}

func matches(ix *index.Index, q sets.Record, options index.SearchOptions) (keys []int32) {
	for _, m := range measure.Must(ix.Search(q.Elements, options)) {
		keys = append(keys, int32(m.Key.Value().(int64)))
	}
	return keys
}

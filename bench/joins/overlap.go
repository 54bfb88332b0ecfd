package main

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

const listed = 10 // matches of a query, as the command lists by default

// compareWithJaccard scores rankings on lakes whose authors have labelled the columns that join.
func compareWithJaccard(ctx context.Context, root string) {
	measure.Header("Benchmark", "Queries:", "Ranking", "Right first:", "Precision at the number of true joins:", "Recall in the first ten:")
	for _, labels := range measure.Must(filepath.Glob(filepath.Join(root, "joins", "*", "joins.csv"))) {
		d := &database{name: filepath.Base(filepath.Dir(labels)), folder: filepath.Join(filepath.Dir(labels), "tables")}
		lake := buildLake(ctx, d.name, []string{d.folder}, "exact")
		sides, values := d.columns(ctx)
		truth := map[string][]string{}
		for _, row := range readRows(labels, ',') {
			query, match := filepath.Join(d.folder, row[0]+".parquet:"+row[1]), filepath.Join(d.folder, row[2]+".parquet:"+row[3])
			if query != match && sides[query] != nil && sides[match] != nil && !slices.Contains(truth[query], match) {
				truth[query] = append(truth[query], match)
			}
		}
		row := func(name string, rank func(query string) []string) {
			var first, precision, recall float64
			for query, right := range truth {
				ranked := rank(query)
				hits := func(n int) float64 {
					best := slices.Clone(ranked[:min(n, listed, len(ranked))])
					return float64(len(slices.DeleteFunc(best, func(column string) bool { return !slices.Contains(right, column) })))
				}
				first += hits(1)
				precision += hits(len(right)) / float64(min(len(right), listed))
				recall += hits(listed) / float64(len(right))
			}
			n := float64(len(truth))
			measure.Row(d.name, len(truth), name, first/n, precision/n, recall/n)
		}
		row("`joins`", func(query string) []string { return byScore(lake, sides[query], values[query], 0) })
		row("`joins --threshold 0.5`", func(query string) []string { return byScore(lake, sides[query], values[query], 0.5) })
		row("Jaccard", func(query string) []string { return byJaccard(query, values) })
	}
}

func byScore(lake *joins.Lake, mine *joins.Side, values *joins.Values, threshold float64) (ranked []string) {
	matches := measure.Must(lake.Candidates(mine, values, threshold, listed))
	joins.Rank(matches)
	for _, m := range matches {
		if m.Score >= joins.LeastListed {
			ranked = append(ranked, spell(m.Theirs))
		}
	}
	return ranked
}

func byJaccard(query string, values map[string]*joins.Values) []string {
	similarity, mine := map[string]float64{}, values[query].AsTheyAre
	for name, theirs := range values {
		if shared := hashset.Shared(mine, theirs.AsTheyAre); shared > 0 && name != query {
			similarity[name] = float64(shared) / float64(len(mine)+len(theirs.AsTheyAre)-shared)
		}
	}
	return slices.SortedFunc(maps.Keys(similarity), func(a, b string) int {
		return cmp.Or(cmp.Compare(similarity[b], similarity[a]), cmp.Compare(a, b))
	})
}

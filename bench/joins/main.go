// Command joins measures how often "gbkmv joins" ranks a declared parent first, and with -train writes its weights.
//
// One index holds every database and the lake. Each figure is from weights that saw nothing of the query's family.
package main

import (
	"context"
	"flag"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
)

const (
	keysAsked = 6 // of each database
	folds     = 5
)

func main() {
	data := flag.String("data", "../../shared/data", "the `folder` with schemas/ and lake/")
	train := flag.String("train", "", "write the weights to this `file`: ../internal/indexing/joins/weights.json")
	misses := flag.Bool("misses", false, "list the queries whose parent is not first")
	speed := flag.Int("speed", 0, "in place of accuracy, time joins against search, and a refresh against a build, on so many `columns`")
	overlap := flag.Bool("overlap", false, "in place of parents, score the labelled joins under joins/ against Jaccard similarity")
	flag.Parse()
	if *speed > 0 {
		compareTimes(*speed)
		return
	}
	ctx, root := context.Background(), measure.Must(filepath.Abs(*data))
	if *overlap {
		compareWithJaccard(ctx, root)
		return
	}
	databases := readDatabases(root)
	queries := ask(ctx, root, databases)
	if *train != "" {
		writeWeights(*train, fit(queries, func(*query) bool { return true }))
	}
	for fold := range folds {
		model := fit(queries, func(q *query) bool { return q.database.fold != fold })
		for _, q := range queries {
			if q.database.fold == fold {
				model.Score(q.matches)
			}
		}
	}
	measure.Header("Index", "The file is", "Keys:", "Parent first:", "In the first five:", "Listed at all:", "Other columns with a score over 0.5:")
	for _, s := range settings {
		report(slices.DeleteFunc(slices.Clone(queries), func(q *query) bool { return q.setting != s }), s, *misses)
	}
}

func report(queries []*query, s setting, listsMisses bool) {
	var keys, first, five, found, others, fooled float64
	for _, q := range queries {
		if q.parent == "" && q.database.isComplete && q.isNumeric() {
			others++
			if len(q.matches) > 0 && q.matches[0].Score > 0.5 && !q.database.related(q.mine, q.matches[0].Theirs) {
				fooled++
			}
		}
		if !q.isAsked {
			continue
		}
		rank := slices.IndexFunc(q.matches, func(m *joins.Match) bool { return q.isParent(m) && !m.RefersToMine })
		keys++
		if rank >= 0 {
			found++
			five += one(rank < 5)
			first += one(rank == 0)
		}
		if listsMisses && rank != 0 {
			best := "nothing"
			if len(q.matches) > 0 {
				best = fmt.Sprintf("%s %.2f", q.matches[0].Theirs.Key, q.matches[0].Score)
			}
			fmt.Printf("  %s %s.%s (%d) -> %q is at %d, after %s\n", q.database.name, q.mine.Table.Name, q.mine.Name, q.mine.Distinct, filepath.Base(q.parent), rank+1, best)
		}
	}
	place := "in the lake"
	if s.isElsewhere {
		place = "elsewhere"
	}
	measure.Row(s.index, place, int(keys), first/keys, five/keys, found/keys, fooled/others)
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

package main

import (
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// An unseen holds the scores of records that were held out of a build, by the kinds
// of query that index.Info describes.
type unseen struct {
	all, short, rare kind
	excerpts         []any // the cells for excerpts of records that were not held out
}

// A kind has a result for each of the thresholds.
type kind [len(thresholds)]struct {
	tally       score.Tally
	queries     int     // those with a true or a reported match
	said, heard float64 // the sum of the figures that the builds gave, and their number
}

var thresholds = [...]float64{0.5, 1}

// A mean over fewer queries than this is not shown.
const fewestQueries = 30

// askUnseen holds up to an eighth of the collection out of a build. Where that is
// under 200 records, it does so again with others.
func askUnseen(c *sets.Collection, queries []sets.Record, options index.Options) *unseen {
	u, perBuild := new(unseen), max(1, len(c.Records)/8)
	for some := range slices.Chunk(queries[:min(len(queries), 8*perBuild, max(perBuild, 200))], perBuild) {
		held := map[int64]bool{}
		for _, q := range some {
			held[q.Key] = true
		}
		ix, _ := c.Build(options, func(key int64) bool { return !held[key] })
		info := ix.Info()
		u.all.hear(info.Unseen, info.Exact)
		u.short.hear(info.UnseenShort, info.Exact)
		u.rare.hear(info.UnseenRare, info.Exact)
		for _, q := range some {
			for i, threshold := range thresholds {
				found, truth := matches(ix, q, index.SearchOptions{Threshold: threshold}), trueMatches(c, q, threshold, held)
				for _, k := range u.kindsOf(c, q) {
					k[i].tally.Add(int32(q.Key), found, truth)
					k[i].queries += min(1, len(found)+len(truth))
				}
			}
		}
		_ = ix.Close()
	}
	return u
}

func (u *unseen) kindsOf(c *sets.Collection, q sets.Record) []*kind {
	kinds, rare := []*kind{&u.all}, 0
	if len(q.Elements) <= 50 {
		kinds = append(kinds, &u.short)
	}
	for _, e := range q.Elements {
		if others := c.Frequency(e) - 1; others < 10 {
			rare++
		}
	}
	if 2*rare > len(q.Elements) {
		kinds = append(kinds, &u.rare)
	}
	return kinds
}

// hear notes what an index says of this kind of query.
func (k *kind) hear(a index.Accuracy, exact bool) {
	if exact || a.Queries > 0 {
		k[0].said, k[0].heard = k[0].said+a.F1, k[0].heard+1
	}
	if exact || a.InclusionQueries > 0 {
		k[1].said, k[1].heard = k[1].said+a.InclusionF1, k[1].heard+1
	}
}

// cells gives the F1 at each threshold, with the index's own figure in brackets.
func (k *kind) cells() (cells []any) {
	for _, result := range k {
		f1 := result.tally.SelfLeftOut().F1
		switch {
		case result.queries < fewestQueries:
			cells = append(cells, "–")
		case result.heard == 0:
			cells = append(cells, fmt.Sprintf("%.2f (NULL)", f1))
		default:
			cells = append(cells, fmt.Sprintf("%.2f (%.2f)", f1, result.said/result.heard))
		}
	}
	return cells
}

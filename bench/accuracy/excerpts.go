package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// askExcerpts gives the F1 of ten elements from each long record, which should find that record too, at each
// threshold. The index's figure for short queries is in brackets.
func askExcerpts(c *sets.Collection, ix *index.Index, records []sets.Record) (cells []any) {
	var excerpts []sets.Record
	random := rand.New(rand.NewPCG(10, 1))
	for _, r := range records {
		if len(r.Elements) > 50 {
			var excerpt sets.Record
			for _, place := range random.Perm(len(r.Elements))[:10] {
				excerpt.Elements = append(excerpt.Elements, r.Elements[place])
			}
			excerpts = append(excerpts, excerpt)
		}
	}
	if len(excerpts) < fewestQueries {
		return []any{"–", "–"}
	}
	said := ix.Info().UnseenShort
	for i, threshold := range thresholds {
		var tally score.Tally
		for _, q := range excerpts {
			tally.Add(-1, matches(ix, q, index.SearchOptions{Threshold: threshold}), trueMatches(c, q, threshold, nil))
		}
		cells = append(cells, fmt.Sprintf("%.2f (%.2f)", tally.SelfLeftOut().F1, []float64{said.F1, said.InclusionF1}[i]))
	}
	return cells
}

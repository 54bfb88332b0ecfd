package main

import (
	"fmt"
	"path/filepath"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/score"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// compareTuners scores the indexes that this program and an earlier one build. Every release's files answer as they did.
func compareTuners(db *capi.Database, files []string, earlier string) {
	measure.Header("Collection", "F1:", "Earlier program's:", "Find themselves:", "Earlier program's:")
	for _, file := range files {
		c, path := sets.Load(db, file), filepath.Join(measure.Folder(), "tuned.gbkmv")
		var f1, self [2]any
		for i, program := range []string{measure.Command(), earlier} {
			measure.Run(program, "sql", "-c", fmt.Sprintf("COPY (SELECT id, elements FROM %s) TO %s (BUDGET %s)",
				source.QuoteString(file), source.QuoteString(path), source.QuoteString(*budget)))
			ix := measure.Must(index.Open(path))
			var tally score.Tally
			for _, q := range c.Draw(*count) {
				tally.Add(int32(q.Key), matches(ix, q, index.SearchOptions{Threshold: 0.5}), trueMatches(c, q, 0.5, nil))
			}
			f1[i], self[i] = fmt.Sprintf("%.3f", tally.SelfLeftOut().F1), ix.Info().Quality.SelfRecall
			measure.Check(ix.Close())
		}
		measure.Row(c.Name, f1[0], f1[1], self[0], self[1])
	}
}

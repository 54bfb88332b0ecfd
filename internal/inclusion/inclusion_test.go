package inclusion_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/stagetest"
)

// A tiny sketch and little memory leave every pair to the counter, and must give the same lines.
func TestInclusions(t *testing.T) {
	stagetest.RunFiles(t, func(t *testing.T, tables []*stagetest.Table) []string {
		lines := find(t, tables, 4096, count.Limits{})
		if frugal := find(t, tables, 4, count.Limits{Memory: 20_000}); !slices.Equal(frugal, lines) {
			t.Errorf("with little memory: %q", frugal)
		}
		return lines
	})
}

func find(t *testing.T, tables []*stagetest.Table, k int, limits count.Limits) (lines []string) {
	detail := catalog.Detail{K: k, Comparable: true, Examples: true}
	facts, counter := stagetest.Describe(t, detail, limits, tables...)
	f := inclusion.Finder{Tables: known.New(facts, detail), Counter: counter, Threads: 2}
	found, err := f.WideInclusions(t.Context(), inclusion.WideSearch{Search: inclusion.Search{Threshold: 0.8, MinDistinct: 3}, MaxColumns: 2})
	stagetest.Check(t, err)
	for _, w := range found {
		lines = append(lines, fmt.Sprintf("%v: %.2f of %d", w.Parts, w.Containment, w.FromDistinct))
	}
	last := len(tables) - 1
	respelled, err := f.Respell(t.Context(), inclusion.Respelling{Children: f.Tables.All[last].Columns, Parents: f.Tables.All[0].Columns, Threshold: 0.5})
	stagetest.Check(t, err)
	for _, in := range respelled {
		lines = append(lines, fmt.Sprintf("%s as %s in %s as %s: %.2f", in.From, in.From.Reading, in.To, in.To.Reading, in.Containment))
	}
	return lines
}

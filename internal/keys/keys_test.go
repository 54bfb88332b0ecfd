package keys_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/stagetest"
)

// Each line is a chosen key with its counts and its rule, or a note, or the role of a derived table. Scores are left
// out, since training moves them. Small sketches and little memory must give the same lines.
func TestReferences(t *testing.T) {
	stagetest.RunFiles(t, func(t *testing.T, tables []*stagetest.Table) []string {
		lines := find(t, tables, stagetest.ForKeys.K, count.Limits{})
		if frugal := find(t, tables, 256, count.Limits{Memory: 1 << 20, Threads: 1}); !slices.Equal(frugal, lines) {
			t.Errorf("with small sketches:\n%s", strings.Join(frugal, "\n"))
		}
		return lines
	})
}

func find(t *testing.T, tables []*stagetest.Table, k int, limits count.Limits) (lines []string) {
	detail := stagetest.ForKeys
	detail.K = k
	facts, counter := stagetest.Describe(t, detail, limits, tables...)
	s := engine.Search{Finder: inclusion.Finder{Tables: known.New(facts, detail), Counter: counter, Threads: 2}}
	found, err := s.FindKeys(t.Context(), survey.Options{Threshold: 0.5}, keys.Evidence{})
	stagetest.Check(t, err)
	references, err := s.Judge(t.Context(), found, false)
	stagetest.Check(t, err)
	stagetest.Check(t, s.CountOrphans(t.Context(), references, true))
	for _, r := range references {
		line := fmt.Sprintf("%s: %d of %d values in %d", r.Key, r.Shared, r.Distinct, r.ToDistinct)
		if r.OrphanRows > 0 {
			line += fmt.Sprintf(", %d orphan rows such as %s", r.OrphanRows, r.Examples[0])
		}
		lines = append(lines, strings.TrimSpace(line+" "+r.Key.Rule()))
	}
	for _, note := range found.Notes(references, "threshold") {
		lines = append(lines, note.Kind+": "+note.Message)
	}
	roles, err := keys.Roles(t.Context(), found.Ground, references, false)
	stagetest.Check(t, err)
	for i, role := range roles[:len(tables)] {
		line := fmt.Sprintf("%s is of the kind %s, by %s", tables[i].Name, role.Kind, strings.Join(s.Tables.All[i].Names(role.Grain), "+"))
		if role.Origin >= 0 {
			line += fmt.Sprintf(", a %s of %s", role.Derivation, s.Tables.All[role.Origin].ShownName())
		}
		lines = append(lines, line)
	}
	return lines
}

package unique_test

import (
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/stagetest"
)

func TestKeys(t *testing.T) {
	stagetest.RunFiles(t, func(t *testing.T, given []*stagetest.Table) (lines []string) {
		tables, counter := stagetest.Know(t, given...)
		m, err := entity.Find(t.Context(), tables.All, nil, 1)
		stagetest.Check(t, err)
		s, err := survey.Of(t.Context(), tables.All, m, survey.Options{Threads: 2})
		stagetest.Check(t, err)
		proposal, err := unique.Propose(t.Context(), s)
		stagetest.Check(t, err)
		for _, round := range []func() *unique.Proof{proposal.Likely, proposal.Remaining} {
			proof := round()
			for _, q := range proof.Questions.Overlaps {
				lines = append(lines, "asks about "+q.Parent.String())
			}
			answers, err := counter.Answer(t.Context(), proof.Questions)
			stagetest.Check(t, err)
			proof.Learn(answers)
		}
		for i, keys := range proposal.Keys() {
			for _, key := range keys {
				line := s.Known[i].Side(key.Columns...).String()
				if slices.Equal(key.Columns, s.Tables[i].Primary) {
					line += " is primary"
				}
				if key.Repeats {
					line += " with " + []string{"clashes", "copies", "a history", "snapshots"}[key.Repetition]
				}
				lines = append(lines, line)
			}
		}
		return lines
	})
}

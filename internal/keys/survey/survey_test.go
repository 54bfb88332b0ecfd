package survey_test

import (
	"fmt"
	"testing"

	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/stagetest"
)

func TestStatistics(t *testing.T) {
	stagetest.RunFiles(t, func(t *testing.T, given []*stagetest.Table) (lines []string) {
		tables, _ := stagetest.Know(t, given...)
		m, err := entity.Find(t.Context(), tables.All, nil, 1)
		stagetest.Check(t, err)
		s, err := survey.Of(t.Context(), tables.All, m, survey.Options{Threads: 2})
		stagetest.Check(t, err)
		for i, table := range s.Tables {
			lines = append(lines, fmt.Sprintf("%s: calendar %.1f", table.Name, table.Calendar))
			for at, c := range table.Columns {
				line := fmt.Sprintf("  %s: %s", c.Name, []string{"other", "integer", "text", "temporal"}[c.Kind])
				for trait, has := range []bool{c.IsFraction, c.IsEveryDay, c.IsMonthly, c.HasTimeOfDay} {
					if has {
						line += []string{", fraction", ", every day", ", monthly", ", time of day"}[trait]
					}
				}
				for _, m := range s.Describe(s.Known[i].Columns[at]).Markers {
					line += ", marker " + m.Text
				}
				lines = append(lines, line)
			}
		}
		return lines
	})
}

package entity_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/stagetest"
)

// Each line is a family, with each table's layer. One in brackets does not define the entity.
func TestFamiliesAndLayers(t *testing.T) {
	stagetest.RunFiles(t, func(t *testing.T, given []*stagetest.Table) (lines []string) {
		tables, _ := stagetest.Know(t, given...)
		m, err := entity.Find(t.Context(), tables.All, nil, 2)
		stagetest.Check(t, err)
		families := make([][]string, len(m.Tables))
		for i, table := range m.Tables {
			name := strings.TrimSuffix(given[i].Name+":"+table.Layer, ":")
			if !table.Defines {
				name = "(" + name + ")"
			}
			if origin := m.Origin(i); origin != nil {
				name += " from " + given[origin.To].Name
			}
			families[table.Family] = append(families[table.Family], name)
		}
		for _, family := range families {
			if family != nil {
				lines = append(lines, strings.Join(family, ", "))
			}
		}
		for _, parts := range entity.FindParts(tables.All) {
			lines = append(lines, fmt.Sprintf("parts of %s: %v, with a key: %v", parts.Name, parts.Tables, parts.HasKey))
		}
		return lines
	})
}

package terminal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/side"
)

// Totals counts a schema's chosen keys and their problems, as "12 keys among 9 tables. 1 has orphans."
func (s Screen) Totals(schema *discover.Schema) string {
	keys := References(schema.Chosen())
	count := func(isCounted func(*discover.ForeignKey) bool) (n int) {
		for i := range keys {
			if isCounted(&keys[i]) {
				n++
			}
		}
		return n
	}
	layers := map[string]bool{}
	for _, table := range schema.Tables {
		layers[table.Role.Layer] = true
	}

	totals := counted(len(keys), "key", "keys") + " among " + counted(len(schema.Tables), "table", "tables")
	if len(layers) > 1 {
		totals += fmt.Sprintf(" in %d layers", len(layers))
	}
	if isNew := count(func(k *discover.ForeignKey) bool { return k.IsNew }); isNew > 0 {
		totals += fmt.Sprintf(", %d of them new", isNew)
	}
	problems := []string{
		counted(count(func(k *discover.ForeignKey) bool { return k.Orphans > 0 }), "has orphans", "have orphans"),
		counted(count(func(k *discover.ForeignKey) bool { return k.Duplicates > 0 }), "multiplies rows", "multiply rows"),
		counted(count(needsReading), "is spelled differently", "are spelled differently"),
		counted(count(isDoubtful), "is doubtful", "are doubtful"),
		counted(len(schema.Unread), "file was not read", "files were not read"),
	}
	problems = slices.DeleteFunc(problems, func(problem string) bool { return strings.HasPrefix(problem, "0 ") })
	if len(problems) == 0 {
		return s.paintLines(Strong, s.Paragraph(totals+". No problems."))
	}
	return s.paintLines(Caution, s.Paragraph(totals+". "+strings.Join(problems, ", ")+"."))
}

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

// needsReading reports whether a plain join would lose rows that the key's condition keeps.
func needsReading(key *discover.ForeignKey) bool {
	rule, _ := side.ParseRule(key.Match) // a search wrote it
	return rule.From != "" || rule.To != ""
}

// The score of an implied key is low because it is needless, and not because it may be wrong.
func isDoubtful(key *discover.ForeignKey) bool {
	return key.Score < doubtfulScore && key.ImpliedBy == "" && !key.Declared && key.Decision == ""
}

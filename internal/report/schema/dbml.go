package schema

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

var (
	dbmlEscapes   = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	dbmlPlainType = regexp.MustCompile(`^[A-Z_]+(\(\d+(,\d+)?\))?$`)
)

func dbmlName(name string) string { return `"` + dbmlEscapes.Replace(name) + `"` }

// DBML writes the language of dbdiagram.io and dbdocs.
func DBML(w io.Writer, found *discover.Schema) error { return render(w, found, writeDBML) }

func writeDBML(out *bytes.Buffer, m *model) {
	s := m.spell(rows.Printable, dbmlName)
	for _, t := range m.tables {
		if len(t.Columns) == 0 {
			fmt.Fprintf(out, "// %s has no columns.\n\n", s.tables[t.index])
			continue
		}
		fmt.Fprintf(out, "Table %s {\n", s.tables[t.index])
		for c, column := range t.Columns {
			kind, setting := column.Type, ""
			if !dbmlPlainType.MatchString(kind) {
				kind = dbmlName(rows.Printable(kind))
			}
			if slices.Equal(t.primary, []int{c}) {
				setting = " [pk]"
			} else if t.isUnique(c) {
				setting = " [unique]"
			}
			fmt.Fprintf(out, "  %s %s%s\n", s.columns[t.index][c], kind, setting)
		}
		var indexes []string
		if len(t.primary) > 1 {
			indexes = append(indexes, s.list(t, t.primary)+" [pk]")
		}
		for _, key := range t.unique {
			if len(key) > 1 {
				indexes = append(indexes, s.list(t, key)+" [unique]")
			}
		}
		if indexes != nil {
			fmt.Fprintf(out, "\n  indexes {\n    %s\n  }\n", strings.Join(indexes, "\n    "))
		}
		out.WriteString("}\n\n")
	}

	end := func(t *table, columns []int) string {
		if len(columns) == 1 {
			return s.tables[t.index] + "." + s.columns[t.index][columns[0]]
		}
		return s.tables[t.index] + "." + s.list(t, columns)
	}
	written := map[[2]string]bool{}
	for _, r := range m.keys {
		child, parent := end(r.from, r.fromColumns), end(r.to, r.toColumns)
		line := child + " > " + parent
		if r.repeatsRows() {
			line = child + " <> " + parent
		} else if r.OneToOne {
			// In a one-to-one Ref, DBML takes the second end for the foreign key.
			line = parent + " - " + child
		}
		if notes := r.notes(); notes != nil {
			line += " // " + rows.Printable(strings.Join(notes, "; "))
		}
		// DBML refuses two Refs between the same columns, even in opposite directions.
		if written[[2]string{parent, child}] || written[[2]string{child, parent}] {
			out.WriteString("// ")
		}
		written[[2]string{child, parent}] = true
		out.WriteString("Ref: " + line + "\n")
	}
}

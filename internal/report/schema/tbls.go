package schema

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// Tbls writes the relations of a .tbls.yml, which add keys to the documents that tbls makes of a database.
func Tbls(w io.Writer, found *discover.Schema) error { return render(w, found, writeTbls) }

func writeTbls(out *bytes.Buffer, m *model) {
	out.WriteString("relations:")
	if !slices.ContainsFunc(m.keys, func(r *reference) bool { return !r.Declared }) {
		out.WriteString(" []")
	}
	out.WriteByte('\n')
	for _, r := range m.keys {
		if r.Declared { // tbls would draw it twice
			fmt.Fprintf(out, "  # Declared, so tbls reads it from the database: %s\n", rows.Printable(r.String()))
			continue
		}
		children, parents := "zero_or_more", "exactly_one"
		if r.OneToOne {
			children = "zero_or_one"
		}
		switch {
		case r.repeatsRows() && r.mayLackParent():
			parents = "zero_or_more"
		case r.repeatsRows():
			parents = "one_or_more"
		case r.mayLackParent():
			parents = "zero_or_one"
		}
		definition := strings.Join(append([]string{fmt.Sprintf("Found by gbkmv, score %.2f", r.Score)}, r.notes()...), "; ")
		fmt.Fprintf(out, "  - table: %s\n    columns: %s\n    cardinality: %s\n", yamlText(tblsName(r.from)), yamlList(r.FromColumns), children)
		fmt.Fprintf(out, "    parentTable: %s\n    parentColumns: %s\n    parentCardinality: %s\n", yamlText(tblsName(r.to)), yamlList(r.ToColumns), parents)
		fmt.Fprintf(out, "    def: %s\n", yamlText(definition))
	}
}

// tblsName is a table's name in its database, after its schema unless that is the one of SQLite and DuckDB.
func tblsName(t *table) string {
	switch {
	case t.DatabaseTable == "":
		return t.Name
	case t.DatabaseSchema == "" || t.DatabaseSchema == "main":
		return t.DatabaseTable
	}
	return t.DatabaseSchema + "." + t.DatabaseTable
}

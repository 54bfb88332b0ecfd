package schema

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// DuckDB has no ALTER TABLE ... ADD FOREIGN KEY, wants both ends of a key to
// have the same type, and cannot index every type. So the tables are written
// parents first, a child's column takes its parent's type, and a key that still
// cannot be declared stays in the script as a comment that says why.
type sqlScript struct {
	spelling
	types   [][]string            // by table and column, as they will be declared
	omitted map[*reference]string // the reason for each key that is only a comment
}

// SQL writes a CREATE TABLE statement for each table, which DuckDB runs as it stands.
func SQL(w io.Writer, found *discover.Schema) error { return render(w, found, writeSQL) }

func writeSQL(out *bytes.Buffer, m *model) {
	s := &sqlScript{spelling: m.spell(sqlName, quoteIdentifier), omitted: map[*reference]string{}}
	for _, t := range m.tables {
		types := make([]string, len(t.Columns))
		for i, column := range t.Columns {
			types[i] = cmp.Or(column.Type, "VARCHAR")
		}
		s.types = append(s.types, types)
	}
	for _, r := range m.keys {
		switch {
		case !s.indexable(r.from, r.fromColumns) || !s.indexable(r.to, r.toColumns):
			s.omitted[r] = "DuckDB has no keys of this type"
		case r.Duplicates > 0:
			s.omitted[r] = "its target is not unique"
		case r.ToWhole != "" || r.SharedWith != nil:
			s.omitted[r] = "some rows refer to another table"
		case r.hasCondition():
			s.omitted[r] = "it is more than equal columns"
		}
	}
	for i, t := range parentsFirst(m.tables, s.breakCycles(m)) {
		if i > 0 {
			out.WriteByte('\n')
		}
		s.adoptTypes(t)
		s.writeTable(out, t)
	}
}

// sqlName replaces what no quoting can carry.
func sqlName(name string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(name, "\x00", "\uFFFD"), "\uFFFD")
}

func quoteIdentifier(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

func (s *sqlScript) indexable(t *table, columns []int) bool {
	return !slices.ContainsFunc(columns, func(c int) bool {
		kind := s.types[t.index][c]
		head, _, _ := strings.Cut(kind, "(")
		return strings.HasSuffix(kind, "]") || slices.Contains([]string{"STRUCT", "TUPLE", "MAP", "UNION", "VARIANT", "INTERVAL"}, head)
	})
}

// breakCycles returns each table's parents, less the weakest key of any cycle.
// A nullable key counts as weakest: a loader would fill that one in last too.
func (s *sqlScript) breakCycles(m *model) map[*table][]*table {
	keys := slices.Clone(m.keys)
	strength := func(r *reference) float64 {
		if r.Nullable {
			return r.Score - 1
		}
		return r.Score
	}
	slices.SortStableFunc(keys, func(a, b *reference) int { return cmp.Compare(strength(b), strength(a)) })
	parents := map[*table][]*table{}
	for _, r := range keys {
		switch {
		case r.from == r.to || s.omitted[r] != "":
		case slices.Contains(parentsFirst([]*table{r.to}, parents), r.from):
			s.omitted[r] = "it closes a cycle of tables"
		default:
			parents[r.from] = append(parents[r.from], r.to)
		}
	}
	return parents
}

// parentsFirst lists the tables and their ancestors, each after its parents.
func parentsFirst(tables []*table, parents map[*table][]*table) []*table {
	var order []*table
	seen := map[*table]bool{}
	var visit func(*table)
	visit = func(t *table) {
		if seen[t] {
			return
		}
		seen[t] = true
		for _, parent := range parents[t] {
			visit(parent)
		}
		order = append(order, t)
	}
	for _, t := range tables {
		visit(t)
	}
	return order
}

// adoptTypes gives referring columns their parents' types, which hold every
// value that has a parent. Self-references go last, once their targets' types
// are final.
func (s *sqlScript) adoptTypes(t *table) {
	types := s.types[t.index]
	fixed := make([]bool, len(types))
	for _, self := range []bool{false, true} {
		for _, r := range t.keys {
			if (r.to == t) != self || s.omitted[r] != "" {
				continue
			}
			nextTypes, nextFixed := slices.Clone(types), slices.Clone(fixed)
			parentTypes := s.types[r.to.index]
			if self {
				parentTypes = nextTypes
			}
			for i, c := range r.fromColumns {
				want := parentTypes[r.toColumns[i]]
				if nextFixed[c] && nextTypes[c] != want {
					s.omitted[r] = "another key needs the column to have another type"
				}
				nextTypes[c], nextFixed[c] = want, true
				if self {
					nextFixed[r.toColumns[i]] = true
				}
			}
			if s.omitted[r] == "" {
				copy(types, nextTypes)
				fixed = nextFixed
			}
		}
	}
}

func (s *sqlScript) writeTable(out *bytes.Buffer, t *table) {
	if len(t.Columns) == 0 {
		fmt.Fprintf(out, "-- %s has no columns.\n", rows.Printable(s.tables[t.index]))
		return
	}
	type line struct{ text, note string }
	var lines []line
	var comments []string
	for c, column := range t.Columns {
		l := line{text: s.columns[t.index][c] + " " + s.types[t.index][c]}
		if column.Type != "" && s.types[t.index][c] != column.Type {
			l.note = column.Type + " in the data"
		}
		lines = append(lines, l)
	}
	for i, key := range append([][]int{t.primary}, t.unique...) {
		text := "UNIQUE " + s.list(t, key)
		if i == 0 {
			text = "PRIMARY KEY " + s.list(t, key)
		}
		if !s.indexable(t, key) {
			comments = append(comments, text+" is not declared: DuckDB has no keys of this type")
		} else if len(key) > 0 {
			lines = append(lines, line{text: text})
		}
	}
	for _, r := range t.keys {
		text := fmt.Sprintf("FOREIGN KEY %s REFERENCES %s %s", s.list(t, r.fromColumns), s.tables[r.to.index], s.list(r.to, r.toColumns))
		if reason := s.omitted[r]; reason != "" {
			comments = append(comments, strings.Join(append([]string{text + " is not declared: " + reason}, r.notes()...), "; "))
		} else {
			lines = append(lines, line{text, strings.Join(r.notes(), "; ")})
		}
	}

	fmt.Fprintf(out, "CREATE TABLE %s (\n", s.tables[t.index])
	for i, l := range lines {
		out.WriteString("    " + l.text)
		if i < len(lines)-1 {
			out.WriteByte(',')
		}
		if l.note != "" {
			out.WriteString(" -- " + rows.Printable(l.note))
		}
		out.WriteByte('\n')
	}
	for _, comment := range comments {
		out.WriteString("    -- " + rows.Printable(comment) + "\n")
	}
	out.WriteString(");\n")
}

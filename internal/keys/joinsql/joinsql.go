// Package joinsql writes the SQL that follows a reference, for users to run in a DuckDB of their own.
package joinsql

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Reference is columns of one table set beside as many of another.
type Reference struct {
	From, To               *inclusion.Table
	FromColumns, ToColumns []int
}

// Join pairs each child row with its parent's, in any DuckDB that can read the source.
func (r Reference) Join() string {
	items, _, matches := r.clauses()
	if items != "" {
		items = " CROSS JOIN " + items
	}
	return fmt.Sprintf("SELECT child.*, parent.* FROM %s AS child%s JOIN %s AS parent ON %s", relation(r.From), items, relation(r.To), matches)
}

// Orphans lists the child rows that refer to no parent.
func (r Reference) Orphans() string {
	items, present, matches := r.clauses()
	orphan := fmt.Sprintf("%s AND NOT EXISTS (FROM %s AS parent WHERE %s)", present, relation(r.To, r.ToColumns...), matches)
	if items != "" {
		orphan = fmt.Sprintf("EXISTS (FROM %s WHERE %s)", items, orphan)
	}
	return fmt.Sprintf("SELECT * FROM %s AS child WHERE %s", relation(r.From), orphan)
}

// relation spells the table for a FROM clause, as one plain call or name if it can, or else as a subquery for the
// given columns; with none, for all of them.
func relation(t *inclusion.Table, columns ...int) string {
	if from, ok := strings.CutPrefix(t.Source.Origin(), "SELECT * FROM "); ok && plainRelation.MatchString(from) {
		return from
	}
	return "(" + t.Source.Origin(columns...) + ")"
}

var plainRelation = regexp.MustCompile(`^(\w+\('[^']*'(, \w+ = \w+)*\)|"[^"]*")$`)

// clauses gives the table of a list's items, if the child is one, and the conditions that the child has a value
// and that it equals the parent's.
func (r Reference) clauses() (items, present, matches string) {
	var notNull, equal []string
	for i, c := range r.FromColumns {
		from, to := r.From.Columns[c], r.To.Columns[r.ToColumns[i]]
		child, parent := "child."+source.QuoteName(from.Name), "parent."+source.QuoteName(to.Name)
		if from.IsList() {
			items, child = "unnest("+child+") AS list(item)", "list.item"
		}
		notNull = append(notNull, child+" IS NOT NULL")
		if from.Family() != to.Family() || from.Family() == column.Text && from.Type != to.Type {
			child, parent = asText(from, child), asText(to, parent)
		}
		equal = append(equal, child+" = "+parent)
	}
	return items, strings.Join(notNull, " AND "), strings.Join(equal, " AND ")
}

// asText spells a value as the text that it equals. DuckDB would cast the other way, fail on 'n/a', and take '042' for 42.
func asText(c *inclusion.Column, value string) string {
	switch name := strings.TrimSuffix(c.Type, "[]"); {
	case name == "VARCHAR":
		return value
	case name == "BLOB":
		return "try(decode(" + value + "))"
	case c.Family() == column.Float && !c.HoldsOnlyIntegers():
		return fmt.Sprintf("CASE WHEN %[1]s = trunc(%[1]s) THEN CAST(TRY_CAST(%[1]s AS HUGEINT) AS VARCHAR) END", value)
	}
	return "CAST(" + value + " AS VARCHAR)"
}

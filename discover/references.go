package discover

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A reference is columns of one table set beside as many of another.
type reference struct {
	from, to               *Table
	fromColumns, toColumns []int
}

// counted makes the foreign key with the given exact counts of distinct values.
func (r reference) counted(distinct, toDistinct, shared int64) ForeignKey {
	key := ForeignKey{
		FromTable: r.from.Source.Name, FromColumns: r.from.names(r.fromColumns),
		ToTable: r.to.Source.Name, ToColumns: r.to.names(r.toColumns),
		Containment: 1, IsExact: true, FromDistinct: distinct, ToDistinct: toDistinct, Orphans: distinct - shared,
		Nullable: slices.ContainsFunc(r.fromColumns, func(c int) bool { return r.from.Columns[c].Nulls > 0 }),
		JoinSQL:  r.joinSQL(),
	}
	if key.Orphans > 0 {
		key.Containment, key.OrphanSQL = float64(shared)/float64(distinct), r.orphanSQL()
	}
	return key
}

// joinSQL pairs each child row with its parent's, in any DuckDB that can read the source.
func (r reference) joinSQL() string {
	items, _, matches := r.clauses()
	if items != "" {
		items = " CROSS JOIN " + items
	}
	return fmt.Sprintf("SELECT child.*, parent.* FROM %s AS child%s JOIN %s AS parent ON %s", r.from.relation(), items, r.to.relation(), matches)
}

// orphanSQL lists the child rows that refer to no parent.
func (r reference) orphanSQL() string {
	items, present, matches := r.clauses()
	orphan := fmt.Sprintf("%s AND NOT EXISTS (FROM %s AS parent WHERE %s)", present, r.to.relation(r.toColumns...), matches)
	if items != "" {
		orphan = fmt.Sprintf("EXISTS (FROM %s WHERE %s)", items, orphan)
	}
	return fmt.Sprintf("SELECT * FROM %s AS child WHERE %s", r.from.relation(), orphan)
}

// relation spells the table for a FROM clause, as one plain call or name if it can, or else as a subquery for the
// given columns; with none, for all of them.
func (t *Table) relation(columns ...int) string {
	if from, ok := strings.CutPrefix(t.Source.Origin(), "SELECT * FROM "); ok && plainRelation.MatchString(from) {
		return from
	}
	return "(" + t.Source.Origin(columns...) + ")"
}

var plainRelation = regexp.MustCompile(`^(\w+\('[^']*'(, \w+ = \w+)*\)|"[^"]*")$`)

// clauses gives the table of a list's items, if the child is one, and the conditions that the child has a value
// and that it equals the parent's.
func (r reference) clauses() (items, present, matches string) {
	var notNull, equal []string
	for i, c := range r.fromColumns {
		from, to := r.from.Columns[c], r.to.Columns[r.toColumns[i]]
		child, parent := "child."+source.QuoteName(from.Name), "parent."+source.QuoteName(to.Name)
		if from.isList() {
			items, child = "unnest("+child+") AS list(item)", "list.item"
		}
		notNull = append(notNull, child+" IS NOT NULL")
		if from.extent.family != to.extent.family || from.extent.family == column.Text && from.Type != to.Type {
			child, parent = from.asText(child), to.asText(parent)
		}
		equal = append(equal, child+" = "+parent)
	}
	return items, strings.Join(notNull, " AND "), strings.Join(equal, " AND ")
}

// asText spells a value as the text that it equals. DuckDB would cast the other way, fail on 'n/a', and take '042' for 42.
func (c *Column) asText(value string) string {
	switch name := strings.TrimSuffix(c.Type, "[]"); {
	case name == "VARCHAR":
		return value
	case name == "BLOB":
		return "try(decode(" + value + "))"
	case c.extent.family == column.Float && !c.holdsOnlyIntegers():
		return fmt.Sprintf("CASE WHEN %[1]s = trunc(%[1]s) THEN CAST(TRY_CAST(%[1]s AS HUGEINT) AS VARCHAR) END", value)
	}
	return "CAST(" + value + " AS VARCHAR)"
}

// Package joinsql writes the SQL that follows a reference, for users to run in a DuckDB of their own. It names the
// two tables child and parent.
package joinsql

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A Reference is a key, and the tables that its sides name.
type Reference struct {
	Key      side.Key
	From, To *source.Table
	// Parts, if the parent is in parts, are all of them. To is then the one to join.
	Parts []*source.Table
	// Others are the tables of Key.To.Or.
	Others []*source.Table
}

// Condition is true for just the pairs of a child's row and a parent's row that were counted as a match. The
// tables may be read by Relation, or as DuckDB reads their files by itself.
func (r Reference) Condition() string {
	c := r.clauses(anyReader)
	if c.list != "" {
		return and(slices.Concat(c.rows, []string{anyItem(c.list, c.child[0], c.parent[0], c.values)}, c.version))
	}
	return and(slices.Concat(c.equalities(), c.rows, c.values, c.version))
}

// Sides gives the condition in parts: the expressions that must be equal, one pair for each column, and what else must
// be true of the child's row. For a list, the child's expression is the list of the values to look up. The reference
// is plain if it is no more than equal columns.
func (r Reference) Sides() (child, parent []string, filter string, isPlain bool) {
	c := r.clauses(anyReader)
	if c.list != "" {
		return []string{itemsAs(c.list, c.child[0], c.values)}, c.parent, and(c.rows), false
	}
	filter = and(slices.Concat(c.rows, c.values))
	return c.child, c.parent, filter, r.Key.From.IsPlain() && r.Key.To.IsPlain()
}

// Join pairs each child row with its parent's, in any DuckDB that can read the source.
func (r Reference) Join() string {
	c := r.clauses(ownReader)
	child := Relation(r.From, r.Key.From.Columns...) + " AS child"
	if c.list != "" {
		child += " CROSS JOIN " + c.items()
	}
	return fmt.Sprintf("SELECT child.*, parent.* FROM %s JOIN %s AS parent ON %s",
		child, Relation(r.To, r.Key.To.Columns...), and(slices.Concat(c.equalities(), c.rows, c.values, c.version)))
}

// Orphans lists the child rows that refer to no parent.
func (r Reference) Orphans() string {
	c := r.clauses(ownReader)
	missing := r.missing()
	for i, other := range r.Others {
		to := Reference{Key: side.Key{From: r.Key.From, To: r.Key.To.Or[i]}, From: r.From, To: other}
		missing += " AND " + to.missing()
	}
	orphan := and(slices.Concat(c.present, c.values, []string{missing}))
	if c.list != "" {
		orphan = fmt.Sprintf("EXISTS (FROM %s WHERE %s)", c.items(), orphan)
	}
	return fmt.Sprintf("SELECT * FROM %s AS child WHERE %s", Relation(r.From, r.Key.From.Columns...), and(append(c.rows, orphan)))
}

func (r Reference) missing() string {
	return fmt.Sprintf("NOT EXISTS (FROM %s AS parent WHERE %s)", r.wholeParent(), and(r.clauses(ownReader).equalities()))
}

// Equal is the condition under which two columns have the same value, or a list has the other's, given only their
// names and DuckDB's names for their types.
func Equal(childName, childType, parentName, parentType string) string {
	from, list := valuesOf("child."+quote.Name(childName), childType)
	to, parentList := valuesOf("parent."+quote.Name(parentName), parentType)
	child, parent := forEquality(from, to)
	switch {
	case list != "" && parentList != "":
		return fmt.Sprintf("list_has_any(%s, %s)", itemsAs(list, child, nil), itemsAs(parentList, parent, nil))
	case list != "":
		return anyItem(list, child, parent, nil)
	case parentList != "":
		return anyItem(parentList, parent, child, nil)
	}
	return child + " = " + parent
}

// Relation spells a table for a FROM clause. Of the given columns, those that are read as written stay text.
func Relation(t *source.Table, columns ...side.Column) string {
	var all []int
	for _, c := range columns {
		if !NeedsText(t, c) {
			continue
		}
		for position := len(all); position < len(t.Columns); position++ {
			all = append(all, position)
		}
		position := driver.Find(t.Columns, c.Name)
		all[position] = source.Written(position)
	}
	return relationOf(t, all)
}

// NeedsText reports whether a column must be read as the characters of its cells, and not with its type.
func NeedsText(t *source.Table, c side.Column) bool {
	return c.Reading.Written && t.Columns[driver.Find(t.Columns, c.Name)].Notation != ""
}

// positions says what the source must give for the columns.
func positions(t *source.Table, columns []side.Column) (positions []int) {
	for _, c := range columns {
		position := driver.Find(t.Columns, c.Name)
		if NeedsText(t, c) {
			position = source.Written(position)
		}
		positions = append(positions, position)
	}
	return positions
}

// relationOf is one plain call or name if it can be, or else a subquery for the given columns; with none, for all.
func relationOf(t *source.Table, positions []int) string {
	from, isWhole := strings.CutPrefix(t.OriginWithRoots(), "SELECT * FROM ")
	isWritten := func(position int) bool { return position < 0 || position >= len(t.Columns) }
	if isWhole && plainRelation.MatchString(from) && !slices.ContainsFunc(positions, isWritten) {
		return from
	}
	return "(" + t.OriginWithRoots(positions...) + ")"
}

var plainRelation = regexp.MustCompile(`^(\w+\('[^']*'(, \w+ = \w+)*\)|"[^"]*")$`)

// clauses are the parts that the statements are made of.
type clauses struct {
	// list is the child's list, if it is one. The other expressions then speak of one item.
	list string
	// child and parent must be equal, one by one.
	child, parent []string
	// present says that the child has a value, and values that it is none of those which mean "no parent".
	present, values []string
	// rows picks the child's rows.
	rows []string
	// version picks one of the parent's rows.
	version []string
}

func (r Reference) clauses(by reader) (c clauses) {
	own := r.Key.From
	for i, column := range own.Columns {
		from, list := by.read("child", r.From, column)
		to, _ := by.read("parent", r.To, r.Key.To.Columns[i])
		child, parent := forEquality(from, to)
		c.list += list
		c.child = append(c.child, child)
		c.parent = append(c.parent, parent)
		c.present = append(c.present, from.isPresent())
		if i < len(own.NoParent) && len(own.NoParent[i]) > 0 {
			c.values = append(c.values, from.isNoneOf(own.NoParent[i]))
		}
	}
	c.version = r.version(by)
	if own.Where != nil {
		kind, _ := by.read("child", r.From, own.Where.Read())
		c.rows = []string{kind.is(own.Where.Value)}
	}
	return c
}

func (c clauses) equalities() (equal []string) {
	for i := range c.child {
		equal = append(equal, c.child[i]+" = "+c.parent[i])
	}
	return equal
}

func (c clauses) items() string { return "unnest(" + c.list + ") AS list(item)" }

func and(conditions []string) string { return strings.Join(conditions, " AND ") }

// item stands for one item of a list. It is qualified where the list is unnested, so that no column can hide it.
const item = "list.item"

// itemsAs is the list of an expression's values, over the items that meet the conditions.
func itemsAs(list, expression string, conditions []string) string {
	inLambda := func(sql string) string { return replaceOutsideQuotes(sql, item, "item") }
	if len(conditions) > 0 {
		list = fmt.Sprintf("list_filter(%s, lambda item: %s)", list, inLambda(and(conditions)))
	}
	if expression == item {
		return list
	}
	return fmt.Sprintf("list_transform(%s, lambda item: %s)", list, inLambda(expression))
}

func anyItem(list, expression, value string, conditions []string) string {
	return fmt.Sprintf("list_contains(%s, %s)", itemsAs(list, expression, conditions), value)
}

// replaceOutsideQuotes leaves alone the strings in SQL, which hold the user's text.
func replaceOutsideQuotes(sql, old, replacement string) string {
	parts := strings.Split(sql, "'")
	for i := 0; i < len(parts); i += 2 {
		parts[i] = strings.ReplaceAll(parts[i], old, replacement)
	}
	return strings.Join(parts, "'")
}

// wholeParent spells the parent's key, in all of its parts.
func (r Reference) wholeParent() string {
	if r.Parts == nil {
		return relationOf(r.To, positions(r.To, r.Key.To.Columns))
	}
	var parts []string
	for _, part := range r.Parts {
		parts = append(parts, part.OriginWithRoots(positions(part, r.Key.To.Columns)...))
	}
	return "(" + strings.Join(parts, " UNION ALL ") + ")"
}

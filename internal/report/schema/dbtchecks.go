package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// This file decides what dbt tests.

// A dbtTest says that some expressions are unique or, with parents, that they refer to others. The expressions are a
// key's own SQL, with its "child." and "parent.".
type dbtTest struct {
	columns []int
	own     []string
	// parents has several tables for one in parts.
	parents []*dbtTable
	theirs  []string
	filter  string
	// isUnlike says that equal values of the two sides may give unequal text, as 1 and 1.0 do.
	isUnlike bool
	// allowed is how many failures the test finds today: repeated values, or rows without a parent.
	allowed int64
}

// add leaves out a test that the table has already.
func (t *dbtTable) add(test dbtTest, toColumns []string) {
	names := t.names(test.columns)
	isOwn := func(other dbtTest) bool {
		return slices.Equal(other.own, test.own) && slices.Equal(other.parents, test.parents) && slices.Equal(other.theirs, test.theirs) && other.filter == test.filter
	}
	isProjects := func(had discover.DbtTest) bool {
		isSameParent := test.parents == nil && had.ToTable == "" || slices.ContainsFunc(test.parents, func(p *dbtTable) bool { return p.Name == had.ToTable })
		return isSameParent && slices.Equal(had.ToColumns, toColumns) && slices.Equal(slices.Sorted(slices.Values(had.Columns)), slices.Sorted(slices.Values(names)))
	}
	if t.call != "" && !slices.ContainsFunc(t.tests, isOwn) && !slices.ContainsFunc(t.had, isProjects) {
		t.tests = append(t.tests, test)
	}
}

func (t *dbtTable) names(columns []int) (names []string) {
	for _, c := range columns {
		names = append(names, t.Columns[c].Name)
	}
	return names
}

// addGrain tests nothing in a table without a primary key, whose grain may have repeated rows. A history's grain is the
// entity's id with the start of a version. Other columns that are unique, such as names, may be so by accident.
func (t *dbtTable) addGrain() {
	switch {
	case len(t.primary) == 0:
	case t.Role.Kind == "history" && t.grain != nil:
		t.addUnique(t.grain)
	default:
		t.addUnique(t.primary)
	}
}

func (t *dbtTable) addUnique(key []int) {
	if t.isNested(key) {
		t.notef("Not tested: %s of %s is unique. It is part of a nested column.", strings.Join(t.names(key), ", "), t.Name)
		return
	}
	test := dbtTest{columns: key}
	for _, name := range t.names(key) {
		test.own = append(test.own, "parent."+quoteIdentifier(name))
	}
	t.add(test, nil)
}

func (t *dbtTable) notef(format string, args ...any) {
	note := fmt.Sprintf(format, args...)
	if t.call != "" && !slices.Contains(t.notes, note) {
		t.notes = append(t.notes, note)
	}
}

func (t *dbtTable) addRelationship(r *reference, tables []*dbtTable) {
	parent := tables[r.to.index]
	if slices.ContainsFunc(append([][]int{parent.primary}, parent.unique...), func(key []int) bool { return slices.Equal(key, r.toColumns) }) {
		parent.addUnique(r.toColumns)
	}
	test := dbtTest{columns: r.fromColumns, own: r.FromSQL, theirs: r.ToSQL, filter: r.FilterSQL, allowed: r.OrphanRows}
	for _, other := range t.keys {
		if other == r || r.ToWhole != "" && other.ToWhole == r.ToWhole && other.JoinCondition == r.JoinCondition {
			test.parents = append(test.parents, tables[other.to.index])
		}
	}
	if obstacle := t.obstacleTo(r, parent, test.parents); obstacle != "" {
		t.notef("Not tested: %s, since %s. It joins on %s", r, obstacle, r.JoinCondition)
		return
	}
	test.isUnlike = !t.spellsAlike(r)
	t.add(test, r.ToColumns)
	// A history gains duplicates with every change, and its grain is tested instead. Those of parts may lie in any of them.
	if r.repeatsRows() && parent.Role.Kind != "history" && r.ToWhole == "" {
		parent.add(dbtTest{columns: r.toColumns, own: r.ToSQL, allowed: r.Duplicates}, nil)
	}
}

// obstacleTo says why a key cannot be tested, if it cannot.
func (t *dbtTable) obstacleTo(r *reference, parent *dbtTable, parts []*dbtTable) string {
	isDuckDB := t.DatabaseTable == "" && parent.DatabaseTable == "" // which reads the files
	if t.Dbt != nil {
		isDuckDB = t.Dbt.Adapter == "duckdb"
	}
	switch {
	case len(r.FromSQL) != len(r.fromColumns) || len(r.ToSQL) != len(r.FromSQL):
		return "its condition is not known"
	case r.SharedWith != nil:
		return "other rows refer to " + strings.Join(r.SharedWith, " or ")
	case slices.ContainsFunc(parts, func(part *dbtTable) bool { return part.call == "" }):
		return "the project lacks its parent"
	case strings.HasSuffix(t.Columns[r.fromColumns[0]].Type, "]") || strings.HasPrefix(r.FromSQL[0], "list_") || strings.Contains(r.JoinSQL, " CROSS JOIN unnest("):
		return "a cell holds several references"
	case t.isNested(r.fromColumns) || parent.isNested(r.toColumns):
		return "it is part of a nested column"
	case !strings.Contains(r.JoinSQL, t.Relation+" AS child") || !strings.Contains(r.JoinSQL, parent.Relation+" AS parent"):
		return "it needs a column as the file spells it, and not as it is typed"
	case !isDuckDB && slices.ContainsFunc(slices.Concat(r.FromSQL, r.ToSQL, []string{r.FilterSQL}), needsDuckDB):
		return "its condition is in DuckDB's own SQL"
	}
	return ""
}

// isNested reports whether one of the columns is a field of a struct, which a database does not know by that name.
func (t *dbtTable) isNested(columns []int) bool {
	return (t.DatabaseTable != "" || t.Dbt != nil) && slices.ContainsFunc(columns, func(c int) bool {
		name := t.Columns[c].Name
		return strings.Contains(name, ".") && strings.Contains(t.Relation, " AS "+quoteIdentifier(name))
	})
}

// spellsAlike reports whether equal values of a key's two sides give equal text.
func (t *dbtTable) spellsAlike(r *reference) bool {
	for i := range r.FromSQL {
		child, parent := t.Columns[r.fromColumns[i]], r.to.Columns[r.toColumns[i]]
		_, isChildBare := bareColumn(r.FromSQL[i])
		_, isParentBare := bareColumn(r.ToSQL[i])
		areIntegers := integerType.MatchString(child.Type) && integerType.MatchString(parent.Type)
		if !isChildBare || !isParentBare || child.Type != parent.Type && !areIntegers {
			return false
		}
	}
	return true
}

// bareColumn reports whether an expression is just a column, and names it.
func bareColumn(expression string) (name string, isBare bool) {
	rest := quote.Respell(expression, func(found string) string {
		name = found
		return "_"
	}, "", "")
	return name, rest == "_"
}

var (
	integerType = regexp.MustCompile(`^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$`)
	// sqlToken matches quoted text first, so that nothing inside quotes is taken for one of the others.
	sqlToken = regexp.MustCompile(`'[^']*'|"[^"]*"|\w+\(| AS VARCHAR\)`)
)

// needsDuckDB reports whether an expression calls a function that another database may lack.
func needsDuckDB(expression string) bool {
	common := []string{"cast(", "lower(", "upper(", "trim(", "ltrim(", "rtrim(", "replace(", "nullif("}
	return slices.ContainsFunc(sqlToken.FindAllString(expression, -1), func(token string) bool {
		return strings.HasSuffix(token, "(") && !slices.Contains(common, strings.ToLower(token))
	})
}

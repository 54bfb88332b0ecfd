package schema

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A dbtTest is a unique test, or with a parent a relationships test. Both take an expression where they take a column,
// which is how a composite key, another spelling and a condition are tested.
type dbtTest struct {
	expression string
	parent     *dbtTable
	field      string // the parent's expression
	// allowed is how many failures the test finds today: repeated values, or rows without a parent.
	allowed int64
}

func (test dbtTest) write(out *bytes.Buffer, indent string) {
	kind, arguments := "unique", []string(nil)
	if test.expression != "" {
		arguments = append(arguments, "column_name: "+yamlText(test.expression)) // the one argument that is no template
	}
	if test.parent != nil {
		kind = "relationships"
		arguments = append(arguments,
			fmt.Sprintf("to: source('%s', '%s')", test.parent.source.name, test.parent.name), "field: "+yamlText(jinjaText(test.field)))
	}
	if arguments == nil && test.allowed == 0 {
		fmt.Fprintf(out, "%s- %s\n", indent, kind)
		return
	}
	fmt.Fprintf(out, "%s- %s:\n", indent, kind)
	if arguments != nil {
		separator := "\n" + indent + "      "
		fmt.Fprintf(out, "%s    arguments:%s%s\n", indent, separator, strings.Join(arguments, separator))
	}
	if test.allowed > 0 {
		fmt.Fprintf(out, "%s    config: {warn_if: \">%d\", error_if: \">%[2]d\"}\n", indent, test.allowed)
	}
}

// add leaves out a test that the table has already, which dbt would refuse.
func (t *dbtTable) add(test dbtTest) {
	if !slices.ContainsFunc(t.tests, func(other dbtTest) bool {
		return other.expression == test.expression && other.parent == test.parent && other.field == test.field
	}) {
		t.tests = append(t.tests, test)
	}
}

// addUniqueTests tests a history's grain too, which is the entity's id with the start of a version. The grain of a table
// without a primary key may have repeated rows.
func (t *dbtTable) addUniqueTests() {
	keys := [][]int{t.primary}
	if t.Role.Kind == "history" && t.primary != nil {
		keys = append(keys, t.grain)
	}
	for _, key := range append(keys, t.unique...) {
		var names []string
		for _, c := range key {
			names = append(names, quoteIdentifier(t.Columns[c].Name))
		}
		switch {
		case len(key) == 0:
		case t.Role.Kind == "history" && t.grain != nil && len(key) > 1 && !slices.Equal(key, t.grain):
			// Such as the id with a column that happens to have changed in every version so far.
		case t.isNested(key):
			t.notes = append(t.notes, "Not tested: "+strings.Join(names, ", ")+" is unique. It is part of a nested column.")
		default:
			t.add(dbtTest{expression: t.joined(key, names)})
		}
	}
}

func (t *dbtTable) addRelationship(r *reference, parent *dbtTable) {
	from, to, filter := unqualified(r.FromSQL...), unqualified(r.ToSQL...), unqualified(r.FilterSQL)[0]
	var obstacle string
	switch inDatabase := t.DatabaseTable != "" || parent.DatabaseTable != ""; {
	case len(from) != len(r.fromColumns) || len(to) != len(from):
		obstacle = "its condition is not known"
	case r.ToWhole != "":
		obstacle = "the parent is only one part of " + r.ToWhole
	case strings.HasSuffix(t.Columns[r.fromColumns[0]].Type, "]") || strings.HasPrefix(from[0], "list_") || strings.Contains(r.JoinSQL, " CROSS JOIN unnest("):
		obstacle = "a cell holds several references"
	case t.isNested(r.fromColumns) || parent.isNested(r.toColumns):
		obstacle = "it is part of a nested column"
	case !strings.Contains(r.JoinSQL, t.Relation+" AS child") || !strings.Contains(r.JoinSQL, parent.Relation+" AS parent"):
		obstacle = "it needs a column as the file spells it, and not as it is typed"
	case inDatabase && slices.ContainsFunc(slices.Concat(from, to, []string{filter}), needsDuckDB):
		obstacle = "its condition is in DuckDB's own SQL"
	case len(from) > 1 && inDatabase && !t.spellsAlike(r, from, to):
		obstacle = "its columns differ in type from the parent's"
	}
	if obstacle != "" {
		t.notes = append(t.notes, fmt.Sprintf("Not tested: %s, since %s. It joins on %s", r, obstacle, r.JoinCondition))
		return
	}
	child, field := t.joined(r.fromColumns, from), parent.joined(r.toColumns, to)
	if len(from) > 1 && !t.spellsAlike(r, from, to) {
		child, field = asRow(from), asRow(to)
	}
	if filter != "" {
		child = "CASE WHEN " + filter + " THEN " + child + " END"
	}
	t.add(dbtTest{expression: child, parent: parent, field: field, allowed: r.OrphanRows})
	// A history gains duplicates with every change, and its grain is tested instead.
	if r.repeatsRows() && parent.Role.Kind != "history" {
		parent.add(dbtTest{expression: field, allowed: r.Duplicates})
	}
}

// isNested reports whether one of the columns is a field of a struct, which a database does not know by that name.
func (t *dbtTable) isNested(columns []int) bool {
	return t.DatabaseTable != "" && slices.ContainsFunc(columns, func(c int) bool {
		name := t.Columns[c].Name
		return strings.Contains(name, ".") && strings.Contains(t.Relation, " AS "+quoteIdentifier(name))
	})
}

// joined makes one value of a key's expressions, in SQL that most databases run. It is NULL if any of them is.
func (t *dbtTable) joined(columns []int, expressions []string) string {
	if len(expressions) == 1 {
		return expressions[0]
	}
	parts, texts := make([]string, len(expressions)), 0
	for i, expression := range expressions {
		parts[i] = "CAST(" + expression + " AS VARCHAR)"
		if t.Columns[columns[i]].Type == "VARCHAR" {
			texts++
		}
	}
	if texts > 1 { // where a bar could be taken for part of either
		return strings.Join(parts, " || '<|>' || ")
	}
	return strings.Join(parts, " || '|' || ")
}

// spellsAlike reports whether equal values of a key's two sides give equal text, as 1 and 1.0 do not.
func (t *dbtTable) spellsAlike(r *reference, from, to []string) bool {
	for i := range from {
		child, parent := t.Columns[r.fromColumns[i]], r.to.Columns[r.toColumns[i]]
		isBare := from[i] == quoteIdentifier(child.Name) && to[i] == quoteIdentifier(parent.Name)
		areIntegers := integerType.MatchString(child.Type) && integerType.MatchString(parent.Type)
		if !isBare || child.Type != parent.Type && !areIntegers {
			return false
		}
	}
	return true
}

// asRow is joined for DuckDB alone, which compares the parts by value.
func asRow(expressions []string) string {
	return "CASE WHEN (" + strings.Join(expressions, ") IS NOT NULL AND (") + ") IS NOT NULL THEN row(" + strings.Join(expressions, ", ") + ") END"
}

var (
	integerType = regexp.MustCompile(`^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$`)
	// sqlToken matches quoted text first, so that nothing inside quotes is taken for one of the others.
	sqlToken = regexp.MustCompile(`'[^']*'|"[^"]*"|\b(?:child|parent)\.|\w+\(`)
)

// unqualified drops "child." and "parent." from expressions, since dbt's tests read each table by itself.
func unqualified(expressions ...string) []string {
	bare := make([]string, len(expressions))
	for i, expression := range expressions {
		bare[i] = sqlToken.ReplaceAllStringFunc(expression, func(token string) string {
			if strings.HasSuffix(token, ".") {
				return ""
			}
			return token
		})
	}
	return bare
}

// needsDuckDB reports whether an expression calls a function that another database may lack.
func needsDuckDB(expression string) bool {
	common := []string{"cast(", "lower(", "upper(", "trim(", "ltrim(", "rtrim(", "replace(", "nullif("}
	return slices.ContainsFunc(sqlToken.FindAllString(expression, -1), func(token string) bool {
		return strings.HasSuffix(token, "(") && !slices.Contains(common, strings.ToLower(token))
	})
}

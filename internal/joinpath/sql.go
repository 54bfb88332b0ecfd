package joinpath

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// SQL writes the query, which selects the columns of the requested tables. relations has, for each step, what stands for
// its table after FROM.
func (p *Path) SQL(relations []string) string {
	var selected, lines []string
	with, relations := p.nameSubqueries(relations)
	for i, step := range p.Steps {
		alias := quote.Name(step.Alias)
		columns, table := alias+".*", aliased(relations[i], alias)
		if i == 0 {
			selected, lines = append(selected, columns), append(lines, "FROM "+table)
			continue
		}
		join, child, parent := "JOIN ", alias, quote.Name(p.Steps[step.Earlier].Alias)
		if p.left {
			join = "LEFT JOIN "
		}
		if step.IsParent {
			child, parent = parent, child
		}
		condition := rename(step.key.Condition, child, parent)
		// DuckDB would try a list against every row of the parent. Its items, as rows, are joined by hashing.
		if items, value, isList := listCondition(condition); isList {
			item := quote.Name(p.unusedAlias(step.Alias + "_" + step.key.FromColumns[0] + "_item"))
			unnested := "unnest(list_distinct(" + items + "))"
			if step.IsParent {
				lines = append(lines, fmt.Sprintf("%s%s AS %s(%[3]s)", join, unnested, item), "  ON true")
				condition = item + "." + item + " = " + value
			} else {
				table = fmt.Sprintf("(SELECT *, %s AS %s FROM %s) AS %s", unnested, item, table, alias)
				columns, condition = columns+" EXCLUDE ("+item+")", alias+"."+item+" = "+value
			}
		}
		lines = append(lines, join+table, "  ON "+condition)
		if step.isWanted {
			selected = append(selected, columns)
		}
	}
	return with + "SELECT " + strings.Join(selected, ", ") + "\n" + strings.Join(lines, "\n")
}

// nameSubqueries moves the long relations, such as those of CSV files, to a WITH clause, where they do not hide the joins.
// One stays if its name there would hide a table that some relation reads.
func (p *Path) nameSubqueries(relations []string) (with string, rest []string) {
	var named []string
	rest = slices.Clone(relations)
	for i, relation := range relations {
		alias := quote.Name(p.Steps[i].Alias)
		isRead := func(other string) bool {
			return strings.Contains(strings.ToLower("FROM "+other), strings.ToLower("FROM "+alias))
		}
		if strings.HasPrefix(relation, "(") && !slices.ContainsFunc(relations, isRead) {
			named, rest[i] = append(named, "  "+alias+" AS "+relation), alias
		}
	}
	if named != nil {
		with = "WITH\n" + strings.Join(named, ",\n") + "\n"
	}
	return with, rest
}

func aliased(relation, alias string) string {
	if relation == alias {
		return relation
	}
	return relation + " AS " + alias
}

// token matches quoted text first, so that nothing inside quotes is taken for one of the others.
var token = regexp.MustCompile(`'[^']*'|"[^"]*"|\b(?:child|parent)\.|[(),\[\]]`)

// rename puts the tables' aliases in place of child and parent.
func rename(condition, child, parent string) string {
	return token.ReplaceAllStringFunc(condition, func(found string) string {
		switch found {
		case "child.":
			return child + "."
		case "parent.":
			return parent + "."
		}
		return found
	})
}

// listCondition takes apart the condition of a cell with several references, which is list_contains(items, value).
func listCondition(condition string) (items, value string, isList bool) {
	inside, isList := strings.CutPrefix(condition, "list_contains(")
	if !isList {
		return "", "", false
	}
	depth, comma := 0, -1
	for _, at := range token.FindAllStringIndex(inside, -1) {
		switch inside[at[0]] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		case ',':
			if depth == 0 {
				comma = at[0]
			}
		}
		if depth < 0 && comma >= 0 && at[1] == len(inside) {
			return inside[:comma], strings.TrimSpace(inside[comma+1 : at[0]]), true
		} else if depth < 0 {
			break
		}
	}
	return "", "", false
}

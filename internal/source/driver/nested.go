package driver

import (
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// maxListDepth bounds the lists and maps inside one another, since DuckDB's work doubles with each.
const maxListDepth = 12

// Flatten turns a column of any DuckDB type into columns of scalars and of lists of scalars. Each field of a struct
// is a column, as are a map's keys and its values. Whatever lies under a list is gathered in one list per row.
func Flatten(name, typ string) ([]Column, error) {
	columns, err := flatten(Column{Name: name, Type: typ, Expression: grid.TheRoot}, 0, 0)
	for i := range columns {
		nest := grid.Nest{Root: name, SQL: columns[i].Expression}
		columns[i].Expression = nest.Of(quote.Name(name))
		if nest.SQL != grid.TheRoot {
			columns[i].Nest = nest
		}
	}
	return columns, err
}

func flatten(c Column, depth, lists int) ([]Column, error) {
	if depth > grid.MaxDepth {
		return nil, fmt.Errorf("column %.60q nests deeper than the limit of %d levels", c.Name, grid.MaxDepth)
	}
	switch {
	case lists > maxListDepth:
		return nil, fmt.Errorf("column %.60q nests lists deeper than the limit of %d levels", c.Name, maxListDepth)
	case strings.HasSuffix(c.Type, "]"):
		return flattenList(c, depth, lists)
	case strings.HasPrefix(c.Type, "STRUCT("), strings.HasPrefix(c.Type, "TUPLE("):
		var columns []Column
		for i, member := range typeArguments(c.Type) {
			name, typ := fmt.Sprint(i+1), member
			expression := fmt.Sprintf("struct_extract(%s, %d)", c.Expression, i+1)
			if c.Type[0] == 'S' {
				name, typ = cutFieldName(member)
				expression = fmt.Sprintf("struct_extract(%s, %s)", c.Expression, quote.String(name))
			}
			fields, err := flatten(Column{Name: c.Name + "." + name, Type: typ, Expression: expression}, depth+1, lists)
			if err != nil {
				return nil, err
			}
			columns = append(columns, fields...)
		}
		return columns, nil
	case strings.HasPrefix(c.Type, "MAP("):
		pair := typeArguments(c.Type)
		c.Type = fmt.Sprintf("STRUCT(key %s, value %s)[]", pair[0], pair[1])
		c.Expression = "map_entries(" + c.Expression + ")"
		return flatten(c, depth, lists)
	case strings.HasPrefix(c.Type, "UNION("), c.Type == "VARIANT", c.Type == `"NULL"`:
		c.Type, c.Expression = "VARCHAR", "CAST("+c.Expression+" AS VARCHAR)"
	}
	return []Column{c}, nil
}

func flattenList(c Column, depth, lists int) ([]Column, error) {
	element := c.Type[:strings.LastIndexByte(c.Type, '[')]
	list := c.Expression
	if !c.IsList() { // an array of fixed size
		list = "CAST(" + list + " AS " + element + "[])"
	}
	variable := fmt.Sprintf("element%d", depth)
	columns, err := flatten(Column{Name: c.Name, Type: element, Expression: variable}, depth+1, lists+1)
	for i := range columns {
		leaf := &columns[i]
		if leaf.Expression == variable {
			leaf.Expression = list
		} else {
			leaf.Expression = fmt.Sprintf("list_transform(%s, lambda %s: %s)", list, variable, leaf.Expression)
		}
		if leaf.IsList() {
			leaf.Expression = "flatten(" + leaf.Expression + ")"
		} else {
			leaf.Type += "[]"
		}
	}
	return columns, err
}

// typeArguments splits what stands in a type's outer parentheses at the commas between its members.
func typeArguments(typ string) []string {
	inner := typ[strings.IndexByte(typ, '(')+1 : len(typ)-1]
	if inner == "" {
		return nil
	}
	var members []string
	var openQuote byte
	depth, start := 0, 0
	for i := range len(inner) {
		switch c := inner[i]; {
		case openQuote != 0:
			if c == openQuote {
				openQuote = 0
			}
		case c == '"' || c == '\'':
			openQuote = c
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && depth == 0:
			members = append(members, strings.TrimSpace(inner[start:i]))
			start = i + 1
		}
	}
	return append(members, strings.TrimSpace(inner[start:]))
}

// cutFieldName splits a struct's member into its name, which may be quoted, and its type.
func cutFieldName(member string) (name, typ string) {
	if member[0] != '"' {
		name, typ, _ = strings.Cut(member, " ")
		return name, typ
	}
	end := 1
	for {
		end += strings.IndexByte(member[end:], '"') + 1
		if !strings.HasPrefix(member[end:], `"`) {
			return strings.ReplaceAll(member[1:end-1], `""`, `"`), strings.TrimSpace(member[end:])
		}
		end++
	}
}

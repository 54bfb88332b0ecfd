package markdown

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
)

var (
	integerType = regexp.MustCompile(`^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)`)
	// The values of an ENUM are cells.
	typeArguments = regexp.MustCompile(`(?s)\(.*\)`)
	shortTypes    = strings.NewReplacer("varchar", "text", "enum", "text", "boolean", "bool", " with time zone", "tz")
)

func typeName(duckdb string) string {
	return shortTypes.Replace(strings.ToLower(typeArguments.ReplaceAllString(integerType.ReplaceAllString(duckdb, "INT"), "")))
}

// A column is one as the page shows it.
type column struct{ name, typeName string }

// columnsOf lists the columns of a table, or of some parts together.
func columnsOf(parts []*discover.SchemaTable) (columns []column) {
	for _, c := range parts[0].Columns {
		var rows, nulls int64
		for _, part := range parts {
			rows += part.Rows
			at := slices.IndexFunc(part.Columns, func(other discover.SchemaColumn) bool { return other.Name == c.Name })
			if at < 0 {
				nulls += part.Rows
			} else {
				nulls += part.Columns[at].Nulls
			}
		}
		shown := column{name(c.Name), typeName(c.Type)}
		if nulls > 0 && nulls == rows {
			shown.typeName = "always NULL"
		} else if nulls > 0 {
			shown.name += "?"
		}
		columns = append(columns, shown)
	}
	return columns
}

// columns spells a table's columns, or how they differ from those of its origin if that is much shorter.
func (p *page) columns(parts []*discover.SchemaTable) string {
	own := columnsOf(parts)
	text := byType(own)
	role := parts[0].Role
	if len(role.DerivedFrom) != 1 || p.tables[role.DerivedFrom[0]] == nil {
		return text
	}
	origin := p.tables[role.DerivedFrom[0]]
	if origin.Role.PartOf != "" || origin.Role.Depth >= role.Depth && len(origin.Role.DerivedFrom) > 0 { // so no two refer to each other
		return text
	}
	theirs := columnsOf([]*discover.SchemaTable{origin})
	added := slices.DeleteFunc(slices.Clone(own), func(c column) bool { return slices.Contains(theirs, c) })
	var dropped []string
	for _, c := range theirs {
		if !slices.Contains(own, c) {
			dropped = append(dropped, strings.TrimSuffix(c.name, "?"))
		}
	}
	difference := "Its origin's columns"
	if len(dropped) > 0 {
		difference += ", without " + code(strings.Join(dropped, ", "))
	}
	if len(added) > 0 {
		difference += ", with " + byType(added)
	}
	if 4*len(difference) < 3*len(text) {
		return difference
	}
	return text
}

func byType(columns []column) string {
	var types []string
	names := map[string][]string{}
	for _, c := range columns {
		if names[c.typeName] == nil {
			types = append(types, c.typeName)
		}
		names[c.typeName] = append(names[c.typeName], c.name)
	}
	for i, typeName := range types {
		types[i] = typeName + ": " + strings.Join(names[typeName], " ")
	}
	return code(strings.Join(types, "; "))
}

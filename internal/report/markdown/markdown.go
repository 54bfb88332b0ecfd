// Package markdown writes one page for whoever must write SQL against unknown tables: what a row of each is, how they
// join, and where a join goes wrong. It is a package of its own so that the SQL functions need not link the other formats.
//
// The page has no path, and of the cells only the markers and types that a join's condition needs. Every name stands in a
// code span, where nothing is markup.
package markdown

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

const legend = `# Tables and joins

Each table has its rows, the columns that identify one (its grain), and its columns by type; ? marks those with NULLs.
Its joins follow, in DuckDB's SQL: N:1 is many of its rows to one. "Loses" counts the rows that an inner join drops.
Joining two tables through a parent that they share multiplies rows.
`

const layersLegend = "The layers hold the same things, so keep a query to one: the last that has what you need.\n"

// Write writes the page of a schema's tables and chosen keys.
func Write(w io.Writer, found *discover.Schema) error {
	_, err := io.WriteString(w, Page(found))
	return err
}

type page struct {
	strings.Builder
	tables map[string]*discover.SchemaTable
	keys   map[string][]discover.ForeignKey // by child
	parts  map[string][]*discover.SchemaTable
}

// Page is the text that Write writes.
func Page(found *discover.Schema) string {
	p := &page{tables: map[string]*discover.SchemaTable{}, keys: map[string][]discover.ForeignKey{}, parts: map[string][]*discover.SchemaTable{}}
	var ordered []*discover.SchemaTable
	for i := range found.Tables {
		t := &found.Tables[i]
		p.tables[t.Name] = t
		if t.Role.PartOf != "" {
			p.parts[wholeOf(t)] = append(p.parts[wholeOf(t)], t)
		}
		if len(p.parts[wholeOf(t)]) <= 1 { // the first part stands for all
			ordered = append(ordered, t)
		}
	}
	for _, key := range found.Chosen() {
		p.keys[key.FromTable] = append(p.keys[key.FromTable], key)
	}
	slices.SortStableFunc(ordered, func(a, b *discover.SchemaTable) int {
		return cmp.Or(cmp.Compare(a.Role.Depth, b.Role.Depth), cmp.Compare(a.Role.Layer, b.Role.Layer))
	})

	p.WriteString(legend)
	if len(ordered) > 0 && ordered[0].Role.Layer != ordered[len(ordered)-1].Role.Layer {
		p.WriteString(layersLegend)
	}
	if len(found.Unread) > 0 {
		fmt.Fprintf(p, "This page lacks %s that could not be read.\n", count(int64(len(found.Unread)), "source"))
	}
	layer := ""
	for _, t := range ordered {
		if t.Role.Layer != layer {
			layer = t.Role.Layer
			fmt.Fprintf(p, "\n## Layer %s\n", code(cmp.Or(layer, "none")))
		}
		p.writeTable(t)
	}
	return p.String()
}

// wholeOf is equal for the parts of one table. Wholes in two layers may have one name.
func wholeOf(t *discover.SchemaTable) string { return t.Role.Layer + "\x00" + t.Role.PartOf }

func (p *page) writeTable(t *discover.SchemaTable) {
	tables := p.parts[wholeOf(t)]
	heading := code(tableName(t))
	if len(tables) > 1 {
		heading = p.spellParts(tables)
	} else {
		tables = []*discover.SchemaTable{t}
	}
	var rows int64
	for _, part := range tables {
		rows += part.Rows
	}
	fmt.Fprintf(p, "\n%s: %s, %s%s\n", heading, count(rows, "row"), p.grain(t), p.standing(t))
	fmt.Fprintf(p, "- %s\n", p.columns(tables))
	p.writeJoins(tables)
}

func (p *page) spellParts(parts []*discover.SchemaTable) string {
	const most = 6
	var names []string
	for _, part := range parts {
		names = append(names, tableName(part))
	}
	if len(names) > most {
		names = []string{names[0], names[1], "…", names[len(names)-1]}
	}
	return fmt.Sprintf("%s (the UNION ALL of %d parts, %s)", code(name(parts[0].Role.PartOf)), len(parts), code(strings.Join(names, ", ")))
}

func (p *page) grain(t *discover.SchemaTable) string {
	switch keys := p.keys[t.Name]; {
	case len(t.PrimaryKey) > 0:
		return "grain " + nameList(t.PrimaryKey)
	case slices.ContainsFunc(t.UniqueKeys, func(key []string) bool { return slices.Equal(key, t.Role.Grain) }):
		return "grain " + nameList(t.Role.Grain)
	case len(t.Role.Grain) > 0:
		return "grain " + nameList(t.Role.Grain) + ", which may repeat"
	case len(keys) > 0 && keys[0].RepeatedRows > 0:
		return "no grain, and rows repeat"
	}
	return "no grain"
}

// standing says what the table is made from, and whether to use another.
func (p *page) standing(t *discover.SchemaTable) (text string) {
	role := t.Role
	if role.Kind == "history" {
		text = ". A history: pick one version"
	}
	if len(role.DerivedFrom) == 0 {
		return text
	}
	var origins []string
	for _, origin := range role.DerivedFrom {
		origins = append(origins, p.wholeName(origin))
	}
	how := map[string]string{"copy": "Copy of", "subset": "Some rows of", "rollup": "Rollup of"}[role.Derivation]
	text += ". " + cmp.Or(how, "Made from") + " " + code(strings.Join(slices.Compact(origins), ", "))
	origin := p.tables[role.DerivedFrom[0]]
	if role.Derivation == "copy" && origin != nil && origin.Role.Layer == role.Layer && addsNoColumn(t, origin) {
		text += ", so use that"
	}
	return text
}

func addsNoColumn(t, origin *discover.SchemaTable) bool {
	return !slices.ContainsFunc(t.Columns, func(c discover.SchemaColumn) bool {
		return !slices.ContainsFunc(origin.Columns, func(other discover.SchemaColumn) bool { return other.Name == c.Name })
	})
}

// wholeName spells a table, or the whole of which it is a part.
func (p *page) wholeName(table string) string {
	switch t := p.tables[table]; {
	case t == nil:
		return name(table)
	case len(p.parts[wholeOf(t)]) > 1:
		return name(t.Role.PartOf)
	default:
		return tableName(t)
	}
}

// tableName is a table's name in its database, or the name that gbkmv gave to its file.
func tableName(t *discover.SchemaTable) string {
	switch {
	case t.DatabaseTable == "":
		return name(t.Name)
	case t.DatabaseSchema == "" || t.DatabaseSchema == "main":
		return name(t.DatabaseTable)
	}
	return name(t.DatabaseSchema) + "." + name(t.DatabaseTable)
}

// name spells a name for SQL.
func name(text string) string {
	if quote.IsBare(text) {
		return text
	}
	return quote.Name(text)
}

func nameList(names []string) string {
	spelled := make([]string, len(names))
	for i, text := range names {
		spelled[i] = name(text)
	}
	return code(strings.Join(spelled, ", "))
}

// code puts text in a code span, on one line.
func code(text string) string {
	var line strings.Builder
	for _, c := range text {
		if unicode.IsGraphic(c) {
			line.WriteRune(c)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRuneToASCII(c), "'"))
		}
	}
	fence := "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if fence != "`" {
		return fence + " " + line.String() + " " + fence
	}
	return fence + line.String() + fence
}

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

package schema

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// Dbt writes a file of dbt sources, with a unique test for each key of a table and a relationships test for each
// foreign key. The tests pass on the data as it was read.
func Dbt(w io.Writer, found *discover.Schema) error { return render(w, found, writeDbt) }

// A dbtSource is the tables of one schema. Those that came from files share one.
type dbtSource struct {
	name, schema string
	tables       []*dbtTable
}

type dbtTable struct {
	*table
	source *dbtSource
	name   string // dbt makes file names of it, so it is a plain word
	tests  []dbtTest
	notes  []string // about what has no test
}

func writeDbt(out *bytes.Buffer, m *model) {
	sources, tables := dbtSources(m)
	for _, t := range tables {
		t.addUniqueTests()
	}
	for _, r := range m.keys {
		tables[r.from.index].addRelationship(r, tables[r.to.index])
	}
	out.WriteString("version: 2\n\nsources:")
	if len(sources) == 0 {
		out.WriteString(" []")
	}
	out.WriteByte('\n')
	for _, source := range sources {
		fmt.Fprintf(out, "  - name: %s\n    schema: %s\n", yamlText(source.name), dbtIdentifier(source.schema))
		out.WriteString("    quoting: {schema: true, identifier: true}\n    tables:\n")
		for _, t := range source.tables {
			t.write(out)
		}
	}
}

var notInWord = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// dbtWords makes distinct plain words of names.
func dbtWords(names []string) []string {
	for i, name := range names {
		names[i] = cmp.Or(notInWord.ReplaceAllString(name, "_"), "unnamed")
	}
	return rows.DistinctNames(names)
}

// dbtSources groups the tables by schema, and also returns them in the model's order.
func dbtSources(m *model) (sources []*dbtSource, tables []*dbtTable) {
	var schemas []string
	for _, t := range m.tables {
		schema := cmp.Or(t.DatabaseSchema, "main")
		if !slices.Contains(schemas, schema) {
			schemas, sources = append(schemas, schema), append(sources, &dbtSource{schema: schema})
		}
		source := sources[slices.Index(schemas, schema)]
		tables = append(tables, &dbtTable{table: t, source: source})
		source.tables = append(source.tables, tables[t.index])
	}
	for i, name := range dbtWords(schemas) {
		sources[i].name = name
		var names []string
		for _, t := range sources[i].tables {
			names = append(names, t.identifier())
		}
		for n, name := range dbtWords(names) {
			sources[i].tables[n].name = name
		}
	}
	return sources, tables
}

func (t *dbtTable) identifier() string { return cmp.Or(t.DatabaseTable, t.Name) }

// jinjaText keeps dbt from running a part of the text as a template.
func jinjaText(text string) string { return strings.ReplaceAll(text, "{", "{{ '{' }}") }

// dbtIdentifier spells a name that dbt will put between double quotes, without doubling those in it.
func dbtIdentifier(name string) string {
	return yamlText(jinjaText(strings.ReplaceAll(name, `"`, `""`)))
}

func (t *dbtTable) write(out *bytes.Buffer) {
	fmt.Fprintf(out, "      - name: %s\n", yamlText(t.name))
	if t.name != t.identifier() {
		fmt.Fprintf(out, "        identifier: %s\n", dbtIdentifier(t.identifier()))
	}
	if t.DatabaseTable == "" && t.Relation != "" {
		// dbt-duckdb reads the table from here, and other adapters ignore it. It is a format string for Python, and is
		// taken for a path unless it has a parenthesis.
		location := strings.NewReplacer("{", "{{", "}", "}}").Replace(t.Relation)
		if !strings.Contains(location, "(") {
			location = "(SELECT * FROM " + location + ")"
		}
		fmt.Fprintf(out, "        config:\n          meta:\n            external_location: %s\n", yamlText(jinjaText(location)))
	}
	for _, note := range t.notes {
		fmt.Fprintf(out, "        # %s\n", rows.Printable(note))
	}
	others := slices.Clone(t.tests)
	heading := "        columns:\n"
	for _, column := range t.Columns {
		// A test of a bare column goes under that column, unless dbt would quote its name wrongly.
		isOwn := func(test dbtTest) bool {
			return test.expression == quoteIdentifier(column.Name) && !strings.Contains(column.Name, `"`)
		}
		if !slices.ContainsFunc(others, isOwn) {
			continue
		}
		fmt.Fprintf(out, "%s          - name: %s\n            quote: true\n            data_tests:\n", heading, yamlText(jinjaText(column.Name)))
		for _, test := range others {
			if isOwn(test) {
				test.expression = ""
				test.write(out, "              ")
			}
		}
		others, heading = slices.DeleteFunc(others, isOwn), ""
	}
	if len(others) > 0 {
		out.WriteString("        data_tests:\n")
	}
	for _, test := range others {
		test.write(out, "          ")
	}
}

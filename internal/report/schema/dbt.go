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

// DbtMark begins the first comment of each file that gbkmv may write again.
const DbtMark = "Written by gbkmv"

// DbtOptions say where dbt's tests can go.
type DbtOptions struct {
	// Replaces reports whether a file of the project is the one being written, so that what it has now does not count. It may be nil.
	Replaces func(file string) bool
	// HasFolder says that there is a folder for singular tests.
	HasFolder bool
}

// DbtFiles are the tests of some tables' keys, which pass on the data as it was read.
type DbtFiles struct {
	// Properties is a file of YAML. It has models, seeds and snapshots if a manifest named the tables, and else sources.
	Properties []byte
	// Singular has the SQL of each test for the folder, by its file's name.
	Singular map[string]string
	// LeftOut counts the tests that need a folder, if there is none.
	LeftOut int
}

// Dbt writes the properties of PlanDbt, without a folder.
func Dbt(w io.Writer, found *discover.Schema) error {
	files, err := PlanDbt(found, DbtOptions{})
	if err == nil {
		_, err = w.Write(files.Properties)
	}
	return err
}

// A dbtSource is the tables of one schema. Those that came from files share one.
type dbtSource struct {
	name, schema string
	tables       []*dbtTable
}

type dbtTable struct {
	*table
	// name is a plain word, since dbt makes file names of it. call is its ref() or source(), or "" if the project lacks it.
	name, call string
	// isDescribed says that the project has its properties. dbt allows no second description.
	isDescribed bool
	had         []discover.DbtTest
	tests       []dbtTest
	notes       []string // about what has no test
}

// PlanDbt tests each table's grain, each foreign key and the key that it refers to, unless the project does already.
func PlanDbt(found *discover.Schema, opts DbtOptions) (*DbtFiles, error) {
	m, err := newModel(found)
	if err != nil {
		return nil, err
	}
	var sources []*dbtSource
	var tables []*dbtTable
	hasProject := slices.ContainsFunc(m.tables, func(t *table) bool { return t.Dbt != nil })
	if hasProject {
		tables = dbtNodes(m, opts)
	} else {
		sources, tables = dbtSources(m)
	}
	for _, t := range tables {
		t.addGrain()
	}
	for _, r := range m.keys {
		tables[r.from.index].addRelationship(r, tables)
	}
	files := &DbtFiles{}
	files.takeSingular(tables, opts.HasFolder)
	var out bytes.Buffer
	if hasProject {
		writeDbtNodes(&out, tables)
	} else {
		writeDbtSources(&out, sources)
	}
	files.Properties = out.Bytes()
	return files, nil
}

// dbtNodes returns the tables in the model's order, as their project names them.
func dbtNodes(m *model, opts DbtOptions) (tables []*dbtTable) {
	isReplaced := func(file string) bool { return opts.Replaces != nil && opts.Replaces(file) }
	for _, t := range m.tables {
		node := t.Dbt
		if node == nil {
			tables = append(tables, &dbtTable{table: t, notes: []string{"Not tested: " + t.Name + ", since the project has no such table"}})
			continue
		}
		function := "ref"
		var arguments []string
		if node.Kind == "source" {
			function = "source"
			arguments = append(arguments, jinjaString(node.Source))
		} else if node.Package != "" {
			arguments = append(arguments, jinjaString(node.Package))
		}
		arguments = append(arguments, jinjaString(node.Name))
		if node.Version != "" {
			arguments = append(arguments, "v="+jinjaString(node.Version))
		}
		tables = append(tables, &dbtTable{
			table: t, name: node.Name, call: function + "(" + strings.Join(arguments, ", ") + ")",
			isDescribed: node.Kind == "source" || node.Package != "" || node.DescribedIn != "" && !isReplaced(node.DescribedIn),
			had:         slices.DeleteFunc(slices.Clone(node.Tests), func(test discover.DbtTest) bool { return isReplaced(test.File) }),
		})
	}
	return tables
}

func writeDbtNodes(out *bytes.Buffer, tables []*dbtTable) {
	fmt.Fprintf(out, "# %s, which replaces this file when it runs again.\nversion: 2\n", DbtMark)
	for _, kind := range []string{"model", "seed", "snapshot"} {
		heading := "\n" + kind + "s:\n"
		for _, t := range tables {
			if len(t.tests) > 0 && t.Dbt.Kind == kind {
				fmt.Fprintf(out, "%s  - name: %s\n", heading, yamlText(t.name))
				t.writeTests(out, "    ")
				heading = ""
			}
		}
	}
	heading := "\n"
	for _, t := range tables {
		for _, note := range t.notes {
			fmt.Fprintf(out, "%s# %s\n", heading, rows.Printable(note))
			heading = ""
		}
	}
}

func writeDbtSources(out *bytes.Buffer, sources []*dbtSource) {
	out.WriteString("version: 2\n\nsources:")
	if len(sources) == 0 {
		out.WriteString(" []")
	}
	out.WriteByte('\n')
	for _, source := range sources {
		fmt.Fprintf(out, "  - name: %s\n    schema: %s\n", yamlText(source.name), dbtIdentifier(source.schema))
		out.WriteString("    quoting: {schema: true, identifier: true}\n    tables:\n")
		for _, t := range source.tables {
			t.writeSource(out)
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
		tables = append(tables, &dbtTable{table: t})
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
			sources[i].tables[n].call = fmt.Sprintf("source('%s', '%s')", sources[i].name, name)
		}
	}
	return sources, tables
}

func (t *dbtTable) identifier() string { return cmp.Or(t.DatabaseTable, t.Name) }

// dbtIdentifier spells a name that dbt will put between double quotes, without doubling those in it.
func dbtIdentifier(name string) string {
	return yamlText(jinjaText(strings.ReplaceAll(name, `"`, `""`)))
}

func (t *dbtTable) writeSource(out *bytes.Buffer) {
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
	t.writeTests(out, "        ")
}

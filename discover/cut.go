package discover

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// ContextOptions say which tables a page of context describes, and how their keys are found. The zero value is the default.
type ContextOptions struct {
	// These two are the arguments of Schema.Cut.
	Layers []string `option:"layer" help:"describe only the tables of this 'layer' (repeatable)"`
	Around []string `option:"around" help:"describe only this 'table' and those that it joins (repeatable)"`

	// The rest are those of KeyOptions.
	Threshold      float64 `option:"threshold,positional" default:"0.5" above:"0" most:"1" help:"the least share of a key's distinct values that its parent must have"`
	IgnoreDeclared bool    `option:"ignore_declared" help:"search as if the databases declared no keys"`
	Keys           string  `option:"keys" help:"follow the decisions in this 'file' of saved keys"`
	Queries        string  `option:"queries" help:"learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements"`
	Manifest       string  `option:"manifest" help:"learn from the lineage and the tests in this 'file', the manifest.json of a dbt project"`
}

// KeyOptions returns those of the options that say how keys are found.
func (o ContextOptions) KeyOptions() KeyOptions {
	return KeyOptions{Threshold: o.Threshold, IgnoreDeclared: o.IgnoreDeclared, Keys: o.Keys, Queries: o.Queries, Manifest: o.Manifest}
}

// Cut returns a part of the schema: the tables of some layers with the tables that they refer to, or some tables with
// all that they join. Given both, it keeps only the children that are in the layers. Given neither, it returns s.
func (s *Schema) Cut(layers, around []string) (*Schema, error) {
	if len(layers)+len(around) == 0 {
		return s, nil
	}
	inLayers, err := s.tablesBy("layer", layers, func(t *SchemaTable) []string { return []string{t.Role.Layer} })
	if err != nil {
		return nil, err
	}
	centres, err := s.tablesBy("table", around, func(t *SchemaTable) []string {
		return []string{t.Name, t.Role.PartOf, t.DatabaseSchema + "." + t.DatabaseTable}
	})
	if err != nil {
		return nil, err
	}
	if len(around) == 0 {
		centres = inLayers
	}
	kept := map[string]bool{}
	for _, key := range s.Chosen() {
		kept[key.ToTable] = kept[key.ToTable] || centres[key.FromTable]
		kept[key.FromTable] = kept[key.FromTable] || centres[key.ToTable] && (len(layers) == 0 || inLayers[key.FromTable])
	}
	isOut := func(table string) bool { return !kept[table] && !centres[table] }
	cut := *s
	cut.Tables = slices.DeleteFunc(slices.Clone(s.Tables), func(t SchemaTable) bool { return isOut(t.Name) })
	cut.ForeignKeys = slices.DeleteFunc(slices.Clone(s.ForeignKeys), func(k ForeignKey) bool { return isOut(k.FromTable) || isOut(k.ToTable) })
	return &cut, nil
}

// tablesBy finds the tables that answer to any of some names, each of which must fit one.
func (s *Schema) tablesBy(what string, names []string, namesOf func(*SchemaTable) []string) (map[string]bool, error) {
	var known []string
	tables := map[string][]string{}
	for i := range s.Tables {
		for _, name := range namesOf(&s.Tables[i]) {
			if name != "" && name != "." {
				known = append(known, name)
				tables[strings.ToLower(name)] = append(tables[strings.ToLower(name)], s.Tables[i].Name)
			}
		}
	}
	found := map[string]bool{}
	for _, name := range names {
		if tables[strings.ToLower(name)] == nil {
			hint := cmp.Or(message.Hint(name, known), "; `gbkmv tables` lists the tables and their layers")
			return nil, fmt.Errorf("there is no %s %q%s", what, name, hint)
		}
		for _, table := range tables[strings.ToLower(name)] {
			found[table] = true
		}
	}
	return found, nil
}

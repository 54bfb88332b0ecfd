package duckdb

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/source/setup"
)

// A view is what a view's query names.
type view struct {
	// names are those in its FROM clauses, each as its parts: catalog, schema, table.
	names [][]string
	// reach is what it reads directly, and once resolved is set, through other views too.
	reach    reach
	resolved bool
}

// A reach is what a view reads. One that reads only the source's own tables would just repeat their keys.
type reach struct {
	ownTables bool
	otherData bool // a file, another database or a schema that is not read
	refusal   error
}

// rowMakers are the table functions that read no data of their own.
var rowMakers = []string{"unnest", "range", "generate_series", "json_each", "json_tree", "repeat"}

// listViews parses the query of each view. Binding them would open every file that they read.
func (c *catalog) listViews(ctx context.Context) (entries []driver.Entry, err error) {
	var queries []string
	err = c.list(ctx, "duckdb_views", "view_name, sql", "NOT internal", func(entry driver.Entry, rest []any) {
		sql := fmt.Sprint(rest[0])
		tokens := setup.Tokens(sql)
		if as := slices.IndexFunc(tokens, func(t setup.Token) bool { return t.Is("as") }); as >= 0 {
			sql = sql[tokens[as].End:]
		}
		entries, queries = append(entries, entry), append(queries, sql)
		c.Views = append(c.Views, driver.View{Entry: entry, SQL: fmt.Sprint(rest[0])})
	})
	if err != nil || len(entries) == 0 {
		return nil, err
	}
	trees, err := c.DB.Query(ctx, "SELECT json_serialize_sql(query)::VARCHAR FROM unnest("+quote.List(queries)+") WITH ORDINALITY t(query, i) ORDER BY i")
	for i, row := range trees {
		var tree any
		_ = json.Unmarshal([]byte(fmt.Sprint(row[0])), &tree) // a view in another dialect names nothing, and so is read
		v := new(view)
		v.collect(tree, nil)
		c.views[fold(entries[i])] = v
	}
	return entries, err
}

// collect walks a parse tree. local holds the names that WITH clauses above the node define.
func (v *view) collect(node any, local []string) {
	if list, ok := node.([]any); ok {
		for _, item := range list {
			v.collect(item, local)
		}
	}
	object, ok := node.(map[string]any)
	if !ok {
		return
	}
	text := func(object any, key string) string {
		members, _ := object.(map[string]any)
		value, _ := members[key].(string)
		return strings.ToLower(value)
	}
	if name := text(object, "cte_name"); name != "" { // a recursive query
		local = append(slices.Clip(local), name)
	}
	with, _ := object["cte_map"].(map[string]any)
	definitions, _ := with["map"].([]any)
	for _, definition := range definitions {
		// In WITH orders AS (FROM orders), the second is the table.
		v.collect(definition, local)
		local = append(slices.Clip(local), text(definition, "key"))
	}
	switch text(object, "type") {
	case "base_table":
		name := slices.DeleteFunc([]string{text(object, "catalog_name"), text(object, "schema_name"), text(object, "table_name")},
			func(part string) bool { return part == "" })
		if len(name) > 1 || len(name) == 1 && !slices.Contains(local, name[0]) {
			v.names = append(v.names, name)
		}
	case "table_function":
		v.reach.otherData = v.reach.otherData || !slices.Contains(rowMakers, text(object["function"], "function_name"))
	case "function":
		if text(object, "function_name") == "getvariable" {
			v.reach.refusal = errors.New("uses getvariable, which is NULL in the connections that read it; write the value into the view, or use a macro")
		}
	}
	for key, child := range object {
		if key != "cte_map" {
			v.collect(child, local)
		}
	}
}

// reachOf returns what a view reads, through other views too. For a table it is the zero reach.
func (c *catalog) reachOf(entry driver.Entry) reach {
	v := c.views[fold(entry)]
	if v == nil {
		return reach{}
	}
	if v.resolved {
		return v.reach
	}
	v.resolved = true // before the others, in case they lead back to it
	for _, name := range v.names {
		target, found := c.lookUp(name, strings.ToLower(entry.Schema))
		inner := c.reachOf(target)
		v.reach.ownTables = v.reach.ownTables || c.tables[target] != nil || inner.ownTables
		v.reach.otherData = v.reach.otherData || !found || inner.otherData
		v.reach.refusal = cmp.Or(v.reach.refusal, inner.refusal)
		if c.name != c.shownAs && len(name) > 1 && strings.EqualFold(name[0], c.shownAs) && (len(name) == 3 || target.Schema != name[0]) {
			v.reach.refusal = fmt.Errorf("names its own database as %q, which is taken by another source; read the two files apart", c.shownAs)
		}
	}
	return v.reach
}

// lookUp finds the table or view of the catalog that a name in a view of the given schema means.
func (c *catalog) lookUp(name []string, schema string) (driver.Entry, bool) {
	var schemas []string
	isOwnCatalog := strings.EqualFold(name[0], c.shownAs)
	switch {
	case len(name) == 1:
		schemas = []string{schema, "main"}
	case len(name) == 2 && isOwnCatalog:
		schemas = []string{name[0], "main"}
	case len(name) == 2 || isOwnCatalog:
		schemas = []string{name[len(name)-2]}
	}
	for _, schema := range schemas {
		if entry := (driver.Entry{Schema: schema, Name: name[len(name)-1]}); c.tables[entry] != nil || c.views[entry] != nil {
			return entry, true
		}
	}
	return driver.Entry{}, false
}

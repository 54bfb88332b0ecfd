package mysql

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// A relation is a table or a view, as information_schema describes it.
type relation struct {
	driver.Entry
	isView         bool
	definition     string // of a view; "" if the user may not see it
	lacksSnapshots bool
	columns        []column
	keys           []driver.Key
}

type column struct {
	name      string
	typ       string // without its length or sign
	collation driver.Collation
	// collationName is empty unless the column is text, and alphabet is nil unless it is also in a foreign key.
	collationName string
	alphabet      *alphabet
}

// A catalog has the relations that the user may see. The views in repeating only read those in entries.
type catalog struct {
	relations          map[driver.Entry]*relation
	entries, repeating []driver.Entry
	alphabets          map[string]*alphabet // by collation
}

// Each query starts with a relation's database and name, and takes the condition on that database.
const (
	listRelations = `SELECT table_schema, table_name, table_type, engine IN (SELECT engine FROM information_schema.engines WHERE transactions = 'NO' OR engine = 'Aria')
		FROM information_schema.tables WHERE table_schema %s AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED', 'VIEW') ORDER BY 1, 2`
	listViews   = `SELECT table_schema, table_name, view_definition FROM information_schema.views WHERE table_schema %s`
	listColumns = `SELECT table_schema, table_name, column_name, data_type, collation_name
		FROM information_schema.columns WHERE table_schema %s ORDER BY ordinal_position`
	// An index on an expression has a column with no name, and so is dropped in the end.
	listUniqueKeys = `SELECT table_schema, table_name, index_name, column_name, NULL, NULL, NULL
		FROM information_schema.statistics WHERE table_schema %s AND non_unique = 0 ORDER BY seq_in_index`
	listForeignKeys = `SELECT table_schema, table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
		FROM information_schema.key_column_usage WHERE table_schema %s AND referenced_table_name IS NOT NULL ORDER BY ordinal_position`
)

func readCatalog(ctx context.Context, conn *sql.Conn, hasDatabase bool) (*catalog, error) {
	scope := "NOT IN ('mysql', 'information_schema', 'performance_schema', 'sys')"
	if hasDatabase {
		scope = "= DATABASE()"
	}
	c := &catalog{relations: map[driver.Entry]*relation{}, alphabets: map[string]*alphabet{}}
	err := eachRow(ctx, conn, fmt.Sprintf(listRelations, scope), func(row []sql.RawBytes) error {
		r := &relation{Entry: entryOf(row), isView: string(row[2]) == "VIEW", lacksSnapshots: string(row[3]) == "1"}
		c.relations[r.Entry] = r
		c.entries = append(c.entries, r.Entry)
		return nil
	})
	for _, step := range []struct {
		query string
		visit func(r *relation, row []sql.RawBytes)
	}{
		{listViews, func(r *relation, row []sql.RawBytes) { r.definition = string(row[0]) }},
		{listColumns, addColumn},
		{listUniqueKeys, keyAdder()},
		{listForeignKeys, keyAdder()},
	} {
		if err != nil {
			return nil, err
		}
		err = eachRow(ctx, conn, fmt.Sprintf(step.query, scope), func(row []sql.RawBytes) error {
			if r := c.relations[entryOf(row)]; r != nil {
				step.visit(r, row[2:])
			}
			return nil
		})
	}
	c.setViewsApart()
	c.noteAlphabets()
	return c, err
}

func entryOf(row []sql.RawBytes) driver.Entry {
	return driver.Entry{Schema: string(row[0]), Name: string(row[1])}
}

func addColumn(r *relation, row []sql.RawBytes) {
	c := column{name: string(row[0]), typ: strings.ToLower(string(row[1]))}
	// The server's collations follow a scheme of names. Those of Unicode 9 in MySQL do not pad.
	name := string(row[2])
	c.collationName = name
	c.collation.IgnoresCase = strings.HasSuffix(name, "_ci")
	c.collation.IgnoresTrailingSpace = name != "" && !strings.Contains(name, "_nopad") && !strings.Contains(name, "_0900_")
	r.columns = append(r.columns, c)
}

// keyAdder returns a function that takes the columns of keys, those of each key in order.
func keyAdder() func(r *relation, row []sql.RawBytes) {
	type keyName struct {
		*relation
		name string
	}
	places := map[keyName]int{}
	return func(r *relation, row []sql.RawBytes) {
		name := keyName{r, string(row[0])}
		if _, known := places[name]; !known {
			places[name] = len(r.keys)
			r.keys = append(r.keys, driver.Key{Primary: name.name == "PRIMARY", Parent: entryOf(row[2:])})
		}
		key := &r.keys[places[name]]
		key.Columns = append(key.Columns, string(row[1]))
		if key.Parent.Name != "" {
			key.ParentColumns = append(key.ParentColumns, string(row[4]))
		}
	}
}

// setViewsApart finds the views that read a table which is read itself, directly or through another view. The server
// keeps a definition with every table under its full name. A view whose definition is hidden is presumed to be such.
func (c *catalog) setViewsApart() {
	var read []string
	var views []*relation
	for _, entry := range c.entries {
		if r := c.relations[entry]; r.isView {
			views = append(views, r)
		} else {
			read = append(read, fullName(entry))
		}
	}
	repeats := map[driver.Entry]bool{}
	for len(read) > 0 {
		var next []string
		for _, view := range views {
			reads := func(name string) bool { return strings.Contains(view.definition, name) }
			if !repeats[view.Entry] && (view.definition == "" || slices.ContainsFunc(read, reads)) {
				repeats[view.Entry] = true
				c.repeating = append(c.repeating, view.Entry)
				next = append(next, fullName(view.Entry))
			}
		}
		read = next
	}
	c.entries = slices.DeleteFunc(c.entries, func(e driver.Entry) bool { return repeats[e] })
}

func quoted(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

func fullName(e driver.Entry) string { return quoted(e.Schema) + "." + quoted(e.Name) }

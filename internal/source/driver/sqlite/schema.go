package sqlite

import (
	"context"
	"database/sql"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// list returns the tables with the views that have data of their own, and apart from them the views that only read
// those tables. Virtual tables count among the latter: nearly all are indexes of text that a table holds.
func list(ctx context.Context, tx *sql.Tx) (entries, repeating []driver.Entry, err error) {
	var views []driver.Entry
	err = each(ctx, tx, `SELECT name, type FROM pragma_table_list WHERE schema = 'main' AND type <> 'shadow'
		AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name`, func(row []any) error {
		switch entry := (driver.Entry{Name: text(row[0])}); row[1] {
		case "table":
			entries = append(entries, entry)
		case "view":
			views = append(views, entry)
		default:
			repeating = append(repeating, entry)
		}
		return nil
	})
	for _, view := range views {
		// SQLite's views reach no other file. One that cannot be compiled needs a function of its application's.
		readsTable := false
		compileErr := each(ctx, tx, "EXPLAIN SELECT * FROM "+quote.Name(view.Name), func(step []any) error {
			readsTable = readsTable || step[1] == "OpenRead" || step[1] == "ReopenIdx" || step[1] == "VOpen"
			return nil
		})
		if readsTable || compileErr != nil {
			repeating = append(repeating, view)
		} else {
			entries = append(entries, view)
		}
	}
	return entries, repeating, err
}

func text(value any) string {
	s, _ := value.(string)
	return s
}

// listKeys gives a row for each column of each key: a name for the key, the column, and the parent and its column. The
// primary key's name is "". An index on an expression has a column with no name, and so is dropped in the end.
const listKeys = `SELECT * FROM (
	SELECT '' AS key, name, NULL, NULL, pk AS position FROM pragma_table_xinfo(?1) WHERE pk > 0
	UNION ALL
	SELECT 'index ' || i.name, c.name, NULL, NULL, c.seqno FROM pragma_index_list(?1) i, pragma_index_info(i.name) c
	WHERE i."unique" AND NOT i.partial
	UNION ALL
	SELECT 'reference ' || id, "from", "table", "to", seq FROM pragma_foreign_key_list(?1)
) ORDER BY key, position`

func keysOf(ctx context.Context, tx *sql.Tx, table string) (keys []driver.Key, err error) {
	var current any
	err = each(ctx, tx, listKeys, func(row []any) error {
		if row[0] != current {
			current, keys = row[0], append(keys, driver.Key{Primary: row[0] == "", Parent: driver.Entry{Name: text(row[2])}})
		}
		key := &keys[len(keys)-1]
		key.Columns = append(key.Columns, text(row[1]))
		if row[3] != nil {
			key.ParentColumns = append(key.ParentColumns, text(row[3]))
		}
		return nil
	}, table)
	return keys, err
}

// findCollations asks how each column compares, which no pragma says. A UNION tells values apart by the collation of
// its first part, which here has no rows. A collation of the application's own makes the query fail.
func findCollations(ctx context.Context, tx *sql.Tx, t *driver.Table, names []string) {
	var hasCollated bool
	err := tx.QueryRowContext(ctx, "SELECT type = 'view' OR sql LIKE '%COLLATE%' FROM sqlite_schema WHERE name = ?", t.Name).Scan(&hasCollated)
	if err != nil || !hasCollated {
		return
	}
	for _, name := range names {
		merges := func(other string) bool {
			var distinct int
			query := "SELECT count(*) FROM (SELECT " + quote.Name(name) + " FROM " + quote.Name(t.Name) + " WHERE 0 UNION SELECT 'a' UNION SELECT ?)"
			return tx.QueryRowContext(ctx, query, other).Scan(&distinct) == nil && distinct == 1
		}
		if i := driver.Find(t.Columns, name); i >= 0 && t.Columns[i].Type == "VARCHAR" {
			t.Columns[i].Collation = driver.Collation{IgnoresCase: merges("A"), IgnoresTrailingSpace: merges("a ")}
		}
	}
}

// keepKeysApart leaves the dates of a declared key as text if they spell one moment in two ways, which to SQLite are
// two values.
func keepKeysApart(ctx context.Context, tx *sql.Tx, in *driver.Input) error {
	var groups [][]driver.KeyEnd
	for _, pair := range in.References() {
		groups = append(groups, pair[:])
	}
	for _, t := range in.Tables {
		for _, key := range t.Keys {
			for _, name := range key.Columns {
				if at := driver.Find(t.Columns, name); at >= 0 {
					groups = append(groups, []driver.KeyEnd{{Table: t, Column: at}})
				}
			}
		}
	}
	for _, group := range groups {
		var parts []string
		for _, end := range group {
			if c := end.Described(); strings.HasPrefix(c.Type, "TIME") || c.Type == "DATE" {
				parts = append(parts, "SELECT "+quote.Name(c.Name)+" AS v FROM "+quote.Name(end.Table.Name))
			}
		}
		if len(parts) < len(group) {
			continue
		}
		// SQLite's own times end at the millisecond, so the fraction is compared as it is written.
		query := `SELECT count(v) > count(DISTINCT unixepoch(v) || rtrim(CASE WHEN v GLOB '*:??.*' THEN substr(v, instr(v, '.')) ELSE '' END, '.0Z'))
			FROM (SELECT DISTINCT v FROM (` + strings.Join(parts, " UNION ALL ") + ")) WHERE unixepoch(v) IS NOT NULL"
		var merges bool
		if err := tx.QueryRowContext(ctx, query).Scan(&merges); err != nil {
			return err
		}
		if merges {
			in.KeepText(group[0].Table, group[0].Column)
		}
	}
	in.AlignKeyTypes()
	return nil
}

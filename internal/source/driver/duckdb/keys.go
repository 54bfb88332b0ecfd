package duckdb

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/setup"
)

// listKeys gives each table the keys of its constraints and of its unique indexes.
func (c *catalog) listKeys(ctx context.Context) error {
	add := func(entry driver.Entry, key driver.Key) {
		if t := c.tables[fold(entry)]; t != nil && key.Columns != nil {
			t.keys = append(t.keys, key)
		}
	}
	const items = "table_name, constraint_type, to_json(constraint_column_names)::VARCHAR, referenced_table, to_json(referenced_column_names)::VARCHAR"
	err := c.list(ctx, "duckdb_constraints", items, "constraint_type IN ('PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY')", func(entry driver.Entry, rest []any) {
		key := driver.Key{Columns: namesIn(rest[1]), Primary: rest[0] == "PRIMARY KEY"}
		if rest[0] == "FOREIGN KEY" {
			// DuckDB allows no reference to another schema.
			key.Parent, key.ParentColumns = driver.Entry{Schema: entry.Schema, Name: fmt.Sprint(rest[2])}, namesIn(rest[3])
		}
		add(entry, key)
	})
	if err != nil {
		return err
	}
	return c.list(ctx, "duckdb_indexes", "table_name, sql", "is_unique", func(entry driver.Entry, rest []any) {
		add(entry, driver.Key{Columns: indexedColumns(fmt.Sprint(rest[0]))})
	})
}

// namesIn reads a JSON array of names. It returns nil for anything else, and for an empty one.
func namesIn(value any) (names []string) {
	if json.Unmarshal([]byte(fmt.Sprint(value)), &names) != nil || len(names) == 0 {
		return nil
	}
	return names
}

// indexedColumns reads the columns from CREATE INDEX. It returns nil for an index on an expression, or on some rows.
func indexedColumns(sql string) (columns []string) {
	tokens := setup.Tokens(strings.TrimRight(sql, "; \n"))
	open := slices.IndexFunc(tokens, func(t setup.Token) bool { return t.Is("(") })
	for i := open + 1; open >= 0 && i+1 < len(tokens) && tokens[i+1].Is(",", ")"); i += 2 {
		columns = append(columns, tokens[i].Text)
		if tokens[i+1].Is(")") && i+2 == len(tokens) {
			return columns
		}
	}
	return nil
}

// findCollations asks how each column of text compares, which DuckDB's lists do not say. No row is read.
func (c *catalog) findCollations(ctx context.Context, t *driver.Table) {
	for i, column := range t.Columns {
		if column.Type == "VARCHAR" {
			rows, err := c.DB.Query(ctx, "SELECT coalesce((SELECT "+column.Expression+" FROM "+t.From+" LIMIT 0), 'a') = 'A'")
			t.Columns[i].Collation.IgnoresCase = err == nil && rows[0][0] == true
		}
	}
}

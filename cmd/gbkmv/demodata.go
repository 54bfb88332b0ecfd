package main

import (
	"context"
	_ "embed" // for the warehouse's script
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/internal/source"
)

//go:embed demowarehouse.sql
var warehouseScript string

// A demoTable is one that the demo has written to a file.
type demoTable struct{ name, file string }

// writeGenerated runs a script, and writes each table that it makes as Parquet. A schema of the script's own becomes a folder.
func writeGenerated(ctx context.Context, duck *limits, script, folder string) ([]demoTable, error) {
	db, err := duck.open()
	if err != nil {
		return nil, err
	}
	defer db.Close()
	made, err := db.Query(ctx, script+"; SELECT schema_name, table_name FROM duckdb_tables() WHERE NOT temporary ORDER BY ALL")
	if err != nil {
		return nil, err
	}
	var tables []demoTable
	for _, row := range made {
		schema, name := row[0].(string), row[1].(string)
		file := filepath.Join(folder, name+".parquet")
		if schema != "main" {
			file = filepath.Join(folder, schema, name+".parquet")
		}
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			return nil, err
		}
		if _, err := db.Query(ctx, "COPY "+source.QuoteName(schema)+"."+source.QuoteName(name)+" TO "+source.QuoteString(file)); err != nil {
			return nil, err
		}
		tables = append(tables, demoTable{name, file})
	}
	return tables, nil
}

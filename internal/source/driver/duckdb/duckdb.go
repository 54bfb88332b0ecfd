// Package duckdb reads DuckDB's own files.
package duckdb

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(file{}) }

type file struct{}

func (file) Format() driver.Format {
	return driver.Format{
		Name: "DuckDB", Extensions: []string{".duckdb", ".ddb", ".db"}, Database: true,
		Magic: func(head []byte) bool { return len(head) > 16 && string(head[8:12]) == "DUCK" && head[15] == 0 },
	}
}

// attachments numbers DuckDB files across sets, which may share a database.
var attachments atomic.Int64

// Read attaches the file, read-only. Views are left out: they repeat tables, and may read anything.
func (file) Read(ctx context.Context, in *driver.Input) error {
	catalog := fmt.Sprintf("source%d", attachments.Add(1))
	if _, err := in.DB.Query(ctx, "ATTACH "+quote.String(in.Local)+" AS "+catalog+" (TYPE duckdb, READ_ONLY)"); err != nil {
		return locate.Brief(err)
	}
	in.OnClose(func() error {
		_, err := in.DB.Query(context.Background(), "DETACH "+catalog)
		return err
	})
	rows, err := in.DB.Query(ctx, "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = '"+catalog+"' ORDER BY ALL")
	if err != nil {
		return locate.Brief(err)
	}
	var entries []driver.Entry
	for _, row := range rows {
		entries = append(entries, driver.Entry{Schema: fmt.Sprint(row[0]), Name: fmt.Sprint(row[1])})
	}
	for _, entry := range in.Choose(entries) {
		t, err := in.Describe(ctx, catalog+"."+quote.Name(entry.Schema)+"."+quote.Name(entry.Name))
		if err != nil {
			if err := in.Fail(ctx, entry, err); err != nil {
				return err
			}
			continue
		}
		call := driver.Call{Function: "read_duckdb", Options: "schema_name = " + quote.String(entry.Schema) + ", table_name = " + quote.String(entry.Name)}
		t.Entry, t.Origin = entry, call.On(in.Location)
		in.Add(t)
	}
	in.ShareBytes()
	return nil
}

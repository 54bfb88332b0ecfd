package source

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

var errNotStandalone = errors.New("is a database, which only the command line reads; in SQL, exclude it, or attach it and profile its tables there")

// mayBeLocked reports whether the file may be a database of the host's, without opening it.
func (f *file) mayBeLocked() bool {
	return f.format == databaseFormat || f.format == unknownFormat && !f.stream && isOpenHere(f.location)
}

// isOpenHere reports whether this process has the file open, on systems that list its files under /dev/fd.
func isOpenHere(path string) bool {
	info, err := os.Stat(path)
	descriptors, _ := filepath.Glob("/dev/fd/*") // the pattern is sound
	return err == nil && slices.ContainsFunc(descriptors, func(descriptor string) bool {
		open, err := os.Stat(descriptor)
		return err == nil && os.SameFile(info, open)
	})
}

// importTables reads a database that DuckDB could reach only through an extension that has to be downloaded.
func (s *Set) importTables(ctx context.Context, f *file, importer grid.Importer) error {
	if importer == nil {
		return errNotStandalone
	}
	entries, err := importer(ctx, f.local, grid.Destination{
		Choose:   func(all []grid.Entry) []grid.Entry { return s.filter.entries(f, all) },
		NewSpool: s.newSpool,
	})
	if err != nil {
		return err
	}
	err = s.addEntries(ctx, f, entries, func(entry grid.Entry) origin {
		if f.format == postgresFormat {
			return origin{"postgres_scan", QuoteString(entry.Schema) + ", " + QuoteString(entry.Name)}
		}
		return origin{"sqlite_scan", QuoteString(entry.Name)}
	})
	f.shareBytes()
	return err
}

// shareBytes divides the size of a database among its tables.
func (f *file) shareBytes() {
	for _, t := range f.tables {
		t.Bytes = f.size / int64(len(f.tables))
	}
}

// attachments numbers DuckDB files across sets, which may share a database.
var attachments atomic.Int64

// readDuckDB attaches a DuckDB file, read-only. Views are left out: they repeat tables, and may read anything.
func (s *Set) readDuckDB(ctx context.Context, f *file) error {
	if !s.opts.Standalone {
		return errNotStandalone
	}
	catalog := fmt.Sprintf("source%d", attachments.Add(1))
	if _, err := s.db.Query(ctx, "ATTACH "+QuoteString(f.local)+" AS "+catalog+" (TYPE duckdb, READ_ONLY)"); err != nil {
		return briefError{err}
	}
	s.mu.Lock()
	s.attached = append(s.attached, catalog)
	s.mu.Unlock()
	rows, err := s.db.Query(ctx, "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = '"+catalog+"' ORDER BY ALL")
	if err != nil {
		return briefError{err}
	}
	var entries []grid.Entry
	for _, row := range rows {
		entries = append(entries, grid.Entry{Schema: fmt.Sprint(row[0]), Name: fmt.Sprint(row[1])})
	}
	for _, entry := range s.filter.entries(f, entries) {
		t, err := s.describe(ctx, catalog+"."+QuoteName(entry.Schema)+"."+QuoteName(entry.Name))
		if err != nil {
			f.failed = append(f.failed, Failure{place(f.path, entry.Schema, entry.Name), err})
			continue
		}
		t.origin = origin{"read_duckdb", "schema_name = " + QuoteString(entry.Schema) + ", table_name = " + QuoteString(entry.Name)}.call(f.location)
		f.add(t, entry.Schema, entry.Name)
	}
	f.shareBytes()
	return nil
}

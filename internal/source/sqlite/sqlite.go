// Package sqlite reads SQLite files. It stands apart so that only the command line carries SQLite.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	_ "modernc.org/sqlite" // the driver

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/charset"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// Import is the grid.Importer for SQLite. It reads all tables in one transaction, and changes nothing.
func Import(ctx context.Context, file string, to grid.Destination) ([]grid.Entry, error) {
	options := "mode=ro&_pragma=busy_timeout(500)"
	if isIdleWAL(file) {
		options += "&immutable=1"
	}
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/"), RawQuery: options}).String())
	if err != nil {
		return nil, err
	}
	defer db.Close()
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer func() { _ = tx.Rollback() }() // nothing was written
	var entries []grid.Entry
	err = each(ctx, tx, `SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'
		AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name`, func(row []any) error {
		name, _ := row[0].(string)
		entries = append(entries, grid.Entry{Name: name})
		return nil
	})
	if err != nil {
		return nil, err
	}
	entries = to.Choose(entries)
	for i := range entries {
		if entries[i].Sheet, entries[i].Err = copyTable(ctx, tx, entries[i].Name, to); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return entries, nil
}

// isIdleWAL reports whether the file is in write-ahead mode and has no log, so that nobody has it open. Even a
// reader would leave a log and its index beside such a file, unless told that it cannot change.
func isIdleWAL(file string) bool {
	if _, err := os.Stat(file + "-wal"); !errors.Is(err, fs.ErrNotExist) {
		return false
	}
	f, err := os.Open(file)
	if err != nil {
		return false
	}
	defer f.Close()
	var header [19]byte
	_, err = io.ReadFull(f, header[:])
	return err == nil && header[18] == 2
}

func each(ctx context.Context, tx *sql.Tx, query string, visit func(row []any) error, args ...any) error {
	rows, err := tx.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return err
	}
	row, targets := make([]any, len(names)), make([]any, len(names))
	for i := range row {
		targets[i] = &row[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return rows.Err()
}

func copyTable(ctx context.Context, tx *sql.Tx, table string, to grid.Destination) (*grid.Sheet, error) {
	spool, err := to.NewSpool()
	if err != nil {
		return nil, err
	}
	var items []string
	err = each(ctx, tx, "SELECT name, upper(type) FROM pragma_table_xinfo(?) ORDER BY cid", func(row []any) error {
		name, _ := row[0].(string)
		declared, _ := row[1].(string)
		spool.Headers = append(spool.Headers, grid.Header{Name: name, Declared: kindOf(declared)})
		// The plus changes no value, and keeps the driver from parsing what is declared a date.
		items = append(items, "+"+source.QuoteName(name))
		return nil
	}, table)
	if err != nil {
		return nil, err
	}
	var text []byte
	err = each(ctx, tx, "SELECT "+strings.Join(items, ", ")+" FROM "+source.QuoteName(table), func(row []any) error {
		for i, value := range row {
			var mark grid.Mark
			if text, mark = spell(text[:0], value, spool.Headers[i].Declared); mark == grid.Missing {
				continue
			}
			if err := spool.Add(i, mark, text); err != nil {
				return err
			}
		}
		return spool.EndRow()
	})
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

// kindOf follows SQLite's rules of affinity. Text is left open, since dates are stored as text.
func kindOf(declared string) grid.Kind {
	has := func(part string) bool { return strings.Contains(declared, part) }
	switch {
	case has("INT"):
		return grid.Bigint
	case has("REAL"), has("FLOA"), has("DOUB"): //nolint:misspell // as SQLite has it
		return grid.Double
	case has("BOOL"):
		return grid.Boolean
	case has("DATE"):
		return grid.Date
	}
	return grid.Unknown
}

func spell(text []byte, value any, declared grid.Kind) ([]byte, grid.Mark) {
	switch v := value.(type) {
	case int64:
		if declared == grid.Boolean && (v == 0 || v == 1) {
			return strconv.AppendBool(text, v == 1), grid.Bare
		}
		return strconv.AppendInt(text, v, 10), grid.Bare
	case float64:
		if v > -1e15 && v < 1e15 && v == float64(int64(v)) {
			return strconv.AppendInt(text, int64(v), 10), grid.Bare
		}
		return strconv.AppendFloat(text, v, 'g', -1, 64), grid.Bare
	case string:
		// The shell's .import stores an empty cell as '', even among numbers.
		if v != "" || declared == grid.Unknown {
			return charset.Repair(append(text, v...)), grid.String
		}
	case []byte:
		return append(text, v...), grid.Bytes
	}
	return text, grid.Missing
}

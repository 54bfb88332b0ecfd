// Package sqlite reads SQLite files. Package udf/embedded imports it, so that the loadable extension does not carry SQLite.
package sqlite

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	_ "modernc.org/sqlite" // the driver

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(sqlite{}) }

type sqlite struct{}

func (sqlite) Format() driver.Format {
	return driver.Format{
		Name: "SQLite", Extensions: []string{".sqlite", ".sqlite3", ".db3"}, Database: true,
		Magic: func(head []byte) bool { return bytes.HasPrefix(head, []byte("SQLite format 3\x00")) },
	}
}

// Read copies all tables in one transaction, and changes nothing.
func (sqlite) Read(ctx context.Context, in *driver.Input) error {
	// The log lies beside the file itself, not beside a link to it.
	file, err := filepath.EvalSymlinks(in.Local)
	if err != nil {
		return locate.WithoutPath(err)
	}
	options := "mode=ro&_pragma=busy_timeout(500)"
	if isIdleWAL(file) {
		options += "&immutable=1"
		if locate.HasOtherNames(file) {
			in.Notef(grid.AboutCutShort, "has other hard links, and rows in a write-ahead log beside one of those are not read; if a program has it open, name the path that it uses")
		}
	}
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/"), RawQuery: options}).String())
	if err != nil {
		return err
	}
	defer db.Close()
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // nothing was written
	entries, repeating, err := list(ctx, tx)
	if err == nil {
		in.Views, err = listViews(ctx, tx)
	}
	if err != nil {
		return err
	}
	for _, entry := range in.Choose(entries, repeating...) {
		if err := add(ctx, tx, in, entry); err != nil && in.Fail(ctx, entry, err) != nil {
			return ctx.Err()
		}
	}
	in.ShareBytes()
	return keepKeysApart(ctx, tx, in)
}

func add(ctx context.Context, tx *sql.Tx, in *driver.Input, entry driver.Entry) error {
	keys, err := keysOf(ctx, tx, entry.Name)
	if err != nil {
		return err
	}
	sheet, err := copyTable(ctx, tx, entry.Name, keys, in)
	if err != nil {
		return err
	}
	t, err := in.AddSheet(ctx, entry, sheet, driver.Call{Function: "sqlite_scan", Options: quote.String(entry.Name)})
	if err != nil {
		return err
	}
	t.Keys = keys
	findCollations(ctx, tx, t, sheet.Names())
	return nil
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

func copyTable(ctx context.Context, tx *sql.Tx, table string, keys []driver.Key, in *driver.Input) (*grid.Sheet, error) {
	spool, err := in.NewSpool()
	if err != nil {
		return nil, err
	}
	var items []string
	var refers []bool // the column is in a foreign key
	err = each(ctx, tx, "SELECT name, upper(type) FROM pragma_table_xinfo(?) WHERE hidden <> 1 ORDER BY cid", func(row []any) error {
		name, declared := text(row[0]), text(row[1])
		spool.Headers = append(spool.Headers, grid.Header{Name: name, Declared: kindOf(declared)})
		refers = append(refers, slices.ContainsFunc(keys, func(k driver.Key) bool { return k.Parent.Name != "" && slices.Contains(k.Columns, name) }))
		// The plus changes no value, and keeps the driver from parsing what is declared a date.
		items = append(items, "+"+quote.Name(name))
		return nil
	}, table)
	if err != nil {
		return nil, err
	}
	var cell []byte
	err = each(ctx, tx, "SELECT "+strings.Join(items, ", ")+" FROM "+quote.Name(table), func(row []any) error {
		for i, value := range row {
			var mark grid.Mark
			cell, mark = spell(cell[:0], value, spool.Headers[i].Declared)
			if value == "" && refers[i] { // which violates the key, as NULL would not
				mark = grid.String
			}
			if mark == grid.Missing {
				continue
			}
			if err := spool.Add(i, mark, cell); err != nil {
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

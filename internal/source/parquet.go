package source

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// readParquet makes a table of a Parquet file.
func (s *Set) readParquet(ctx context.Context, f *file) error {
	if !utf8.ValidString(f.local) {
		return errors.New("its path is not UTF-8, which DuckDB needs; rename it")
	}
	// DuckDB takes minutes to bind a table far beyond the limit, and no time to count its columns.
	if hasLongFooter(f.local) {
		rows, err := s.db.Query(ctx, "SELECT count(type) FROM parquet_schema("+quotePaths(f.local)+")")
		if err != nil {
			return briefError{err}
		}
		if columns, _ := rows[0][0].(int64); columns > grid.MaxColumns {
			return grid.ErrTooWide
		}
	}
	t, err := s.describeParquet(ctx, f.local)
	if err == nil {
		f.add(t, "", "")
	}
	return err
}

// hasLongFooter reports whether a local file's metadata is long enough to describe too many columns.
func hasLongFooter(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var length uint32
	_, err = file.Seek(-8, io.SeekEnd)
	return err == nil && binary.Read(file, binary.LittleEndian, &length) == nil && length > 8*grid.MaxColumns
}

func (s *Set) describeParquet(ctx context.Context, locations ...string) (*Table, error) {
	var options string
	if len(locations) > 1 {
		options = ", union_by_name = true"
	}
	// Left to itself, DuckDB makes a column of every key=value in the path, those above the source included.
	if strings.Contains(strings.Join(locations, ""), "=") {
		options += ", hive_partitioning = false"
	}
	t, err := s.describe(ctx, "read_parquet("+quotePaths(locations...)+options+")")
	if err == nil {
		t.files = locations
	}
	return t, err
}

// noteLongDecimals tells of the columns that DuckDB reads as DOUBLE because no DECIMAL of its own is wide enough.
func (t *Table) noteLongDecimals(ctx context.Context) {
	if t.files == nil || !slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Type == "DOUBLE" }) {
		return
	}
	rows, _ := t.set.db.Query(ctx, "SELECT name FROM parquet_schema("+quotePaths(t.files[0])+") WHERE precision > 38") // a scan will fail too
	for _, row := range rows {
		if c := t.find(fmt.Sprint(row[0])); c != nil {
			c.note = grid.Notef(grid.AboutLostDigits, "is a decimal of more than 38 digits, which was rounded to a DOUBLE; export it as text to keep every digit")
		}
	}
}

// describe makes a table of a FROM clause.
func (s *Set) describe(ctx context.Context, from string) (*Table, error) {
	rows, err := s.db.Query(ctx, "DESCRIBE SELECT * FROM "+from)
	if err != nil {
		return nil, briefError{err}
	}
	t := &Table{set: s, from: from, origin: from}
	for _, row := range rows {
		name, typ := fmt.Sprint(row[0]), fmt.Sprint(row[1])
		columns, err := flatten(Column{Name: name, Type: typ, expression: QuoteName(name)}, 0, 0)
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, columns...)
	}
	if len(t.Columns) > grid.MaxColumns {
		return nil, grid.ErrTooWide
	}
	t.nameColumns()
	return t, nil
}

// A briefError is DuckDB's error without its quotation of a statement that the user never wrote.
type briefError struct{ error }

func (e briefError) Unwrap() error { return e.error }

func (e briefError) Error() string {
	message, _, _ := strings.Cut(e.error.Error(), "\n\nLINE ")
	return strings.TrimSpace(message)
}

package saved

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A File is a result.
type File struct {
	// Keys has the runners-up and the rejected keys too.
	Keys []Key
	// Relations says how each table is read. Only a whole schema has them.
	Relations map[string]string
	// Tables has their roles, and also comes only from a whole schema.
	Tables []Table
}

// A Table is what a whole schema says of one.
type Table struct {
	Name, Relation, Kind, Layer string
	DerivedFrom                 []string `json:"derived_from"`
	PartOf                      string   `json:"part_of"`
}

func (f *File) add(r row) error {
	key, err := r.key()
	f.Keys = append(f.Keys, key)
	return err
}

// Standing returns the keys that belong to the schema. The first takes over the tables that only the others name.
func (f *File) Standing() (keys []Key) {
	var others []string
	for _, key := range f.Keys {
		if key.Stands() {
			keys = append(keys, key)
		} else {
			others = append(others, key.FromFullName, key.ToFullName, key.OtherTables)
		}
	}
	if len(keys) > 0 {
		others = slices.DeleteFunc(append(others, keys[0].OtherTables), func(name string) bool { return name == "" })
		keys[0].OtherTables = strings.Join(slices.Compact(slices.Sorted(slices.Values(others))), "+")
	}
	return keys
}

// mostBytes and mostRows are far beyond any result, and keep a table that was named by mistake out of memory.
const (
	mostBytes = 1 << 30
	mostRows  = 1 << 22
)

// isColumnar reports whether a file starts as Parquet or Arrow does.
func isColumnar(start []byte) bool { return hasMark(start, "PAR1", "ARROW1", "\xff\xff\xff\xff") }

// isText is false for those, and for gzip, Zstandard, a workbook and a DuckDB file.
func isText(start []byte) bool {
	isDuckDB := len(start) > 8 && hasMark(start[8:], "DUCK")
	return !isColumnar(start) && !isDuckDB && !hasMark(start, "\x1f\x8b", "\x28\xb5\x2f\xfd", "PK\x03\x04")
}

func hasMark(start []byte, marks ...string) bool {
	return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) })
}

// Read reads a file, a folder of part files, or one of the reader's snapshots. It may have no keys.
func Read(ctx context.Context, from aside.Reader, name string) (*File, error) {
	if from.Snapshots[name] != nil {
		return readTable(ctx, from, name)
	}
	path, err := from.Path(name)
	if err != nil {
		return nil, err
	}
	opened, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	if info, err := opened.Stat(); err == nil && info.IsDir() {
		return readTable(ctx, from, path)
	}
	content, err := io.ReadAll(io.LimitReader(opened, mostBytes))
	if err != nil {
		return nil, err
	}
	if !isText(content) {
		return readTable(ctx, from, path)
	}
	file, err := Parse(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}

func headingsOf(t *source.Table) ([]string, error) {
	headings := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		headings[i] = c.Name
	}
	return headings, checkHeadings(headings)
}

// readTable takes every table that has the headings, since a database or a workbook may hold others too.
func readTable(ctx context.Context, from aside.Reader, name string) (*File, error) {
	var rows []row
	err := from.WithTables(ctx, name, func(tables []*source.Table) (refusal error) {
		isFound := false
		for _, t := range tables {
			headings, err := headingsOf(t)
			if err != nil {
				refusal = fmt.Errorf("%s: %w", name, err)
				continue
			}
			isFound = true
			err = aside.EachRow(ctx, t, mostRows, nil, func(cells []any) {
				r := row{}
				for i, cell := range cells {
					r[headings[i]] = cell
				}
				rows = append(rows, r)
			})
			if err != nil {
				return err
			}
		}
		if isFound {
			return nil
		}
		return refusal
	})
	if err != nil {
		return nil, err
	}
	file := &File{}
	for i, r := range rows {
		if err := file.add(r); err != nil {
			return nil, fmt.Errorf("%s: row %d: %w", name, i+1, err)
		}
	}
	return file, nil
}

// jsonStart matches the start of a whole schema, or of rows.
var jsonStart = regexp.MustCompile(`^\s*(\{\s*"version":\s*\d+,\s*"tables":\s*\[\s*(\]|\{\s*"name":\s*"(\\.|[^"\\])*",\s*"row_count")|` +
	`\[?\s*\{\s*"from_table":\s*"(\\.|[^"\\])*",\s*"from_columns")`)

// IsResult reports whether a file holds keys, as CSV, JSON, Parquet or Arrow. It reads no more than the headings.
func IsResult(ctx context.Context, from aside.Reader, path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // reading a pipe would take its start away
		return false
	}
	opened, err := os.Open(path)
	if err != nil {
		return false
	}
	defer opened.Close()
	start, _ := io.ReadAll(io.LimitReader(opened, 4096)) // what cannot be read is no result
	if isColumnar(start) {
		return from.WithTables(ctx, path, func(tables []*source.Table) error {
			_, err := headingsOf(tables[0])
			return err
		}) == nil
	}
	start = decoded(start)
	headings, _, _ := bytes.Cut(start, []byte("\n"))
	_, err = parseCSV(headings)
	return err == nil || jsonStart.Match(start)
}

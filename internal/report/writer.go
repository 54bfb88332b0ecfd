// Package report writes results: rows as a table, CSV, JSON, Parquet or Arrow,
// and a discovered schema as SQL, Mermaid, DBML, JSON or an HTML page.
package report

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// A Writer streams rows in one format. It is not safe for concurrent use.
//
// A cell is nil, a bool, an int, an int64, a float64, a string, a []byte, a
// []string (the columns of a key), a []any (an SQL list), or anything with a
// String or MarshalJSON method.
type Writer interface {
	// Write adds a row. The caller may reuse the row's slice afterwards.
	Write(row []any) error
	// Close completes the output. It leaves the destination open.
	Close() error
}

// A Type declares what a column holds, for the formats that store types.
type Type int

// The types of a column. Inferred takes the type from the first rows, and
// falls back on Text if they are all NULL.
const (
	Inferred Type = iota
	Bool
	Int
	Float
	Text
	Blob
	TextList
)

var (
	rowFormats    = []string{"table", "csv", "tsv", "json", "jsonl", "parquet", "arrow", "arrows"}
	schemaFormats = []string{"sql", "mermaid", "dbml", "json", "html"}
	binaryFormats = []string{"parquet", "arrow", "arrows"}

	formatByExtension = map[string]string{
		".txt": "table", ".csv": "csv", ".tsv": "tsv",
		".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl",
		".parquet": "parquet", ".arrow": "arrow", ".feather": "arrow", ".arrows": "arrows",
		".sql": "sql", ".mmd": "mermaid", ".mermaid": "mermaid", ".dbml": "dbml",
		".html": "html", ".htm": "html",
	}
)

// RowFormats lists the formats that NewWriter accepts.
func RowFormats() []string { return slices.Clone(rowFormats) }

// SchemaFormats lists the formats that describe a whole schema.
func SchemaFormats() []string { return slices.Clone(schemaFormats) }

// IsBinary reports whether a format is unfit for a terminal.
func IsBinary(format string) bool { return slices.Contains(binaryFormats, format) }

// FormatOf returns the format that a file's extension stands for.
func FormatOf(path string) (string, error) {
	if format, ok := formatByExtension[strings.ToLower(filepath.Ext(path))]; ok {
		return format, nil
	}
	return "", fmt.Errorf("cannot tell a format from the name %q: end it in .csv, .json, .parquet or .arrow, or name the format", path)
}

// NewWriter returns a Writer of the given format. Types are optional. A result
// with fixed columns should declare them, so that a Parquet or Arrow file has
// the same schema when it is empty or a column is all NULL.
func NewWriter(w io.Writer, format string, columns []string, types ...Type) (Writer, error) {
	if len(types) == 0 {
		types = make([]Type, len(columns))
	}
	if len(types) != len(columns) {
		return nil, fmt.Errorf("%d types for %d columns", len(types), len(columns))
	}
	var inner Writer
	switch format {
	case "table":
		inner = newTableWriter(w, columns)
	case "csv":
		inner = newCSVWriter(w, columns, ',')
	case "tsv":
		inner = newCSVWriter(w, columns, '\t')
	case "json", "jsonl":
		inner = newJSONWriter(w, distinctNames(columns), format == "json")
	case "parquet", "arrow", "arrows":
		inner = newArrowWriter(w, format, distinctNames(columns), types)
	default:
		return nil, fmt.Errorf("rows cannot be written as %q: the formats are %s", format, strings.Join(rowFormats, ", "))
	}
	return &checkedWriter{inner: inner, width: len(columns)}, nil
}

// checkedWriter gives every format the same rules: rows have the header's
// width, the first error is final, and a second Close does nothing.
type checkedWriter struct {
	inner  Writer
	width  int
	err    error
	closed bool
}

func (c *checkedWriter) Write(row []any) error {
	switch {
	case c.err != nil:
	case c.closed:
		return io.ErrClosedPipe
	case len(row) != c.width:
		c.err = fmt.Errorf("a row has %d cells but the header has %d", len(row), c.width)
	default:
		c.err = c.inner.Write(row)
	}
	return c.err
}

func (c *checkedWriter) Close() error {
	if c.err == nil && !c.closed {
		c.err = c.inner.Close()
	}
	c.closed = true
	return c.err
}

// distinctNames numbers repeated names, since a reader of JSON or Parquet would
// keep only one of them. Case is ignored, as it is in SQL. A name that needs no
// change gets none.
func distinctNames(names []string) []string {
	taken := make(map[string]bool, len(names))
	out := slices.Clone(names)
	var repeats []int
	for i, name := range names {
		if taken[strings.ToLower(name)] {
			repeats = append(repeats, i)
		}
		taken[strings.ToLower(name)] = true
	}
	for _, i := range repeats {
		for n := 2; taken[strings.ToLower(out[i])]; n++ {
			out[i] = fmt.Sprintf("%s_%d", names[i], n)
		}
		taken[strings.ToLower(out[i])] = true
	}
	return out
}

// Package rows writes a result that is a table: as aligned text, CSV, JSON, Parquet or Arrow.
package rows

import (
	"fmt"
	"io"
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
	UUID // whose cells are text
)

// A Column is the name and type of one column of a result. With its type declared, a Parquet or Arrow file has the
// same schema when it is empty or the column is all NULL.
type Column struct {
	Name string
	Type Type
}

// Checked adds the rules that every format shares: each row has the header's
// width, the first error is final, and a second Close does nothing.
func Checked(inner Writer, width int) Writer { return &checkedWriter{inner: inner, width: width} }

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

func columnNames(columns []Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return names
}

// DistinctNames numbers repeated names, since a reader of JSON or Parquet would
// keep only one of them. Case is ignored, as it is in SQL. The first of each
// name is kept as it is: a, b, A becomes a, b, A_2.
func DistinctNames(names []string) []string {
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

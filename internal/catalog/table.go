// Package catalog holds facts about tables: counts, extremes, sketches and a sample of rows.
//
// Facts are plain data. They never change once they are made, so they can be shared between goroutines, stored
// (Table.Bytes) and merged across a table's files (Merge). The package reads nothing: a scan hands it batches.
package catalog

import (
	"strings"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Layout is what a source says of a table, apart from its rows.
type Layout struct {
	// Name is unique among the tables of a search, and is how a side names the table.
	Name string
	// BareName is without the folder or schema that may be needed to make Name unique. Folder is equal for the tables
	// of one folder, workbook or schema.
	BareName, Folder string
	// Source numbers the source that the user named, from 0.
	Source int
	// Path is the table's file, folder or URL, for messages.
	Path string
	// Bytes is the size of its files, as a measure of the work of a scan, or 0.
	Bytes    int64
	Headings []Heading
	Declared Declared
}

// A Heading is what a source says of one column.
type Heading struct {
	// Name is unique in its table. Type is spelled as DuckDB spells it.
	Name, Type string
	// Notation is "" if each value equals the characters of its cell. Otherwise it names the rule by which they were
	// read, and columns with one notation read the same characters as the same value.
	Notation string
	// Accepts, if set, reports whether a cell could be one of the column's. It only spares scans, and is not stored.
	Accepts func(cell []byte) bool
	// EmptyIsNull says that the format cannot tell the empty text from NULL.
	EmptyIsNull bool
	// NullWords are the words, such as N/A, that were read as NULL.
	NullWords []string
	// LostDigits says that the file has numbers which a spreadsheet has rounded.
	LostDigits bool
	// Collation is the reading under which the source itself compares the values.
	Collation reading.Reading
}

// Declared are the keys that a database declares, by the positions of their columns. It need not enforce them.
type Declared struct {
	Primary []int
	Unique  [][]int
	Foreign []DeclaredReference
}

// A DeclaredReference says that each of Columns refers to the parent's column at the same place in ParentColumns.
type DeclaredReference struct {
	Columns       []int
	Parent        string
	ParentColumns []int
}

// A Table is the facts about one table.
type Table struct {
	Layout
	Rows int64
	// Columns has an entry for each heading.
	Columns []*Column
	// Written has the columns whose cells were also described as they are written in the file.
	Written []*Column
}

// A Column is the facts about one column under one reading. For a list column they describe the items.
type Column struct {
	column.Profile
	Reading  reading.Reading
	Extremes Extremes
	Extent   Extent
	// Bitmap, unless nil, has every value of a dense column of integers that is too large for its sketch.
	Bitmap *Bitmap
	// Examples are an even sample of the distinct texts, and LongExamples the hashes of those too long to keep.
	Examples     [][]byte
	LongExamples []uint64
	// Markers are the hashes of the column's values that are in package marker. Only Counted sets them.
	Markers []uint64
	// Sample has the column's part of the table's sampled rows. It is empty for a list.
	Sample side.Hashes
	// IsIdle says that the facts only stand in for those of an idle column, and have none of its values.
	IsIdle bool
}

// Counted returns the facts with what a count of all values has shown.
func (c *Column) Counted(distinct int64, markers []uint64) *Column {
	counted := *c
	counted.Distinct = distinct
	counted.IsExact = true
	counted.Markers = markers
	return &counted
}

// Named is how a side names the column.
func (c *Column) Named() side.Column { return side.Column{Name: c.Name, Reading: c.Reading} }

// IsSmall reports whether there is a sketch, and it holds every value.
func (c *Column) IsSmall() bool { return c.Sketch != nil && c.Sketch.IsExact() }

// IsWhole reports whether the facts hold every value, in the sketch or in a bitmap.
func (c *Column) IsWhole() bool { return c.IsSmall() || c.Bitmap != nil }

// Values counts the rows, or the items of lists, that are not NULL.
func (c *Column) Values() int64 { return c.Rows - c.Nulls }

// IsList reports whether each row holds a list, whose items are the column's values.
func (c *Column) IsList() bool { return strings.HasSuffix(c.Type, "[]") }

// Sampled counts the rows of the sample.
func (c *Column) Sampled() int { return len(c.Sample.Rows) }

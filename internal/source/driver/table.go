package driver

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Table is one table as a driver gives it. It has either From or Reader.
type Table struct {
	Entry
	// NamedForFile says that the file's name serves better than the entry's, as for a workbook's only sheet.
	NamedForFile bool
	Columns      []Column
	// Bytes is the size of the table's files, as a measure of the work of a scan.
	Bytes int64
	// Keys are those that the source declares.
	Keys []Key

	// From is a FROM clause that the session's DuckDB scans.
	From   string
	Reader Reader
	// Origin is a FROM clause for the user to run later in a DuckDB of their own. It names no temporary file.
	Origin string
	// Whole says that Origin has just these columns, under these names.
	Whole bool
	// Locations are the files behind From, whose secrets are hidden in DuckDB's errors.
	Locations []string

	// Pieces, unless nil, are the table's files, and Only gives the table with just the rows of some of them. It has
	// the same columns.
	Pieces []Piece
	Only   func(ctx context.Context, pieces []int) (*Table, error)

	// Bounds, if set, lists those of the named columns of text, as the files record them.
	Bounds func(ctx context.Context, columns []string) ([]Bounds, error)

	// Inspect, if set, takes a last look at the columns that are kept. It is not called for a part of a larger table.
	Inspect func(ctx context.Context, columns []Column)
	// Private is for the driver's own use.
	Private any
}

// Bounds are the least and the greatest text of a column in one group of rows.
type Bounds struct{ Column, Least, Greatest string }

// A Column is a column of a table, or a field of a nested one, named by its path with dots.
type Column struct {
	// Name is unique in the table, whatever the letter case.
	Name string
	// Type is DuckDB's name for it: a scalar type, or a list of one, such as BIGINT[].
	Type string
	// Collation says which differences of text the source itself ignores when it compares the column's values.
	Collation Collation
	// Notation is "" if each value equals the characters of its cell, as two values are the same. Otherwise it names the
	// rule by which they were read, and columns with one notation read the same characters as the same value.
	Notation string
	// Accepts, set for a column that has a notation and is not text, reports whether a cell could be one of its own.
	Accepts func(cell []byte) bool
	// EmptyIsNull says that the format cannot tell the empty text from NULL.
	EmptyIsNull bool

	// NullWords are the words, such as N/A, that the column has and that were read as NULL.
	NullWords []string
	// FromText is set if the values are not those that DuckDB's own reader gives. It spells them in SQL, given the column
	// as read by read_csv, read_json or Expression, or as Nest gives it.
	FromText func(column string) string

	// WrittenExpression gives the characters of the cells in SQL, where casting Expression to text would not.
	WrittenExpression string
	// Expression is the column in SQL, over the table's From and over its Origin.
	Expression string
	// Nest is set for a field of a nested column, and for any other that takes SQL to be made of what DuckDB reads.
	Nest grid.Nest
	// Number stands for the column in calls of the table's Reader.
	Number int
	// Note, if it has any text, tells the user of a close call about the column.
	Note grid.Note
	// Unreadable, if set, is why the column has no values. Unless the user has excluded it, that is a failure.
	Unreadable error
}

// IsList reports whether each row holds a list, whose elements are the column's values.
func (c Column) IsList() bool { return strings.HasSuffix(c.Type, "[]") }

// AsWritten returns the column as text, with the characters that its cells have in the source.
func (c Column) AsWritten() Column {
	if c.Notation == "" {
		return c
	}
	written := Column{Name: c.Name, Type: "VARCHAR", Number: ^c.Number, Nest: c.Nest}
	if c.IsList() {
		written.Type += "[]"
	}
	written.Expression = cmp.Or(c.WrittenExpression, "CAST("+c.Expression+" AS "+written.Type+")")
	return written
}

// A Collation is the differences between texts that a database ignores. The zero value compares bytes.
type Collation struct {
	IgnoresCase          bool
	IgnoresTrailingSpace bool
	// Folds has a line for each character that equals other text: the character, and then that text.
	Folds string
}

// A Key is a constraint that a source declares: a unique key, or with Parent a foreign key.
type Key struct {
	Columns []string
	Primary bool
	// Parent is a table of the same source. Without ParentColumns, the key refers to its primary key.
	Parent        Entry
	ParentColumns []string
}

// A Sink takes batches of rows, one at a time.
type Sink = func(columns []column.Vector) error

// A Reader scans a table without DuckDB.
type Reader interface {
	// Scan passes the columns of the given numbers to at most workers sinks. With one, the rows come in order.
	Scan(ctx context.Context, workers int, columns []int, newSink func() Sink) error
}

// Scan passes some of the table's columns to sinks.
func (s *Session) Scan(ctx context.Context, t *Table, workers int, columns []Column, newSink func() Sink) (err error) {
	if t.Reader == nil {
		return s.DB.Scan(ctx, Select(columns, t.From), newSink)
	}
	defer grid.Recover(&err)
	return t.Reader.Scan(ctx, workers, Numbers(columns), newSink)
}

// Numbers lists what a Reader knows the columns by.
func Numbers(columns []Column) []int {
	numbers := make([]int, len(columns))
	for i, c := range columns {
		numbers[i] = c.Number
	}
	return numbers
}

// Select is a query for the columns, under their names.
func Select(columns []Column, from string) string {
	items := make([]string, len(columns))
	for i, c := range columns {
		items[i] = c.Expression
		if name := quote.Name(c.Name); c.Expression != name {
			items[i] += " AS " + name
		}
	}
	return "SELECT " + strings.Join(items, ", ") + " FROM " + from
}

// Describe makes a table of a FROM clause, which is also its origin. Nested columns are flattened. The stamps are
// those of QueryFiles.
func (s *Session) Describe(ctx context.Context, from string, stamps ...string) (*Table, error) {
	rows, err := s.QueryFiles(ctx, "DESCRIBE SELECT * FROM "+from, stamps...)
	if err != nil {
		return nil, locate.Brief(err)
	}
	t := &Table{From: from, Origin: from}
	for _, row := range rows {
		columns, err := Flatten(row[0], row[1])
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, columns...)
	}
	if len(t.Columns) > grid.MaxColumns {
		return nil, grid.ErrTooWide
	}
	t.NameColumns()
	return t, nil
}

// NameColumns makes the names distinct, and sets Whole. It ends the making of a table whose format declares its types.
func (t *Table) NameColumns() {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	t.Whole = true
	for i, name := range DistinctNames(names) {
		t.Columns[i].Name = name
		t.Whole = t.Whole && t.Columns[i].Expression == quote.Name(name)
	}
}

// Find returns the position of the column with a name in any letter case, or -1.
func Find(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return strings.EqualFold(c.Name, name) })
}

// A SinkPool lends the same few sinks to one part of a table after another, since a sink may be costly to make.
type SinkPool struct {
	NewSink func() Sink
	sinks   []Sink
	lent    int
}

// Take lends a sink.
func (p *SinkPool) Take() Sink {
	if p.lent == len(p.sinks) {
		p.sinks = append(p.sinks, p.NewSink())
	}
	p.lent++
	return p.sinks[p.lent-1]
}

// ReturnAll takes every sink back, before the next part.
func (p *SinkPool) ReturnAll() { p.lent = 0 }

package source

import "strings"

// A Table is one table of a source. It is safe for concurrent use.
type Table struct {
	// Name is unique in the set, whatever the letter case.
	Name string
	// Path is the file, folder or URL that the table comes from, without any password.
	Path    string
	Columns []Column
	// Bytes is the size of the table's files, as a measure of the work of a scan; 0 if unknown.
	Bytes int64

	set   *Set
	label label
	from  string   // the FROM clause that Column.expression is written against
	files []string // the Parquet files behind from
}

// A Column is a column of a table, or a field of a nested one, named by its path with dots.
type Column struct {
	// Name is unique in the table, whatever the letter case.
	Name string
	// Type is DuckDB's name for it: a scalar type, or a list of one, such as BIGINT[].
	Type string

	expression string
}

// IsList reports whether each row holds a list, whose elements are the column's values.
func (c Column) IsList() bool { return strings.HasSuffix(c.Type, "[]") }

// Select returns a query for the given columns, in that order and under their names; with none, for all of them.
// It runs in the set's database until the set is closed.
func (t *Table) Select(columns ...int) string { return t.selectFrom(t.from, columns) }

// Origin is like Select, but for the user to run later in a DuckDB of their own: it names no temporary file.
func (t *Table) Origin(columns ...int) string { return t.selectFrom(t.from, columns) }

func (t *Table) selectFrom(from string, columns []int) string {
	var items []string
	for _, i := range t.orAll(columns) {
		c := t.Columns[i]
		item := QuoteName(c.Name)
		if c.expression != item {
			item = c.expression + " AS " + item
		}
		items = append(items, item)
	}
	return "SELECT " + strings.Join(items, ", ") + " FROM " + from
}

func (t *Table) orAll(columns []int) []int {
	if len(columns) > 0 {
		return columns
	}
	all := make([]int, len(t.Columns))
	for i := range all {
		all[i] = i
	}
	return all
}

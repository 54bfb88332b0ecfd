package source

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Table is one table of a source. It is safe for concurrent use.
type Table struct {
	// Name is unique in the set, whatever the letter case.
	Name string
	// Path is the file, folder or URL that the table comes from, without any password.
	Path    string
	Columns []Column
	// Bytes is the size of the table's files, as a measure of the work of a scan; 0 if unknown.
	Bytes int64

	set       *Set
	label     label
	partNames []string // the stems of its part files
	origin    string   // a FROM clause that lasts, which Column.expression is written against

	// A table that DuckDB reads has a FROM clause, and one that is read here has a reader.
	from   string
	files  []string // the Parquet files behind from
	reader reader
	whole  bool // origin has just these columns, under these names
}

// A reader passes the columns of the given numbers, as it numbered them, to at most workers sinks.
type reader interface {
	scan(ctx context.Context, workers int, columns []int, newSink func() sink) error
}

type sink = func(columns []column.Vector) error

// A Column is a column of a table, or a field of a nested one, named by its path with dots.
type Column struct {
	// Name is unique in the table, whatever the letter case.
	Name string
	// Type is DuckDB's name for it: a scalar type, or a list of one, such as BIGINT[].
	Type string

	expression string
	number     int // for the table's reader
	note       grid.Note
}

// IsList reports whether each row holds a list, whose elements are the column's values.
func (c Column) IsList() bool { return strings.HasSuffix(c.Type, "[]") }

// Origin returns a query for the given columns, in that order and under their names; with none, for all of them. It is
// for the user to run later in a DuckDB of their own, and names no temporary file. For an untidy text file it comes as
// near to Scan as DuckDB's own reader allows.
func (t *Table) Origin(columns ...int) string {
	if len(columns) == 0 && t.whole {
		return "SELECT * FROM " + t.origin
	}
	return t.selectFrom(t.origin, columns)
}

func (t *Table) selectFrom(from string, columns []int) string {
	var items []string
	for _, i := range t.orAll(columns) {
		item, name := t.Columns[i].expression, QuoteName(t.Columns[i].Name)
		if item != name {
			item += " AS " + name
		}
		items = append(items, item)
	}
	return "SELECT " + strings.Join(items, ", ") + " FROM " + from
}

// Scan passes the given columns, or with none all of them, to sinks, in batches and in no order. Sinks are made one at
// a time and run in parallel. Unless it is a sink's or the context's, an error is a Failure.
func (t *Table) Scan(ctx context.Context, columns []int, newSink func() func(columns []column.Vector) error) error {
	var once sync.Once
	var sinkErr error
	watched := func() sink {
		inner := newSink()
		return func(vectors []column.Vector) error {
			if scanned := t.set.opts.Scanned; scanned != nil {
				scanned(vectors[0].Len)
			}
			err := inner(vectors)
			if err != nil {
				once.Do(func() { sinkErr = err })
			}
			return err
		}
	}
	err := t.scan(ctx, t.set.opts.Threads, columns, watched)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case sinkErr != nil:
		return sinkErr
	}
	return t.failure(ctx, err)
}

// failure names the table in a scan's error, without any password.
func (t *Table) failure(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure, ok := err.(Failure); ok { //nolint:errorlint // only one that nothing wraps names the part at fault
		return failure
	}
	for _, location := range t.files {
		err = redactError(err, location)
	}
	return Failure{t.place(), briefError{err}}
}

func (t *Table) scan(ctx context.Context, workers int, columns []int, newSink func() sink) (err error) {
	if t.reader == nil {
		return t.set.db.Scan(ctx, t.selectFrom(t.from, columns), newSink)
	}
	defer grid.Recover(&err)
	var numbers []int
	for _, i := range t.orAll(columns) {
		numbers = append(numbers, t.Columns[i].number)
	}
	return t.reader.scan(ctx, workers, numbers, newSink)
}

// find returns the column with a name in any letter case, or nil.
func (t *Table) find(name string) *Column {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return &t.Columns[i]
	}
	return nil
}

// nameColumns makes the names distinct. It ends the making of a table whose format declares its types.
func (t *Table) nameColumns() {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	t.whole = true
	for i, name := range distinctNames(names) {
		t.Columns[i].Name = name
		t.whole = t.whole && t.Columns[i].expression == QuoteName(name)
	}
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

// place names the table in a message.
func (t *Table) place() string { return place(t.Path, t.label.schema, t.label.inner) }

func place(path, schema, inner string) string {
	if inner == "" {
		return path
	}
	return fmt.Sprintf("%s (%s)", path, strings.TrimPrefix(schema+"."+inner, "."))
}

// A sinkPool lends the same few sinks to one part of a table after another, since a sink may be costly to make.
type sinkPool struct {
	newSink func() sink
	sinks   []sink
	lent    int
}

func (p *sinkPool) take() sink {
	if p.lent == len(p.sinks) {
		p.sinks = append(p.sinks, p.newSink())
	}
	p.lent++
	return p.sinks[p.lent-1]
}

func (p *sinkPool) returnAll() { p.lent = 0 }

package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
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
	// IsUnchanged marks a table of Options.Memos. It has a name, but cannot be read.
	IsUnchanged bool
	// Declared holds the keys that its database declares.
	Declared Keys

	set         *Set
	memo        memo
	input       *driver.Input   // nil for a table of parts, and for one that the caller supplies
	parts       []*driver.Input // of a table of parts
	content     *driver.Table
	label       label
	partNames   []string // the stems of its part files
	givenOrigin string   // from Options.Origins

	// closed is set for a table from WithFields, which has the columns of that one and then those of fields.
	closed *Table
	fields []cellField

	isProvisional atomic.Bool
	keepsGuess    bool              // set for the table that Only makes of a provisional one
	firstScan     sync.Mutex        // held during the scan that decides the types
	lateNotes     []driver.FileNote // from the first scan of a provisional table
}

// A Column is a column of a table, or a field of a nested one, named by its path with dots.
type Column = driver.Column

// Written stands for a column in Scan, Head and Origin, in place of its position, and asks for the characters of its
// cells: text with any spaces around it, and NULL only where the cell is empty. A column with no Notation comes as it is.
func Written(position int) int { return ^position }

// Origin returns a query for the given columns, in that order and under their names; with none, for all of them. It is
// for the user to run later in a DuckDB of their own, and names no temporary file. For an untidy text file it comes as
// near to Scan as DuckDB's own reader allows.
func (t *Table) Origin(columns ...int) string {
	from := cmp.Or(t.givenOrigin, t.content.Origin)
	if len(columns) == 0 && t.content.Whole {
		return "SELECT * FROM " + from
	}
	return driver.Select(t.pick(columns), from)
}

// OriginWithRoots is Origin, with the root of each nested column too, so that a condition on the table as DuckDB reads it
// holds here as well. A root takes the place of a column that has its name.
func (t *Table) OriginWithRoots(positions ...int) string {
	columns := slices.Clone(t.pick(positions))
	if !slices.ContainsFunc(columns, func(c Column) bool { return c.Nest.Root != "" }) {
		return t.Origin(positions...)
	}
	for _, c := range slices.Clone(columns) {
		root := Column{Name: c.Nest.Root, Expression: quote.Name(c.Nest.Root)}
		switch at := driver.Find(columns, root.Name); {
		case root.Name == "":
		case at < 0:
			columns = append(columns, root)
		case columns[at].Nest.Root != "":
			columns[at] = root
		}
	}
	return driver.Select(columns, cmp.Or(t.givenOrigin, t.content.Origin))
}

// Scan passes the given columns, or with none all of them, to sinks, in batches and in no order. Sinks are made one at
// a time and run in parallel. Unless it is a sink's or the context's, an error is a Failure.
// A provisional table is first read for its types, so the values are always of the final ones.
func (t *Table) Scan(ctx context.Context, columns []int, newSink func() func(columns []column.Vector) error) error {
	if t.closed != nil {
		inner, newInner := t.throughFields(columns, newSink)
		return t.closed.Scan(ctx, inner, newInner)
	}
	if err := t.decideTypes(ctx); err != nil {
		return err
	}
	return t.watch(ctx, newSink, func(watched func() driver.Sink) error {
		if t.keepsGuess {
			return t.set.session.ScanGuessed(ctx, t.content, t.pick(columns), watched)
		}
		return t.set.session.Scan(ctx, t.content, t.set.opts.Threads, t.pick(columns), watched)
	})
}

// ScanInOrder is Scan with one sink, which gets the rows in the table's own order. A supplied table has none.
func (t *Table) ScanInOrder(ctx context.Context, columns []int, newSink func() func(columns []column.Vector) error) error {
	if err := t.decideTypes(ctx); err != nil {
		return err
	}
	return t.watch(ctx, newSink, func(watched func() driver.Sink) error {
		if t.content.Reader != nil {
			return t.set.session.Scan(ctx, t.content, 1, t.pick(columns), watched)
		}
		// The window keeps the rows in order on one thread, whatever the settings.
		query := "SELECT *, row_number() OVER () FROM (" + driver.Select(t.pick(columns), t.content.From) + "\n)"
		return t.set.session.DB.Scan(ctx, query, func() driver.Sink {
			to := watched()
			return func(vectors []column.Vector) error { return to(vectors[:len(vectors)-1]) }
		})
	})
}

// watch runs a scan with sinks that count its rows, and tells a sink's error from the table's.
func (t *Table) watch(ctx context.Context, newSink func() driver.Sink, scan func(watched func() driver.Sink) error) error {
	var once sync.Once
	var sinkErr error
	watched := func() driver.Sink {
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
	err := scan(watched)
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

var errEnough = errors.New("enough rows")

// Head is Scan for the table's first rows, which are the same ones every time.
func (t *Table) Head(ctx context.Context, rows int, columns []int, newSink func() func(columns []column.Vector) error) error {
	if t.closed != nil {
		inner, newInner := t.throughFields(columns, newSink)
		return t.closed.Head(ctx, rows, inner, newInner)
	}
	if err := t.decideTypes(ctx); err != nil {
		return err
	}
	session := t.set.session
	switch reader := t.content.Reader.(type) {
	case nil:
		return t.failure(ctx, session.DB.Scan(ctx, fmt.Sprint(driver.Select(t.pick(columns), t.content.From), " LIMIT ", rows), newSink))
	case *suppliedReader:
		return t.failure(ctx, reader.scan(ctx, rows, driver.Numbers(t.pick(columns)), newSink))
	}
	to := newSink()
	first := func(vectors []column.Vector) error {
		n := min(rows, vectors[0].Len)
		cut := make([]column.Vector, len(vectors))
		for i := range vectors {
			cut[i] = vectors[i].Slice(0, n)
		}
		if err := to(cut); err != nil {
			return err
		}
		rows -= n
		if rows == 0 {
			return errEnough
		}
		return nil
	}
	// One worker meets the rows in order.
	if err := session.Scan(ctx, t.content, 1, t.pick(columns), func() driver.Sink { return first }); err != nil && rows > 0 {
		return t.failure(ctx, err)
	}
	return nil
}

// failure names the table in a scan's error, without any password.
func (t *Table) failure(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure, ok := err.(Failure); ok { //nolint:errorlint // only one that nothing wraps names the part at fault
		return failure
	}
	for _, location := range t.content.Locations {
		err = locate.RedactError(err, location)
	}
	if locate.IsUnsupported(err) {
		err = fmt.Errorf("uses a Parquet encoding or codec that DuckDB does not read (%w); write it again with the writer's defaults", locate.Brief(err))
	}
	return Failure{Path: t.place(), Err: locate.Brief(err)}
}

// pick returns the columns at the given positions; with none, all of them.
func (t *Table) pick(positions []int) []Column {
	if len(positions) == 0 {
		return t.Columns
	}
	columns := make([]Column, len(positions))
	for i, position := range positions {
		if position >= 0 {
			columns[i] = t.Columns[position]
		} else {
			columns[i] = t.Columns[^position].AsWritten()
		}
	}
	return columns
}

// warnOfColumns tells of the close calls about the table's columns.
func (t *Table) warnOfColumns() {
	for _, c := range t.Columns {
		if c.Note.Text != "" {
			t.set.warn(t.place(), c.Note.Kind, fmt.Sprintf("column %q %s", c.Name, c.Note.Text))
		}
	}
}

// place names the table in a message.
func (t *Table) place() string { return t.content.Place(t.Path) }

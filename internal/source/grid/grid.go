// Package grid gives types to tables whose cells are text: CSV, JSON, spreadsheets, and what is copied out of other
// databases.
//
// A first pass over every row tallies, for each column, the readings that all of its cells allow. Decide picks one,
// and later passes convert by it. No type is guessed from a sample, so no late row can contradict one.
package grid

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Limits that every source of tables shares.
const (
	// MaxColumns bounds the columns of one table, nested fields included.
	MaxColumns = 20_000
	// MaxDepth bounds how deeply structs and lists nest.
	MaxDepth = 64
	// MaxRowBytes bounds one row of text.
	MaxRowBytes = 64 << 20
)

// ErrTooWide is the refusal of a table beyond MaxColumns.
var ErrTooWide = fmt.Errorf("has more columns than the limit of %d", MaxColumns)

// ErrEmpty is wrapped by the error for a file that has no columns.
var ErrEmpty = errors.New("is empty")

// A Mark says how a cell was written.
type Mark uint8

const (
	// Missing is a cell that is empty or absent.
	Missing Mark = iota
	// Bare text may spell a number, a date, a truth value or NULL.
	Bare
	// Quoted is like Bare. The quotes matter only where they set a value apart from a spelling of NULL.
	Quoted
	// Stored is a number by its format's own account, with a point for its decimal mark whatever the text around it has.
	Stored
	// String is text by its format's own account. It can be a date, since such formats have no other way to
	// write one, but never a number or NULL.
	String
	// Bytes need not be text at all.
	Bytes
)

// A Span is a stretch of a batch's data.
type Span struct{ Start, End uint32 }

// A Cell is where its text is, and how that was written. It has four fields, the most that Go keeps in registers.
type Cell struct {
	Span
	Mark Mark
	// Before and After count the bytes that were trimmed from its ends.
	Before uint8
	After  uint16
}

// A Strip is a batch's cells in one column.
type Strip struct {
	Cells []Cell
	// Ends is set for a column of lists: row i's elements end at Cells[Ends[i]].
	Ends []uint32
}

// A Batch is some rows of a sheet. It is valid until the sink that was given it returns.
type Batch struct {
	Data    []byte
	Rows    int
	Columns []Strip
	// Absent counts the last columns, in which no row of the batch has a field. They are there, with cells that are Missing.
	Absent int
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset(width int) {
	if cap(b.Columns) < width {
		b.Columns = make([]Strip, width)
	}
	b.Rows, b.Absent, b.Columns = 0, 0, b.Columns[:width]
	for i := range b.Columns {
		strip := &b.Columns[i]
		strip.Cells, strip.Ends = strip.Cells[:0], strip.Ends[:0]
	}
}

// MaxBatchRows is the size of a vector in DuckDB.
const MaxBatchRows = 2048

// BatchRows is the most rows for a batch of so many columns: a vector's, or as many cells as a cache holds.
func BatchRows(width int) int { return min(MaxBatchRows, max(64, 1<<16/max(1, width))) }

// A Sink takes batches, one at a time.
type Sink func(*Batch) error

// A Header describes one column of a sheet.
type Header struct {
	Name string
	List bool
	// Declared is the kind that a database states for the column, or Unknown.
	Declared Kind
	// Enforced says that the database holds values of that type, and that the cells only spell them.
	Enforced bool
	// Nest gives the text of a column that is nested in its file.
	Nest Nest
	// AsText, unless empty, gives the text of a column that DuckDB may take for another type, as SQL of TheRoot.
	AsText string
}

// A Sheet is a table of untyped cells that can be read any number of times.
type Sheet struct {
	Headers []Header
	Style   Style
	// Each passes every row to one of at most workers sinks. With one worker the rows come in order.
	Each func(ctx context.Context, workers int, newSink func() Sink) error
	// EachOf, if set, is Each for a later pass that looks only at some columns. The cells of the others mean nothing.
	EachOf func(ctx context.Context, workers int, columns []int, newSink func() Sink) error
	// Notes, if set, tells after a pass what was repaired, passed over or guessed.
	Notes func() []Note
}

// Names lists the names of the columns, with "" for one that has none.
func (s *Sheet) Names() []string {
	names := make([]string, len(s.Headers))
	for i, header := range s.Headers {
		names[i] = header.Name
	}
	return names
}

// A Style is what a sheet's format implies about the spelling of its cells.
type Style uint8

const (
	// Commas is text separated by commas, where a comma in a number groups digits.
	Commas Style = iota
	// Separators is text separated otherwise, where a comma in a number may be the decimal mark.
	Separators
	// Spreadsheet has numbers of its own, and text that people typed.
	Spreadsheet
	// Typed is a format with a NULL and numbers of its own.
	Typed
)

// Spread hands each job that next produces to one of at most workers goroutines, which newWorker sets up one at a
// time. A single job, the usual case for a small file, sets up only one.
func Spread[Job any](ctx context.Context, workers int, next func() (job Job, last bool, err error), newWorker func() func(Job) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	var mu sync.Mutex
	done, started := false, 1
	var run func() error
	// Workers take turns at next, so that reading overlaps the others' parsing without a queue of blocks.
	take := func(work *func(Job) error) (job Job, ok bool, err error) {
		mu.Lock()
		defer mu.Unlock()
		if done || groupCtx.Err() != nil {
			return job, false, groupCtx.Err()
		}
		done = true // stays so if next panics
		job, last, err := next()
		if err != nil {
			return job, false, err
		}
		if *work == nil {
			*work = newWorker()
		}
		done = last
		if !done && started < workers {
			started++
			group.Go(run)
		}
		return job, true, nil
	}
	run = func() (err error) {
		defer Recover(&err)
		var work func(Job) error
		for {
			job, ok, err := take(&work)
			if !ok {
				return err
			}
			if err := work(job); err != nil {
				return err
			}
		}
	}
	group.Go(run)
	return group.Wait()
}

// Recover turns a panic into an error when it is deferred. One that left a goroutine would kill the host.
func Recover(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("the reader failed, so the file may be damaged: %v", r)
	}
}

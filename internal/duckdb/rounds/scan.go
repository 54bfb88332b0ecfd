package rounds

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Table is one of the tables that a statement was written for.
type Table struct {
	// Name is for messages, and is the work's to set.
	Name    string
	Columns []Column

	run         *run
	number      int
	hasRows     bool         // when the statement began
	readIn      atomic.Int64 // the round of the last scan that ended, or 0
	isReadAgain atomic.Bool  // in a later round than the first
}

// A Column is a column as DESCRIBE gives it.
type Column struct{ Name, Type string }

// A Sink takes batches of rows, whose vectors last for one call.
type Sink = func(columns []column.Vector) error

// Scan passes the columns of the given numbers to sinks, in the next round. If rows is 0 it passes all rows, in no
// order, to sinks that are made one at a time and run in parallel. Otherwise it passes that many, in order, to one.
// No sink is running when it returns, and a sink's error is returned as it is.
func (t *Table) Scan(ctx context.Context, rows int, columns []int, newSink func() Sink) error {
	if rows > MostFirstRows {
		return fmt.Errorf("cannot read the first %d rows of a table, but only %d", rows, MostFirstRows)
	}
	s := &scan{reading: reading{t.number, firstRows}, columns: columns, newSink: newSink, rowsLeft: rows}
	if rows == 0 {
		s.reading.way = t.cheapestWay(columns)
	}
	s.ctx, s.end = context.WithCancelCause(ctx)
	defer context.AfterFunc(t.run.ctx, func() { s.end(t.run.ctx.Err()) })()
	t.run.ask(s)
	<-s.ctx.Done()
	s.feeding.Lock()
	defer s.feeding.Unlock()
	if err := context.Cause(s.ctx); !errors.Is(err, errComplete) {
		return err
	}
	if t.hasRows && !s.wasFed.Load() {
		return fmt.Errorf("%s gave rows when it was first read, and now gives none; if it is a stream that can be read only once, make a table of it first", t.Name)
	}
	if earlier := t.readIn.Swap(s.round); earlier != 0 && earlier != s.round {
		t.isReadAgain.Store(true)
	}
	return nil
}

// checkRepeatable reads a row of each table that has been read in one round only. The readings of a stream that can
// be read only once take rows from each other, and DuckDB 1.5 does not say so. It shows when the stream has run dry.
func checkRepeatable(ctx context.Context, tables []*Table) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, t := range tables {
		if t.hasRows && t.readIn.Load() != 0 && !t.isReadAgain.Load() {
			group.Go(func() error {
				return t.Scan(ctx, 1, nil, func() Sink { return func([]column.Vector) error { return nil } })
			})
		}
	}
	return group.Wait()
}

var errComplete = errors.New("the scan is complete")

// A scan is a call of Table.Scan that has not returned.
type scan struct {
	reading reading
	columns []int
	newSink func() Sink

	// ctx ends when the scan does, with errComplete or what stopped it as the cause.
	ctx context.Context
	end context.CancelCauseFunc
	// feeding is held for reading while a sink runs.
	feeding sync.RWMutex
	wasFed  atomic.Bool
	round   int64 // that serves it

	mutex    sync.Mutex
	idle     []Sink // those that no thread is using
	rowsLeft int    // of the first rows
}

// feed hands a batch, given as a struct of all the table's columns, to a sink.
func (s *scan) feed(rows *column.Vector) {
	s.feeding.RLock()
	defer s.feeding.RUnlock()
	if s.ctx.Err() != nil {
		return
	}
	s.wasFed.Store(true)
	err := threads.Guard(func() error {
		if s.reading.way == firstRows {
			return s.feedFirstRows(rows)
		}
		sink := s.takeSink()
		defer s.returnSink(sink)
		return sink(s.pick(rows))
	})
	if err != nil {
		s.end(err)
	}
}

func (s *scan) pick(rows *column.Vector) []column.Vector {
	vectors := make([]column.Vector, len(s.columns))
	for i, c := range s.columns {
		vectors[i] = rows.Field(c)
	}
	return vectors
}

func (s *scan) takeSink() Sink {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	last := len(s.idle) - 1
	if last < 0 {
		return s.newSink()
	}
	sink := s.idle[last]
	s.idle = s.idle[:last]
	return sink
}

func (s *scan) returnSink(sink Sink) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle = append(s.idle, sink)
}

// feedFirstRows holds the lock throughout. The batches come in order.
func (s *scan) feedFirstRows(rows *column.Vector) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.rowsLeft == 0 {
		return nil
	}
	if s.idle == nil {
		s.idle = []Sink{s.newSink()}
	}
	first := rows.Slice(0, min(rows.Len, s.rowsLeft))
	s.rowsLeft -= first.Len
	if err := s.idle[0](s.pick(&first)); err != nil || s.rowsLeft > 0 {
		return err
	}
	return errComplete
}

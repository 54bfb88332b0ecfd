package source

import (
	"context"
	"errors"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// IsProvisional reports whether the types of the table's columns are only a guess. See Options.GuessAbove.
func (t *Table) IsProvisional() bool { return t.isProvisional.Load() }

// ScanFirst is Scan of all columns, for a table that may be provisional. That one is no longer so afterwards: Columns
// has the final types, and wrong lists the columns whose values have to be scanned again. If it lists all, then even the
// number of rows may have been wrong. Other scans of the table wait for this one, and nothing else may
// look at its columns meanwhile. Without newSink it reads only the files that no scan of a table from Only has read.
func (t *Table) ScanFirst(ctx context.Context, newSink func() func(columns []column.Vector) error) (wrong []int, err error) {
	wasProvisional, wrong, err := t.scanIfProvisional(ctx, newSink)
	if !wasProvisional && newSink != nil {
		return nil, t.Scan(ctx, nil, newSink)
	}
	return wrong, err
}

// decideTypes reads a provisional table for its types alone.
func (t *Table) decideTypes(ctx context.Context) error {
	_, _, err := t.scanIfProvisional(ctx, func() driver.Sink { return func([]column.Vector) error { return nil } })
	return err
}

// scanIfProvisional makes the scan that decides the table's types, unless another call has made it.
func (t *Table) scanIfProvisional(ctx context.Context, newSink func() driver.Sink) (wasProvisional bool, wrong []int, err error) {
	t.firstScan.Lock()
	defer t.firstScan.Unlock()
	if !t.IsProvisional() {
		return false, nil, nil
	}
	var notes []driver.FileNote
	err = t.watch(ctx, newSink, func(watched func() driver.Sink) (err error) {
		if newSink == nil {
			watched = nil
		}
		wrong, notes, err = t.set.session.ScanFirst(ctx, t.content, t.Columns, watched)
		return err
	})
	if err == nil {
		t.lateNotes = notes
		t.isProvisional.Store(false)
	}
	_, hasFailed := errors.AsType[Failure](err)
	if err == nil || hasFailed {
		t.set.noteScanned(t)
	}
	return true, wrong, err
}

// DecideTypes makes the types of all columns final without waiting for a scan. A table that cannot be read moves to
// Failed, and it is an error if that leaves none.
func (s *Set) DecideTypes(ctx context.Context) error {
	for _, t := range s.Tables {
		err := t.decideTypes(ctx)
		failure, isFailure := errors.AsType[Failure](err)
		if isFailure {
			err = s.fail(failure.Path, failure.Err)
		}
		if err != nil {
			return err
		}
	}
	s.Tables = slices.DeleteFunc(s.Tables, (*Table).IsProvisional)
	if len(s.Tables) == 0 {
		return s.nothingRead()
	}
	return nil
}

// noteScanned tells of the close calls in the tables that were provisional, once the last has had its scan. Their order
// is then that of the tables, whichever ended first.
func (s *Set) noteScanned(t *Table) {
	s.mu.Lock()
	wasLast := s.unscanned[t] && len(s.unscanned) == 1
	delete(s.unscanned, t)
	s.mu.Unlock()
	for i := 0; wasLast && i < len(s.guessed); i++ {
		t := s.guessed[i]
		if t.IsProvisional() {
			continue // its scan failed
		}
		for _, note := range t.lateNotes {
			s.warn(note.Path, note.Kind, note.Text)
		}
		t.warnOfColumns()
	}
}

package source

import (
	"context"
	"errors"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// IsProvisional reports whether the types of the table's columns are only a guess. See Options.GuessAbove.
func (t *Table) IsProvisional() bool { return t.isProvisional }

// ScanFirst is Scan of all columns, for a table that may be provisional. That one is no longer so afterwards: Columns
// has the final types, and wrong lists the columns whose values have to be scanned again. If it lists all, then even the
// number of rows may have been wrong. No other call on the table may overlap this one.
func (t *Table) ScanFirst(ctx context.Context, newSink func() func(columns []column.Vector) error) (wrong []int, err error) {
	if !t.isProvisional {
		return nil, t.Scan(ctx, nil, newSink)
	}
	err = t.watch(ctx, newSink, func(watched func() driver.Sink) (err error) {
		wrong, t.lateNotes, err = t.set.session.ScanFirst(ctx, t.content, t.Columns, watched)
		return err
	})
	t.isProvisional = err != nil
	_, hasFailed := errors.AsType[Failure](err)
	if err == nil || hasFailed {
		t.set.noteScanned(t)
	}
	return wrong, err
}

// Settle reads the provisional tables for their types alone. Call it before any use of the set other than ScanFirst.
// A table that cannot be read moves to Failed.
func (s *Set) Settle(ctx context.Context) error {
	for _, t := range s.Tables {
		if !t.isProvisional {
			continue
		}
		_, err := t.ScanFirst(ctx, func() driver.Sink { return func([]column.Vector) error { return nil } })
		failure, isFailure := errors.AsType[Failure](err)
		if isFailure {
			err = s.fail(failure.Path, failure.Err)
		}
		if err != nil {
			return err
		}
	}
	s.Tables = slices.DeleteFunc(s.Tables, (*Table).IsProvisional)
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
		for _, note := range t.lateNotes {
			s.warn(note.Path, note.Kind, note.Text)
		}
		if !t.isProvisional {
			t.warnOfColumns()
		}
	}
}

package capi

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Scan runs a SELECT and hands its rows, in no order, to sinks that run in
// parallel on DuckDB's own threads, so nothing is copied or queued. Calls of
// newSink do not overlap, nor do those of one sink. The vectors last for one
// call. An error from a sink stops the scan, and is returned as it is.
func (db *Database) Scan(ctx context.Context, sql string, newSink func() func(columns []column.Vector) error) error {
	s, id := &scan{newSink: newSink}, rand.Int64()
	scans.Store(id, s)
	defer scans.Delete(id)
	_, err := db.Query(ctx, fmt.Sprintf("SELECT gbkmv_scan(%d, row(*COLUMNS(*))) FROM (%s\n)", id, sql))
	if s.err != nil {
		return s.err
	}
	return err
}

// scans maps the first argument of gbkmv_scan to its *scan.
var scans sync.Map

type scan struct {
	newSink func() func([]column.Vector) error
	mutex   sync.Mutex
	err     error
}

// scanAggregate is an aggregate because DuckDB gives each thread a state.
var scanAggregate = &Aggregate{
	Name: "gbkmv_scan", Overloads: [][]*Type{{BigInt, Any}}, Result: Boolean,
	New: func() State { return new(scanState) },
}

type scanState struct {
	scan *scan
	sink func([]column.Vector) error
}

func (s *scanState) Update(_ *Batch, args []column.Vector) error {
	if s.sink == nil {
		found, ok := scans.Load(args[0].Value(0))
		if !ok {
			return errors.New("this function is for gbkmv's own use")
		}
		s.scan = found.(*scan)
		s.scan.locked(func() { s.sink = s.scan.newSink() })
	}
	columns := make([]column.Vector, len(args[1].Children))
	for i := range columns {
		columns[i] = args[1].Field(i)
	}
	err := s.sink(columns)
	if err != nil {
		s.scan.locked(func() { s.scan.err = err })
	}
	return err
}

func (s *scan) locked(f func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f()
}

func (*scanState) Merge(State) error    { return nil }
func (*scanState) Result() (any, error) { return nil, nil }

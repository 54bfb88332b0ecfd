package tuples

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A Counter answers lists of questions in rounds, each of which scans a table at most once. It keeps its memory
// between rounds, and makes one at a time.
type Counter struct {
	// Memory is the most bytes of hashes to hold. Threads bounds the goroutines that count them, and ScansAtOnce the
	// tables that are read together. All must be positive.
	Memory               int64
	Threads, ScansAtOnce int
	// Watch has the values that Compare reports wherever they are orphans.
	Watch hashset.Set

	mu   sync.Mutex
	free [][]uint64 // blocks
}

// A reader is one use of a scan.
type reader struct {
	table   *Table
	columns []int
	// newSink is called once for each of the scan's threads.
	newSink func() func(*batch)
	// satisfied, unless nil, says that the reader needs no more rows.
	satisfied func() bool
}

// readerOf hands a side's tuples to a sink for each thread.
func readerOf(s Side, newSink func() func(tuples []uint64)) reader {
	return reader{table: s.Table, columns: s.needs(), newSink: func() func(*batch) {
		sink := newSink()
		return func(b *batch) { b.tuples(s, func(tuples []uint64, _ *column.Vector) { sink(tuples) }) }
	}}
}

var errSatisfied = errors.New("no more rows are needed")

// round serves all the readers of a table from one scan, and scans several tables at once.
func (c *Counter) round(ctx context.Context, readers []reader) error {
	byTable := groups(len(readers), func(i int) *Table { return readers[i].table })
	return Parallel(ctx, len(byTable), c.ScansAtOnce, func(ctx context.Context, t int) error {
		var own []reader
		var columns []int
		for _, i := range byTable[t] {
			own, columns = append(own, readers[i]), append(columns, readers[i].columns...)
		}
		slices.Sort(columns)
		columns = slices.Compact(columns)
		err := own[0].table.Scan(ctx, columns, func() func([]column.Vector) error {
			b, sinks := newBatch(columns), make([]func(*batch), len(own))
			for i, r := range own {
				sinks[i] = r.newSink()
			}
			return func(vectors []column.Vector) error {
				b.load(vectors)
				for _, sink := range sinks {
					sink(b)
				}
				if slices.ContainsFunc(own, func(r reader) bool { return r.satisfied == nil || !r.satisfied() }) {
					return nil
				}
				return errSatisfied
			}
		})
		if errors.Is(err, errSatisfied) {
			return nil
		}
		return err
	})
}

// groups sorts the numbers below n by their keys, in the order in which the keys first come.
func groups[K comparable](n int, key func(i int) K) (grouped [][]int) {
	places := map[K]int{}
	for i := range n {
		k := key(i)
		at, ok := places[k]
		if !ok {
			at, places[k], grouped = len(grouped), len(grouped), append(grouped, nil)
		}
		grouped[at] = append(grouped[at], i)
	}
	return grouped
}

// Parallel does jobs 0 to jobs-1 on up to workers goroutines. The first error or panic ends the work.
func Parallel(ctx context.Context, jobs, workers int, do func(ctx context.Context, job int) error) error {
	if jobs == 1 {
		return do(ctx, 0)
	}
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(jobs, workers) {
		group.Go(func() error {
			return threads.Guard(func() (err error) {
				for job := int(next.Add(1)) - 1; job < jobs && err == nil; job = int(next.Add(1)) - 1 {
					err = context.Cause(ctx)
					if err == nil {
						err = do(ctx, job)
					}
				}
				return err
			})
		})
	}
	return group.Wait()
}

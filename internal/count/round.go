package count

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A reader is one use of a table's rows.
type reader struct {
	table   *table
	columns []side.Column
	// hashesDo says that the reader can do without values, and so be served from held rows.
	hashesDo bool
	// leads puts the reader first at each batch, so that the others can use the hashes that it asks for.
	leads bool
	// firstRows, unless 0, is all that the reader needs.
	firstRows int
	// newSink is called once for each thread, with the batch that the thread will refill before each call of the sink.
	newSink func(b *batch) (sink func())
	// isSatisfied, if set, says that the reader needs no more rows.
	isSatisfied func() bool
	// finish, if set, is called after the last batch.
	finish func() error
}

// A trip is the readers that share one pass over a table.
type trip struct {
	table     *table
	isHeld    bool
	firstRows int
}

// round serves the readers. It works on several tables at once, since a small one cannot keep all threads busy.
func (c *Local) round(ctx context.Context, step string, readers []*reader) error {
	var held, scanned []trip
	sharing := map[trip][]*reader{}
	for _, r := range readers {
		t := trip{r.table, r.hashesDo && r.table.holds(r.columns), r.firstRows}
		switch {
		case sharing[t] != nil:
		case t.isHeld:
			held = append(held, t)
		default:
			scanned = append(scanned, t)
		}
		sharing[t] = append(sharing[t], r)
	}
	err := threads.Parallel(ctx, len(held), c.limits.Threads, func(ctx context.Context, i int) error {
		return c.serve(ctx, held[i], sharing[held[i]])
	})
	if err != nil {
		return err
	}
	bytes := func(i int) int64 { return scanned[i].table.layout.Bytes }
	return c.eachScan(ctx, step, len(scanned), bytes, func(ctx context.Context, i int) error {
		return c.serve(ctx, scanned[i], sharing[scanned[i]])
	})
}

// eachScan starts with the largest table, so that none is left to the end.
func (c *Local) eachScan(ctx context.Context, step string, scans int, bytes func(i int) int64, scan func(ctx context.Context, i int) error) error {
	order := make([]int, scans)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(bytes(b), bytes(a)) })
	var mutex sync.Mutex
	done := 0
	return threads.Parallel(ctx, scans, c.limits.ScansAtOnce, func(ctx context.Context, i int) error {
		err := scan(ctx, order[i])
		mutex.Lock()
		defer mutex.Unlock()
		done++
		if c.limits.Progress != nil {
			c.limits.Progress(step, done, scans)
		}
		return err
	})
}

var errSatisfied = errors.New("no more rows are needed")

// serve makes one trip.
func (c *Local) serve(ctx context.Context, t trip, readers []*reader) error {
	var err error
	if t.isHeld {
		err = c.replay(ctx, t, readers)
	} else {
		err = t.scan(ctx, readers)
	}
	if err != nil && !errors.Is(err, errSatisfied) {
		return err
	}
	return finish(readers)
}

func finish(readers []*reader) error {
	for _, r := range readers {
		if r.finish == nil {
			continue
		}
		if err := r.finish(); err != nil {
			return err
		}
	}
	return nil
}

// feeder returns a thread's batch, and the function that hands it to all readers.
func feeder(plan *batchPlan, readers []*reader) (*batch, func() error) {
	b := newBatch(plan)
	var sinks []func()
	for _, r := range readers {
		if r.leads {
			sinks = slices.Insert(sinks, 0, r.newSink(b))
		} else {
			sinks = append(sinks, r.newSink(b))
		}
	}
	wantsMore := func(r *reader) bool { return r.isSatisfied == nil || !r.isSatisfied() }
	return b, func() error {
		for _, sink := range sinks {
			sink()
		}
		if slices.ContainsFunc(readers, wantsMore) {
			return nil
		}
		return errSatisfied
	}
}

// sinksOf makes the sinks of a scan for the readers, and counts the rows that they are given.
func sinksOf(plan *batchPlan, readers []*reader, rows *atomic.Int64) func() Sink {
	return func() Sink {
		b, feed := feeder(plan, readers)
		return func(vectors []column.Vector) error {
			rows.Add(int64(vectors[0].Len))
			b.load(vectors)
			return feed()
		}
	}
}

// scan fails if the table no longer has the rows that its first scan saw.
func (t trip) scan(ctx context.Context, readers []*reader) error {
	var rows atomic.Int64
	plan := t.table.plan(readers)
	if t.firstRows > 0 {
		return t.table.scanner.Head(ctx, t.firstRows, plan.cells, sinksOf(plan, readers, &rows))
	}
	if t.table.packed.has(plan.cells) {
		return t.table.packed.scan(ctx, plan.cells, sinksOf(plan, readers, &rows))
	}
	err := t.table.scanner.Scan(ctx, plan.cells, sinksOf(plan, readers, &rows))
	if err == nil && rows.Load() != t.table.rows {
		return fmt.Errorf("%s changed while it was being read: it had %d rows and now has %d", t.table.layout.Path, t.table.rows, rows.Load())
	}
	return err
}

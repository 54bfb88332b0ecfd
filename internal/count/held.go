package count

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// batchRows is the size of a batch of held rows.
const batchRows = 2048

// holders returns readers that keep the rows of the sides' columns, from the smallest table up while there is room.
func (c *Local) holders(sides []side.Side) (readers []*reader, err error) {
	byTable := map[*table]*reader{}
	for _, s := range sides {
		t, err := c.find(s.Table, s.Needs()...)
		if err != nil {
			return nil, err
		}
		if byTable[t] == nil {
			byTable[t] = &reader{table: t}
			readers = append(readers, byTable[t])
		}
		for _, col := range s.Needs() {
			if !slices.Contains(byTable[t].columns, col) {
				byTable[t].columns = append(byTable[t].columns, col)
			}
		}
	}
	bytes := func(r *reader) int64 { return 8 * r.table.rows * int64(len(r.columns)) }
	slices.SortStableFunc(readers, func(a, b *reader) int { return cmp.Compare(bytes(a), bytes(b)) })
	return slices.DeleteFunc(readers, func(r *reader) bool {
		if r.table.holds(r.columns) || bytes(r) > c.spare.Load() {
			return true
		}
		c.spare.Add(-bytes(r))
		r.hold()
		return false
	}), nil
}

// hold has the reader keep its columns' rows, in place of those that the table held.
func (r *reader) hold() {
	var mutex sync.Mutex
	held := make([]side.Hashes, len(r.columns))
	for i := range held {
		held[i].Rows = make([]uint64, 0, r.table.rows)
	}
	r.newSink = func(b *batch) func() {
		return func() {
			for _, c := range r.columns {
				b.hash(b.place[c])
			}
			mutex.Lock()
			defer mutex.Unlock()
			for i, c := range r.columns {
				more := b.hash(b.place[c])
				held[i].Rows = append(held[i].Rows, more.Rows...)
				held[i].HasNull = held[i].HasNull || more.HasNull
			}
		}
	}
	r.finish = func() error {
		r.table.held = map[side.Column]side.Hashes{}
		for i, c := range r.columns {
			r.table.held[c] = held[i]
		}
		return nil
	}
}

// replay hands held rows to the readers, as a scan would. For a reader of the first rows it picks a few batches from
// all over the table.
func (c *Local) replay(ctx context.Context, t trip, readers []*reader) error {
	const fewestBatches = 8 // that pay for a thread's own state for every reader
	const mostPicked = 16
	rows := int(t.table.rows)
	batches := (rows + batchRows - 1) / batchRows
	workers := min(c.limits.Threads, batches/fewestBatches+1)
	step := workers
	if t.firstRows > 0 {
		workers = 1
		step = batches/mostPicked + 1
	}
	plan := t.table.plan(readers)
	own := make([]*batch, workers)
	feeds := make([]func() error, workers)
	for i := range workers {
		own[i], feeds[i] = feeder(plan, readers)
	}
	return threads.Parallel(ctx, workers, workers, func(ctx context.Context, worker int) error {
		for from := worker * batchRows; from < rows; from += step * batchRows {
			for i, col := range plan.columns {
				all := t.table.held[col]
				own[worker].hashes[i] = side.Hashes{Rows: all.Rows[from:min(rows, from+batchRows)], HasNull: all.HasNull}
			}
			if err := cmp.Or(context.Cause(ctx), feeds[worker]()); err != nil {
				return err
			}
		}
		return nil
	})
}

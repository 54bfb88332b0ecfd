package inclusion

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A head is the hashes of some of a table's rows, by slot. A table that is whole in it is not read again.
type head struct {
	batches []rowHashes
	isWhole bool
}

// headRows is how much is held of a table that does not fit in memory.
const headRows = 2048

// readHeads reads the columns of the candidates. Tables are held whole, from the smallest up, while they fit a quarter
// of the memory.
func (c *Catalog) readHeads(ctx context.Context, candidates []*Wide) error {
	var columns []*Column
	listed, bytes := map[*Column]bool{}, map[*Table]int64{}
	for _, w := range candidates {
		for _, p := range w.Parts {
			for _, col := range [2]*Column{p.From, p.To} {
				if !listed[col] {
					listed[col], columns = true, append(columns, col)
					bytes[col.Table] += 8 * col.Table.Rows
				}
			}
		}
	}
	room := c.Options.Memory / 4
	for _, t := range slices.SortedStableFunc(slices.Values(c.Tables), func(a, b *Table) int { return cmp.Compare(bytes[a], bytes[b]) }) {
		room -= bytes[t]
		t.head = &head{isWhole: room >= 0 || t.Rows <= headRows}
	}
	return eachTableOf(ctx, c, "Sampling", columns, tableOfColumn, func(ctx context.Context, t *Table, columns []*Column) error {
		var mutex sync.Mutex
		newSink := func() sink {
			var hasher column.Hasher
			return func(vectors []column.Vector) error {
				batch := make(rowHashes, t.Slots())
				for i, col := range columns {
					batch[col.Slot].set(&hasher, &vectors[i])
				}
				mutex.Lock()
				defer mutex.Unlock()
				t.head.batches = append(t.head.batches, batch)
				return nil
			}
		}
		if t.head.isWhole {
			return t.rescan(ctx, slotsOf(columns), newSink)
		}
		return t.Head(ctx, headRows, slotsOf(columns), newSink)
	})
}

func (c *Catalog) dropHeads() {
	for _, t := range c.Tables {
		t.head = nil
	}
}

// sampleSides is scanSides for a few batches from all over the head.
func (h *head) sampleSides(ctx context.Context, sides []*side, take sideSink) error {
	const mostBatches = 16
	return h.feed(ctx, 0, len(h.batches)/mostBatches+1, sides, math.MaxUint64, take)
}

// scanSides is Catalog.scanSides for the rows of the head.
func (h *head) scanSides(ctx context.Context, workers int, sides []*side, limit uint64, newSink func() sideSink) error {
	const fewestBatches = 8 // that pay for a worker's own state for every side
	workers = min(workers, len(h.batches)/fewestBatches+1)
	group, ctx := errgroup.WithContext(ctx)
	for first := range workers {
		take := newSink()
		group.Go(func() error {
			return threads.Guard(func() error { return h.feed(ctx, first, workers, sides, limit, take) })
		})
	}
	return group.Wait()
}

// feed passes on every step'th batch, from the first.
func (h *head) feed(ctx context.Context, first, step int, sides []*side, limit uint64, take sideSink) error {
	var tuples []uint64
	for at := first; at < len(h.batches) && ctx.Err() == nil; at += step {
		for i, s := range sides {
			tuples = h.batches[at].tuples(tuples, s.slots, limit)
			take(i, tuples)
		}
	}
	return context.Cause(ctx)
}

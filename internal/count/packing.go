package count

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// mostPacked is how many columns of a table are packed.
const mostPacked = 4

// A packing keeps, from the first scan of a table whose first column is no key, the rows of its first few columns of
// integers or dates without NULLs. Its composite keys and references are likely to be among those, and questions about
// them then take no scan. It gives up when half of the memory to spare is taken.
type packing struct {
	room     *atomic.Int64
	reserved int64 // of room, for others
	workers  int

	mutex sync.Mutex
	// positions are those of the columns, which the first batch decides. One that turns out not to pack is lost.
	positions, lost []int
	isDecided       bool
	batches         [][]column.Packed
	bytes           int64
}

// packer is a reader for the table's first scan.
func (c *Local) packer(t *table) *reader {
	p := &packing{room: &c.spare, reserved: c.limits.Memory / 4, workers: c.limits.Threads}
	t.packed = p
	r := &reader{table: t, columns: t.sampledColumns()}
	r.newSink = func(b *batch) func() {
		places := map[int]int{} // by position
		for _, col := range r.columns {
			places[t.position[col.Name]] = b.place[col]
		}
		return func() {
			if positions := p.choose(b, r); positions != nil {
				p.add(positions, func(position int) (column.Packed, bool) { return b.scratch.Pack(&b.vectors[places[position]]) })
			}
		}
	}
	r.finish = func() error {
		if t.rows <= catalog.MostSampled { // its sample has every row
			p.release()
		}
		return nil
	}
	return r
}

// choose returns the positions of the columns to pack, or nil.
func (p *packing) choose(b *batch, r *reader) []int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.isDecided {
		return p.positions
	}
	p.isDecided = true
	rows := b.vectors[0].Len
	if rows < batchRows/4 || new(hashset.Set).Refill(b.hash(b.place[r.columns[0]]).Rows).Len() == rows {
		return nil
	}
	for _, col := range r.columns {
		if _, ok := b.scratch.Pack(&b.vectors[b.place[col]]); ok && len(p.positions) < mostPacked {
			p.positions = append(p.positions, r.table.position[col.Name])
		}
	}
	if len(p.positions) < 2 {
		p.positions = nil
	}
	return p.positions
}

// add packs a batch.
func (p *packing) add(positions []int, pack func(position int) (column.Packed, bool)) {
	batch := make([]column.Packed, len(positions))
	var lost []int
	var bytes int64
	for i, position := range positions {
		var ok bool
		if batch[i], ok = pack(position); !ok {
			lost = append(lost, position)
		}
		bytes += batch[i].Bytes()
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, position := range lost {
		if !slices.Contains(p.lost, position) {
			p.lost = append(p.lost, position)
		}
	}
	p.batches = append(p.batches, batch)
	p.bytes += bytes
	if p.room.Add(-bytes) < p.reserved || len(p.positions)-len(p.lost) < 2 {
		p.release()
	}
}

// release needs the mutex during the scan.
func (p *packing) release() {
	if p != nil {
		p.room.Add(p.bytes)
		p.positions, p.batches, p.bytes = nil, nil, 0
	}
}

func (p *packing) has(cells []Cells) bool {
	return p != nil && len(cells) > 0 && !slices.ContainsFunc(cells, func(c Cells) bool {
		return c.AsWritten || !slices.Contains(p.positions, c.Position) || slices.Contains(p.lost, c.Position)
	})
}

// scan is a Scanner's Scan, for cells that the packing has.
func (p *packing) scan(ctx context.Context, cells []Cells, newSink func() Sink) error {
	sinks := make([]Sink, p.workers)
	for i := range sinks {
		sinks[i] = newSink()
	}
	var next atomic.Int64
	return threads.Parallel(ctx, p.workers, p.workers, func(ctx context.Context, worker int) error {
		vectors, buffers := make([]column.Vector, len(cells)), make([][]uint64, len(cells))
		for at := next.Add(1) - 1; at < int64(len(p.batches)); at = next.Add(1) - 1 {
			for i, c := range cells {
				vectors[i] = p.batches[at][slices.Index(p.positions, c.Position)].Unpack(&buffers[i])
			}
			if err := cmp.Or(context.Cause(ctx), sinks[worker](vectors)); err != nil {
				return err
			}
		}
		return nil
	})
}

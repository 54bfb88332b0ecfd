package count

import (
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

var runWriters = sync.Pool{New: func() any { return new(bag.RunWriter) }}

// lister sends a side's tuples whenever a thread has too many, so its memory does not grow with the piece. Tuples that
// the piece has kept are sent at once, and need no reader.
func (w *shift) lister(at int, s side.Side) *reader {
	task := &w.order.Tasks[at]
	if tuples := w.table.proven[s.ID()]; tuples != nil && task.Hashes == nil {
		w.list(at, tuples, tuples.Size())
		return nil
	}
	if col := s.Columns[0]; s.IsWholeColumn() && w.table.kept[col] != nil && task.Hashes == nil && task.Depth != Orphans {
		w.list(at, w.table.kept[col], w.table.facts[col].Values())
		return nil
	}
	flush := func(packers ...*bag.Packer) {
		tuples := bag.Pack(packers...)
		w.list(at, tuples, tuples.Size())
		tuples.Recycle()
	}
	var wanted hashset.Set
	wanted.AddBelow(task.Hashes, math.MaxUint64)
	var packers []*bag.Packer
	r := &reader{table: w.table, columns: s.Needs()}
	r.newSink = func(b *batch) func() {
		own := new(bag.Packer)
		packers = append(packers, own)
		return b.tuplesOf(s, math.MaxUint64, true, func(tuples []uint64) {
			if wanted.Len() > 0 {
				tuples = slices.DeleteFunc(tuples, func(h uint64) bool { return !wanted.Has(h) })
			}
			own.Add(tuples)
			if own.Size() >= w.runSize {
				flush(own)
			}
		})
	}
	r.finish = func() error {
		flush(packers...)
		return nil
	}
	return r
}

// list sends the tuples of so many rows. It leaves any error to the shift, which keeps it.
func (w *shift) list(at int, tuples *bag.Bag, rows int64) {
	writer := runWriters.Get().(*bag.RunWriter)
	defer runWriters.Put(writer)
	writer.Ranges = w.order.Ranges
	writer.KeepsRepeats = w.order.Tasks[at].Depth == Orphans
	writer.Emit = func(within int, run []byte) error { return w.send(at, within, run) }
	_ = writer.Write(tuples, rows)
	writer.Emit = nil
}

package count

import (
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// shortRun tuples are dealt within the processor's cache.
const shortRun = 1 << 16

var packers = sync.Pool{New: func() any { return new(bag.Packer) }}

// A listing is the tuples of one task that one thread has not yet sent.
type listing struct {
	*shift
	task    int
	pending []uint64
	// isJudged says that the first tuples have shown whether it pays to gather many and drop their repeats.
	isJudged, seldomRepeats bool
}

// lister sends a side's tuples as they come, so its memory does not grow with the piece.
func (w *shift) lister(task int, s side.Side) *reader {
	var wanted hashset.Set
	wanted.AddBelow(w.order.Tasks[task].Hashes, math.MaxUint64)
	var threads []*listing
	r := &reader{table: w.table, columns: s.Needs()}
	r.newSink = func(b *batch) func() {
		// Runs that cross a network are worth packing in any case.
		own := &listing{shift: w, task: task, isJudged: w.order.Ranges > 0}
		threads = append(threads, own)
		return b.tuplesOf(s, math.MaxUint64, true, func(tuples []uint64) {
			if wanted.Len() > 0 {
				tuples = slices.DeleteFunc(tuples, func(h uint64) bool { return !wanted.Has(h) })
			}
			own.add(tuples)
		})
	}
	r.finish = func() error {
		for _, own := range threads {
			own.flush()
			own.pending = nil
		}
		return nil
	}
	return r
}

func (l *listing) add(tuples []uint64) {
	after := len(l.pending) + len(tuples)
	if after > shortRun && !l.isJudged {
		packer := packers.Get().(*bag.Packer)
		defer packers.Put(packer)
		l.isJudged = true
		l.seldomRepeats = 10*packer.Distinct(l.pending) > 9*len(l.pending)
	}
	if after > l.runSize || after > shortRun && l.seldomRepeats {
		l.flush()
	} else if after > cap(l.pending) {
		l.pending = slices.Grow(l.pending, min(3*cap(l.pending), l.runSize-len(l.pending)))
	}
	l.pending = append(l.pending, tuples...)
}

// flush leaves any error to the shift, which keeps it.
func (l *listing) flush() {
	if len(l.pending) == 0 {
		return
	}
	packer := packers.Get().(*bag.Packer)
	defer packers.Put(packer)
	if l.seldomRepeats {
		_ = l.send(l.task, 0, packer.List(l.pending))
	} else {
		_ = packer.Pack(l.pending, l.order.Ranges, func(within int, run []byte) error { return l.send(l.task, within, run) })
	}
	l.pending = l.pending[:0]
}

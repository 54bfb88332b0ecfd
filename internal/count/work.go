package count

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// An Emitter takes the parts that Work makes. within is the range of a run of tuples. Calls do not overlap, and must not
// keep the bytes.
type Emitter func(task, within int, part []byte) error

// A shift is the work on one piece.
type shift struct {
	counter *Local
	table   *table
	order   Order
	rows    atomic.Int64
	// runSize is how many tuples a thread gathers for one task before it packs them.
	runSize int

	mutex sync.Mutex
	emit  Emitter
	err   error // the first of emit's
}

// Work carries out an order on a piece, in one scan. A task of tuples has any number of parts, and any other has one.
func Work(ctx context.Context, piece Scanner, order Order, limits Limits, emit Emitter) error {
	w := &shift{counter: NewLocal(limits), table: newTable(piece), order: order, emit: emit}
	w.counter.tables[order.Table] = w.table
	w.counter.spare.Store(0) // no later question could use the hashes that a first scan keeps
	limits = w.counter.limits
	w.runSize = int(min(max(limits.Memory/int64(32*limits.Threads*len(order.Tasks)), 1<<14), 1<<20))
	if order.Tasks[0].Kind == outlineTask {
		return w.outline(ctx)
	}
	var readers []*reader
	for i := range order.Tasks {
		more, err := w.readersOf(i)
		if err != nil {
			return err
		}
		readers = append(readers, more...)
	}
	plan := w.table.plan(readers)
	var err error
	if order.FirstRows > 0 {
		err = piece.Head(ctx, order.FirstRows, plan.cells, sinksOf(plan, readers, &w.rows))
	} else {
		err = piece.Scan(ctx, plan.cells, sinksOf(plan, readers, &w.rows))
	}
	if err != nil && !errors.Is(err, errSatisfied) {
		return err
	}
	return cmp.Or(finish(readers), w.err)
}

func (w *shift) outline(ctx context.Context) error {
	var positions []int
	for _, c := range w.order.Tasks[0].Side.Columns {
		positions = append(positions, w.table.position[c.Name])
	}
	part, err := w.table.scanner.(Outliner).Outline(ctx, positions)
	if err != nil {
		return err
	}
	return w.emit(0, 0, part)
}

func (w *shift) send(task, within int, part []byte) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.err == nil {
		w.err = w.emit(task, within, part)
	}
	return w.err
}

// readersOf returns readers that send the task's parts when they have finished.
func (w *shift) readersOf(at int) (readers []*reader, err error) {
	c, task := w.counter, &w.order.Tasks[at]
	s := task.Side
	s.Table = w.order.Table
	if _, err := c.find(s.Table, s.Needs()...); err != nil {
		return nil, err
	}
	var found finding
	var r *reader
	switch task.Kind {
	case tuplesTask:
		return []*reader{w.lister(at, s)}, nil
	case factsTask:
		readers, r = w.describers(task, &found)
	case profileTask:
		c.detail = task.Detail
		found.facts = &catalog.Table{Columns: make([]*catalog.Column, 1)}
		r = c.describer(w.table, s.Columns[0], w.order.FirstRows, &found.facts.Columns[0])
	case sampleTask:
		sampler := catalog.NewSamplerBy(task.Size, len(w.table.sampledColumns()))
		r = w.table.sampler(sampler)
		r.finish = func() error {
			found.rows = sampler.Rows()
			return nil
		}
	case integersTask:
		r = w.integerLister(s, &found)
	case probeTask:
		r, err = c.prober(Probe{s, task.Hashes}, &found.hashes)
	case sketchTask:
		r, err = c.sketcher(Sketch{Side: s, Size: task.Size}, &found.sketch)
	case lookupTask:
		r, err = c.speller(Lookup{s, task.Hashes}, &found.cells)
	case translationTask:
		r, err = c.translator(Translation{s.Table, s.Columns[0], task.Hashes}, &found.hashes)
	default:
		err = fmt.Errorf("there is no task of the kind %d", task.Kind)
	}
	if err != nil {
		return nil, err
	}
	inner := *r
	r.finish = func() error {
		if err := finish([]*reader{&inner}); err != nil {
			return err
		}
		part, err := found.bytes()
		if err != nil {
			return err
		}
		return w.send(at, 0, part)
	}
	return append(readers, r), nil
}

// describers returns the readers of a task of facts. The last must finish after the others. A sampler that guessed
// wrongly leaves the facts without a sample, since a piece may be a stream that cannot be read again.
func (w *shift) describers(task *Task, found *finding) (readers []*reader, last *reader) {
	t := w.table
	w.counter.detail = task.Detail
	facts := &catalog.Table{Columns: make([]*catalog.Column, len(t.layout.Headings)), Written: make([]*catalog.Column, len(task.Side.Columns))}
	for i, h := range t.layout.Headings {
		readers = append(readers, w.counter.describer(t, side.Column{Name: h.Name}, 0, &facts.Columns[i]))
	}
	for i, col := range task.Side.Columns {
		readers = append(readers, w.counter.describer(t, col, 0, &facts.Written[i]))
	}
	last = &reader{table: t, newSink: func(*batch) func() { return func() {} }}
	var sampler *catalog.Sampler
	if columns := len(t.sampledColumns()); task.Detail.Sample && columns > 0 {
		sampler = catalog.NewSampler(columns)
		last = t.sampler(sampler)
	}
	last.finish = func() error {
		facts.Rows = w.rows.Load()
		found.facts = facts
		if sampler != nil {
			found.facts, _ = sampler.Finish(facts)
		}
		return nil
	}
	return readers, last
}

func (w *shift) integerLister(s side.Side, found *finding) *reader {
	var parts []*roaring64.Bitmap
	r := &reader{table: w.table, columns: s.Columns}
	r.newSink = func(b *batch) func() {
		own := roaring64.New()
		parts = append(parts, own)
		return b.tuplesOf(s, math.MaxUint64, false, func(hashes []uint64) {
			for _, hash := range hashes {
				own.Add(uint64(canon.Unhash(hash)))
			}
		})
	}
	r.finish = func() error {
		found.integers = roaring64.FastOr(parts...)
		return nil
	}
	return r
}

// A stub is a table without rows.
type stub struct{ Scanner }

func (stub) Scan(context.Context, []Cells, func() Sink) error { return nil }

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
	"github.com/gbkmv/gbkmv/sketchcore"
)

// An Emitter takes the parts that Work makes. within is the range of a run of tuples. Calls do not overlap, and must not
// keep the bytes.
type Emitter func(task, within int, part []byte) error

// A Piece is some rows of a table, and what the orders so far have left in memory to spare later ones a scan.
type Piece struct {
	counter *Local
	table   *table
}

// NewPiece returns a piece that holds up to so many bytes between orders, beside its sketches.
func NewPiece(scanner Scanner, spare int64) *Piece {
	return &Piece{NewLocal(Limits{Memory: 2*spare + 1}), newTable(scanner)}
}

// Reopen has the piece's rows read by another scanner, which gives the same values.
func (p *Piece) Reopen(scanner Scanner) {
	p.table.scanner = scanner
	p.table.layout = scanner.Layout()
}

// A shift is the work on one order.
type shift struct {
	*Piece
	order Order
	rows  atomic.Int64
	// runSize is how many tuples a thread gathers for one task before it packs them.
	runSize int64

	mutex sync.Mutex
	emit  Emitter
	err   error // the first of emit's
}

// Work carries out the only order that a piece is given.
func Work(ctx context.Context, piece Scanner, order Order, limits Limits, emit Emitter) error {
	return NewPiece(piece, 0).Work(ctx, order, limits, emit)
}

// Work carries out an order, in one scan unless it asks for counts. A task of tuples has any number of parts, and any
// other has one. Calls must not overlap.
func (p *Piece) Work(ctx context.Context, order Order, limits Limits, emit Emitter) error {
	w := &shift{Piece: p, order: order, emit: emit}
	p.counter.tables[order.Table] = p.table
	if order.Tasks[0].Kind == outlineTask {
		return w.outline(ctx)
	}
	limits = NewLocal(Limits{Memory: limits.Memory, Threads: limits.Threads}).limits
	w.runSize = min(max(limits.Memory/int64(16*limits.Threads*len(order.Tasks)), 1<<14), 1<<22)
	if order.Tasks[0].IsFacts() {
		limits.Memory = p.counter.limits.Memory // which bounds what the scan keeps
	}
	p.counter.limits = limits
	questions, places := order.counts()
	if err := p.learn(ctx, questions); err != nil {
		return err
	}
	var readers []*reader
	for i := range order.Tasks {
		more, err := w.readersOf(i)
		if err != nil {
			return err
		}
		readers = append(readers, more...)
	}
	if p.table.rows < 0 || order.FirstRows > 0 || order.Tasks[0].IsFacts() {
		return cmp.Or(w.scan(ctx, readers), w.err)
	}
	answers, err := p.counter.overlaps(ctx, "", questions, readers)
	for i := 0; err == nil && i < len(answers); i++ {
		err = w.report(places[i], &finding{counts: answers[i].Parent})
	}
	return cmp.Or(err, w.err)
}

// counts returns the tasks of counts as questions, and their places.
func (o *Order) counts() (questions []Overlap, places []int) {
	for i, task := range o.Tasks {
		if task.Kind == countsTask {
			task.Side.Table = o.Table
			questions = append(questions, Overlap{Parent: task.Side, Depth: task.Depth})
			places = append(places, i)
		}
	}
	return questions, places
}

// learn gives the piece the facts that counting is planned by, if it has not kept them.
func (p *Piece) learn(ctx context.Context, questions []Overlap) error {
	var readers []*reader
	isRead := map[string]bool{}
	for _, q := range questions {
		for _, col := range q.Parent.Columns {
			if (p.table.rows < 0 || p.table.plain(col) == nil) && !isRead[col.Name] {
				isRead[col.Name] = true
				readers = append(readers, p.counter.describer(p.table, side.Column{Name: col.Name}, 0, new(*catalog.Column)))
			}
		}
	}
	if readers == nil {
		return nil
	}
	p.counter.detail = catalog.Detail{K: sketchcore.DefaultK}
	return p.table.scanAndCount(ctx, readers)
}

// scan serves the readers of a piece whose rows need not have been counted.
func (w *shift) scan(ctx context.Context, readers []*reader) (err error) {
	if len(readers) == 0 {
		return nil
	}
	plan := w.table.plan(readers)
	if w.order.FirstRows > 0 {
		err = w.table.scanner.Head(ctx, w.order.FirstRows, plan.cells, sinksOf(plan, readers, &w.rows))
	} else {
		err = w.table.scanner.Scan(ctx, plan.cells, sinksOf(plan, readers, &w.rows))
	}
	if err != nil && !errors.Is(err, errSatisfied) {
		return err
	}
	if w.order.Tasks[0].IsFacts() {
		w.table.rows = w.rows.Load()
	}
	return finish(readers)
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

func (w *shift) report(task int, found *finding) error {
	part, err := found.bytes()
	if err != nil {
		return err
	}
	return w.send(task, 0, part)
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
		if r = w.lister(at, s); r != nil {
			readers = append(readers, r)
		}
		return readers, nil
	case countsTask:
		return nil, nil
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
	if r == nil {
		return nil, w.report(at, &found)
	}
	inner := *r
	r.finish = func() error {
		if err := finish([]*reader{&inner}); err != nil {
			return err
		}
		return w.report(at, &found)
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
		if w.counter.spare.Load() > 0 {
			readers = append(readers, w.counter.packer(t))
		}
	}
	last.finish = func() error {
		facts.Rows = t.rows
		w.shed()
		found.facts = facts
		if sampler != nil {
			found.facts, _ = sampler.Finish(facts)
		}
		return nil
	}
	return readers, last
}

// shed forgets the facts of a small piece, which is soon read again, and the bitmaps that there is no room for.
func (p *Piece) shed() {
	if p.table.rows <= catalog.MostSampled {
		clear(p.table.facts)
		clear(p.table.kept)
	}
	for col, facts := range p.table.facts {
		if facts.Bitmap != nil && facts.BitmapBytes() > p.counter.spare.Load() {
			p.table.facts[col] = facts.WithBitmap(nil)
		} else if facts.Bitmap != nil {
			p.counter.spare.Add(-facts.BitmapBytes())
		}
	}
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

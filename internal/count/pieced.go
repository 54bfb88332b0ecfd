package count

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Pieced is the Counter that has the pieces of tables read by others. What the facts answer, it answers as Local does.
type Pieced struct {
	local  *Local
	pieces Pieces
}

// NewPieced returns a counter that knows no table yet.
func NewPieced(limits Limits, pieces Pieces) *Pieced {
	c := &Pieced{NewLocal(limits), pieces}
	if _, hasMemory := pieces.(Memory); hasMemory {
		c.local.spare.Store(0) // that half is for the pieces
	}
	c.local.resample = func(ctx context.Context, whole *catalog.Table) (*catalog.Table, error) {
		d := c.newDispatch("Sampling")
		d.askSample(&whole)
		err := d.run(ctx)
		return whole, err
	}
	return c
}

// A dispatch is the tasks that go out together, and what is to be done with their findings.
type dispatch struct {
	*Pieced
	step     string
	requests []*Request
	byTrip   map[trip]*Request
	takers   map[*Request][]func(part []byte) error
	endings  []func(ctx context.Context) error
}

func (c *Pieced) newDispatch(step string) *dispatch {
	return &dispatch{Pieced: c, step: step, byTrip: map[trip]*Request{}, takers: map[*Request][]func([]byte) error{}}
}

// add has a task done on each part of a table, or on so many first rows. It returns the requests that it joined.
func (d *dispatch) add(name string, firstRows int, task Task, take func(part []byte) error) (joined []*Request) {
	task.Side.Table = ""
	task.Side.Or = nil
	left := int64(firstRows)
	for _, part := range side.PartsOf(name) {
		key := trip{table: d.local.tables[part]}
		if firstRows > 0 {
			key.firstRows = int(min(left, key.table.rows))
			left -= int64(key.firstRows)
			if key.firstRows == 0 {
				continue
			}
		}
		r := d.byTrip[key]
		if r == nil {
			r = &Request{Order: Order{Table: part, FirstRows: key.firstRows}}
			r.Take = func(task int, part []byte) error { return d.takers[r][task](part) }
			d.byTrip[key] = r
			d.requests = append(d.requests, r)
		}
		r.Tasks = append(r.Tasks, task)
		d.takers[r] = append(d.takers[r], take)
		joined = append(joined, r)
	}
	return joined
}

// ask is add for a task that folds. use is given the finding.
func (d *dispatch) ask(name string, firstRows int, task Task, use func(finding)) []*Request {
	fold := &Fold{Task: &task}
	d.endings = append(d.endings, func(ctx context.Context) error {
		if len(fold.held) == 0 { // the table has no piece at all
			empty := stub{d.local.tables[side.PartsOf(name)[0]].scanner}
			err := Work(ctx, empty, Order{Tasks: []Task{task}}, d.local.limits, func(_, _ int, part []byte) error { return fold.Add(part) })
			if err != nil {
				return err
			}
		}
		if err := fold.merge(); err != nil {
			return err
		}
		use(fold.held[0])
		return nil
	})
	return d.add(name, firstRows, task, fold.Add)
}

func (d *dispatch) run(ctx context.Context) error {
	if len(d.requests) > 0 {
		if err := d.pieces.Gather(ctx, d.step, d.requests); err != nil {
			return err
		}
	}
	return threads.Parallel(ctx, len(d.endings), d.local.limits.Threads, func(ctx context.Context, i int) error { return d.endings[i](ctx) })
}

// Answer passes over Hold.
func (c *Pieced) Answer(ctx context.Context, q Questions) (Answers, error) {
	a, err := c.local.Answer(ctx, Questions{Wholes: q.Wholes})
	if err != nil {
		return Answers{}, err
	}
	a.Probes = make([][]uint64, len(q.Probes))
	a.Sketches = make([]*sketchcore.Sketch, len(q.Sketches))
	a.Lookups = make([][][]string, len(q.Lookups))
	a.Profiles = make([]*catalog.Column, len(q.Profiles))
	a.Translations = make([][]uint64, len(q.Translations))
	d := c.newDispatch(q.Step)
	var held []*reader
	err = cmp.Or(
		addReaders(&held, q.Probes, a.Probes, d.prober),
		addReaders(&held, q.Sketches, a.Sketches, d.sketcher),
		addReaders(&held, q.Lookups, a.Lookups, d.speller),
		addReaders(&held, q.Profiles, a.Profiles, d.profiler),
		addReaders(&held, q.Translations, a.Translations, d.translator))
	if err == nil {
		err = c.local.round(ctx, q.Step, slices.DeleteFunc(held, func(r *reader) bool { return r == nil }))
	}
	if err == nil {
		err = d.run(ctx)
	}
	if err == nil {
		err = c.completeProfiles(ctx, q, a.Profiles)
	}
	if err == nil {
		a.Overlaps, err = c.local.sparingRows(q.Overlaps, func(some []Overlap) ([]Overlapped, error) { return c.overlaps(ctx, q.Step, some) })
	}
	if err != nil {
		return Answers{}, err
	}
	return a, nil
}

// The next five return a reader if held rows will do, and otherwise add a task.

func (d *dispatch) prober(q Probe, answer *[]uint64) (*reader, error) {
	r, err := d.local.prober(q, answer)
	if err != nil || r.table.holds(r.columns) {
		return r, err
	}
	d.ask(q.Side.Table, 0, Task{Kind: probeTask, Side: q.Side, Hashes: q.Hashes}, func(f finding) { *answer = f.hashes })
	return nil, nil
}

func (d *dispatch) sketcher(q Sketch, answer **sketchcore.Sketch) (*reader, error) {
	r, err := d.local.sketcher(q, answer)
	if err != nil || r.table.holds(r.columns) {
		return r, err
	}
	d.ask(q.Side.Table, r.firstRows, Task{Kind: sketchTask, Side: q.Side, Size: q.Size}, func(f finding) { *answer = f.sketch })
	return nil, nil
}

func (d *dispatch) speller(q Lookup, answer *[][]string) (*reader, error) {
	_, err := d.local.find(q.Side.Table, q.Side.Needs()...)
	if err == nil {
		d.ask(q.Side.Table, 0, Task{Kind: lookupTask, Side: q.Side, Hashes: q.Hashes}, func(f finding) { *answer = f.cells })
	}
	return nil, err
}

func (d *dispatch) profiler(q Profile, answer **catalog.Column) (*reader, error) {
	_, err := d.local.find(q.Table, q.Column)
	if err == nil {
		task := Task{Kind: profileTask, Side: side.Side{Columns: []side.Column{q.Column}}, Detail: d.local.detail}
		task.Detail.Sample = false
		d.ask(q.Table, q.FirstRows, task, func(f finding) { *answer = f.facts.Columns[0] })
	}
	return nil, err
}

func (d *dispatch) translator(q Translation, answer *[]uint64) (*reader, error) {
	_, err := d.local.find(q.Table, q.Column)
	if err == nil {
		task := Task{Kind: translationTask, Side: side.Side{Columns: []side.Column{q.Column}}, Hashes: q.Hashes}
		d.ask(q.Table, 0, task, func(f finding) { *answer = f.hashes })
	}
	return nil, err
}

// completeProfiles gives the profiles of whole columns the bitmaps that their pieces lacked, and remembers them.
func (c *Pieced) completeProfiles(ctx context.Context, q Questions, answers []*catalog.Column) error {
	d := c.newDispatch(q.Step)
	for i, p := range q.Profiles {
		if bytes := answers[i].BitmapBytes(); p.FirstRows == 0 && c.local.detail.Comparable && answers[i].Bitmap == nil && bytes > 0 && bytes <= 8*catalog.FreeWords {
			d.askBitmap(p.Table, &answers[i])
		}
	}
	if err := d.run(ctx); err != nil {
		return err
	}
	for i, p := range q.Profiles {
		if p.FirstRows == 0 {
			c.local.tables[p.Table].facts[p.Column] = answers[i]
		}
	}
	return nil
}

package count

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
)

// describedAtOnce bounds the tables whose samples are held before the budget has thinned them.
const describedAtOnce = 64

// Describe is Local.Describe. The Pieces make the types of a provisional table final, before they describe it.
func (c *Pieced) Describe(ctx context.Context, scanners []Scanner, detail catalog.Detail, skips func(scanner int, err error) bool) ([]*catalog.Table, error) {
	if err := detail.Check(); err != nil {
		return nil, err
	}
	c.local.detail = detail
	tables := make([]*table, len(scanners))
	for i, s := range scanners {
		tables[i] = newTable(s)
		c.local.tables[tables[i].layout.Name] = tables[i]
	}
	facts := make([]*catalog.Table, len(scanners))
	samples := sampleBudget{rows: catalog.MostSampled, tables: facts}
	for first := 0; first < len(tables); first += describedAtOnce {
		some := tables[first:min(len(tables), first+describedAtOnce)]
		described, err := c.describe(ctx, some, func(i int, err error) bool { return skips(first+i, err) })
		if err != nil {
			return nil, err
		}
		for i, f := range described {
			if f != nil {
				samples.add(first+i, f)
			}
		}
	}
	d := c.newDispatch("Profiling")
	if detail.Comparable {
		eachMissingBitmap(tables, facts, func(t *table, column **catalog.Column) { d.askBitmap(t.layout.Name, column) })
	}
	if err := d.run(ctx); err != nil {
		return nil, err
	}
	for i, t := range tables {
		if facts[i] == nil {
			delete(c.local.tables, t.layout.Name)
		} else {
			t.remember(facts[i])
		}
	}
	return facts, nil
}

func (c *Pieced) describe(ctx context.Context, tables []*table, skips func(int, error) bool) ([]*catalog.Table, error) {
	facts := make([]*catalog.Table, len(tables))
	d := c.newDispatch("Profiling")
	for i, t := range tables {
		var hasFailed atomic.Bool
		var excuse sync.Once
		task := Task{Kind: factsTask, Side: side.Side{Columns: c.local.writtenColumns(t)}, Detail: c.local.detail}
		request := d.ask(t.layout.Name, 0, task, func(f finding) {
			if !hasFailed.Load() {
				t.layout = t.scanner.Layout()
				facts[i] = f.facts
				facts[i].Layout = t.layout
				t.rows = f.facts.Rows
			}
		})[0]
		request.Excuses = func(err error) bool {
			excuse.Do(func() { hasFailed.Store(skips(i, err)) })
			return hasFailed.Load()
		}
	}
	if err := d.run(ctx); err != nil {
		return nil, err
	}
	d = c.newDispatch("Sampling")
	for i := range facts {
		if facts[i] != nil && c.local.detail.Sample && facts[i].LacksSample() {
			d.askSample(&facts[i])
		}
	}
	return facts, d.run(ctx)
}

// askSample replaces a table's facts with ones that have their sample.
func (d *dispatch) askSample(facts **catalog.Table) {
	t := *facts
	d.ask(t.Name, 0, Task{Kind: sampleTask, Size: t.SampleRule()}, func(f finding) {
		sampler := t.Sampler()
		sampler.AddRows(f.rows)
		*facts, _ = sampler.Finish(t) // its own sampler does not guess
	})
}

// askBitmap replaces a column's facts with ones that have their bitmap.
func (d *dispatch) askBitmap(table string, facts **catalog.Column) {
	c := *facts
	d.ask(table, 0, Task{Kind: integersTask, Side: side.Side{Columns: []side.Column{c.Named()}}}, func(f finding) {
		bitmap := c.EmptyBitmap()
		integers, some := f.integers.ManyIterator(), make([]uint64, batchRows)
		for n := integers.NextMany(some); n > 0; n = integers.NextMany(some) {
			for _, integer := range some[:n] {
				bitmap.Add(int64(integer))
			}
		}
		*facts = c.WithBitmap(bitmap)
	})
}

// Outlines returns what an Outliner gives for some columns of each piece of a table.
func (c *Pieced) Outlines(ctx context.Context, table string, columns []string) (parts [][]byte, err error) {
	var mutex sync.Mutex
	d := c.newDispatch("Profiling")
	d.add(table, 0, Task{Kind: outlineTask, Side: side.Of(table, columns...)}, func(part []byte) error {
		mutex.Lock()
		defer mutex.Unlock()
		parts = append(parts, slices.Clone(part))
		return nil
	})
	err = d.run(ctx)
	return parts, err
}

package count

import (
	"context"
	"strings"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// smallTableBytes is the size up to which a table's first scan also describes its cells as they are written. That
// costs less than to open many small files again.
const smallTableBytes = 4 << 20

// Describe makes the first scan of each table, and returns the facts in the order of the scanners. It asks skips about
// each error, and gives nil for the table if that returns true. Calls of skips may overlap.
func (c *Local) Describe(ctx context.Context, scanners []Scanner, detail catalog.Detail, skips func(scanner int, err error) bool) ([]*catalog.Table, error) {
	if err := detail.Check(); err != nil {
		return nil, err
	}
	c.detail = detail
	tables := make([]*table, len(scanners))
	for i, s := range scanners {
		tables[i] = newTable(s)
	}
	facts := make([]*catalog.Table, len(scanners))
	samples := sampleBudget{rows: catalog.MostSampled, tables: facts}
	bytes := func(i int) int64 { return tables[i].layout.Bytes }
	err := c.eachScan(ctx, "Profiling", len(tables), bytes, func(ctx context.Context, i int) error {
		described, err := c.describe(ctx, tables[i])
		if err == nil {
			samples.add(i, described)
		} else if !skips(i, err) {
			return err
		}
		return nil
	})
	if err == nil && detail.Comparable {
		err = c.completeBitmaps(ctx, tables, facts)
	}
	if err != nil {
		return nil, err
	}
	for i, t := range tables {
		if facts[i] != nil {
			t.remember(facts[i])
			c.tables[t.layout.Name] = t
		}
	}
	return facts, nil
}

// remember keeps the final facts about the plain columns. A sample with every row spares all later scans of them.
func (t *table) remember(facts *catalog.Table) {
	t.described = facts
	t.held = map[side.Column]side.Hashes{}
	for _, c := range facts.Columns {
		t.facts[c.Named()] = c
		if int64(c.Sampled()) == t.rows {
			t.held[c.Named()] = c.Sample
		}
	}
}

func newTable(s Scanner) *table {
	t := &table{
		scanner: s, layout: s.Layout(), rows: -1,
		position: map[string]int{}, facts: map[side.Column]*catalog.Column{}, kept: map[side.Column]*bag.Bag{},
		proven: map[string]*bag.Bag{},
	}
	for i, h := range t.layout.Headings {
		t.position[h.Name] = i
	}
	return t
}

func (c *Local) describe(ctx context.Context, t *table) (*catalog.Table, error) {
	facts := &catalog.Table{Columns: make([]*catalog.Column, len(t.layout.Headings))}
	plain := func(position int) *reader {
		return c.describer(t, side.Column{Name: t.layout.Headings[position].Name}, 0, &facts.Columns[position])
	}
	var readers []*reader
	for position := range facts.Columns {
		readers = append(readers, plain(position))
	}
	var sampler *catalog.Sampler
	isSampled := c.detail.Sample && len(t.sampledColumns()) > 0
	if isSampled {
		sampler = catalog.NewSampler(len(t.sampledColumns()))
		readers = append(readers, t.sampler(sampler), c.packer(t))
	}
	var err error
	if t.scanner.IsProvisional() {
		var wasRight bool
		wasRight, err = t.scanProvisional(ctx, readers, plain)
		if !wasRight {
			sampler = nil
			t.packed.release()
		}
	} else {
		written := c.writtenColumns(t)
		facts.Written = make([]*catalog.Column, len(written))
		for i, col := range written {
			readers = append(readers, c.describer(t, col, 0, &facts.Written[i]))
		}
		err = t.scanAndCount(ctx, readers)
	}
	if err != nil {
		return nil, err
	}
	facts.Layout = t.layout
	facts.Rows = t.rows
	if isSampled {
		return t.finishSample(ctx, facts, sampler)
	}
	return facts, nil
}

// writtenColumns lists the columns that the first scan also describes as they are written.
func (c *Local) writtenColumns(t *table) (columns []side.Column) {
	for _, h := range t.layout.Headings {
		if c.detail.Examples && h.Notation != "" && t.layout.Bytes <= smallTableBytes {
			columns = append(columns, side.Column{Name: h.Name, Reading: reading.Reading{Written: true}})
		}
	}
	return columns
}

// scanAndCount serves the readers from a scan that says how many rows the table has.
func (t *table) scanAndCount(ctx context.Context, readers []*reader) error {
	var rows atomic.Int64
	plan := t.plan(readers)
	if err := t.scanner.Scan(ctx, plan.cells, sinksOf(plan, readers, &rows)); err != nil {
		return err
	}
	t.rows = rows.Load()
	return finish(readers)
}

// scanProvisional makes the first scan of a table whose types are only a guess until that scan has ended. The columns
// that were guessed wrongly are read again.
func (t *table) scanProvisional(ctx context.Context, readers []*reader, newReader func(position int) *reader) (wasRight bool, err error) {
	var rows atomic.Int64
	wrong, err := t.scanner.ScanFirst(ctx, sinksOf(t.plan(readers), readers, &rows))
	if err != nil {
		return false, err
	}
	t.rows = rows.Load()
	t.layout = t.scanner.Layout()
	if err := finish(readers); err != nil || len(wrong) == 0 {
		return true, err
	}
	var again []*reader
	for _, position := range wrong {
		again = append(again, newReader(position))
	}
	return false, t.scanAndCount(ctx, again)
}

func (c *Local) profiler(q Profile, answer **catalog.Column) (*reader, error) {
	t, err := c.find(q.Table, q.Column)
	if err != nil {
		return nil, err
	}
	return c.describer(t, q.Column, q.FirstRows, answer), nil
}

// A part is what one thread has seen of a column.
type part struct {
	catalog.Builder
	keeper keeper
}

// describer gathers the facts about one column. Those of all its rows are remembered, as are the hashes of a column
// that looks like a key.
func (c *Local) describer(t *table, col side.Column, firstRows int, answer **catalog.Column) *reader {
	var parts []*part
	newPart := func() *part {
		p := new(part)
		p.Start(c.detail, col.Reading, &c.bitmapRoom)
		p.keeper = keeper{profiler: &p.Profiler, room: &c.spare, k: c.detail.K}
		if !c.detail.Comparable || c.spare.Load() <= 0 || firstRows > 0 {
			p.keeper.abandon()
		}
		parts = append(parts, p)
		return p
	}
	r := &reader{table: t, columns: []side.Column{col}, firstRows: firstRows}
	r.newSink = func(b *batch) func() {
		p := newPart()
		at := b.place[col]
		return func() {
			hasher := catalog.Hashers.Get().(*column.Hasher)
			defer catalog.Hashers.Put(hasher)
			var hashes []uint64
			if b.vectors[at].Type.Kind != column.List {
				hashes = b.hashes[at].Rows
			}
			b.vectors[at].Flatten(func(v *column.Vector) {
				p.keeper.watch(v)
				p.AddHashed(hasher, v, hashes)
			})
		}
	}
	r.finish = func() error {
		if len(parts) == 0 {
			newPart()
		}
		builders := make([]*catalog.Builder, len(parts))
		keepers := make([]*keeper, len(parts))
		for i, p := range parts {
			builders[i] = &p.Builder
			keepers[i] = &p.keeper
		}
		facts, err := catalog.Finish(col.Name, t.typeOf(col), col.Reading, builders...)
		if err != nil {
			return err
		}
		*answer = facts
		hashes := kept(keepers, !facts.IsWhole())
		if firstRows == 0 {
			t.facts[col] = facts
			t.kept[col] = hashes
		}
		return nil
	}
	return r
}

// typeOf is DuckDB's name for the type of a column under its reading.
func (t *table) typeOf(c side.Column) string {
	declared := t.layout.Headings[t.position[c.Name]].Type
	if c.Reading.IsPlain() {
		return declared
	}
	return c.Reading.Type(strings.HasSuffix(declared, "[]"))
}

package inclusion

import (
	"context"
	"sync"

	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A profiling fills in the profiles of some columns of one table, from batches that several threads deliver.
type profiling struct {
	catalog *Catalog
	columns []*Column
	// isSample says that the batches are not the whole table.
	isSample bool
	parts    []*tablePart
}

// A tablePart is what one thread has seen of a table.
type tablePart struct {
	rows      int64
	profilers []column.Profiler
	integers  []bitmapBuilder
	keepers   []keeper
}

var hashers = sync.Pool{New: func() any { return new(column.Hasher) }}

func (p *tablePart) add(vectors []column.Vector) error {
	hasher := hashers.Get().(*column.Hasher)
	defer hashers.Put(hasher)
	p.rows += int64(vectors[0].Len)
	for i := range vectors {
		vectors[i].Flatten(func(v *column.Vector) {
			p.keepers[i].watch(v)
			p.profilers[i].Add(hasher, v)
		})
	}
	return nil
}

func (p *profiling) newSink() sink {
	c := p.catalog
	n := len(p.columns)
	part := &tablePart{profilers: make([]column.Profiler, n), integers: make([]bitmapBuilder, n), keepers: make([]keeper, n)}
	for i, col := range p.columns {
		profiler := &part.profilers[i]
		profiler.Builder = *c.emptySketch
		if !c.Options.SketchesOnly {
			profiler.Starts = new(column.Starts)
		}
		if c.keepsExamples && col.Reading == (reading.Reading{Written: col.Reading.Written}) {
			profiler.Examples = new(column.Examples)
		}
		part.keepers[i] = keeper{profiler: profiler, room: &c.keptRoom, k: c.Options.K}
		if c.keptRoom.Load() <= 0 || p.isSample {
			part.keepers[i].abandon()
		}
		part.integers[i] = bitmapBuilder{room: &c.room, sketch: &profiler.Builder}
		if c.room.Load() > 0 {
			profiler.OnIntegers = part.integers[i].add
		}
	}
	p.parts = append(p.parts, part)
	return part.add
}

// finish merges the parts into the columns, and counts the rows that were seen.
func (p *profiling) finish() (rows int64, err error) {
	if len(p.parts) == 0 {
		p.newSink()
	}
	for _, part := range p.parts {
		rows += part.rows
		for i := range part.integers {
			part.integers[i].fillSketch()
		}
	}
	for i, col := range p.columns {
		profiler, integers := &p.parts[0].profilers[i], &p.parts[0].integers[i]
		for _, part := range p.parts[1:] {
			if err := profiler.Merge(&part.profilers[i]); err != nil {
				return 0, err
			}
			integers.merge(&part.integers[i])
		}
		col.Profile, col.extent = profiler.Profile(col.Name, col.Type), extentOf(profiler)
		col.bitmap, col.isTrial = nil, false
		if col.Reading.Form.IsDate() {
			col.extent = extent{family: column.Instant} // also where some values are no dates, and so have no order
		}
		if profiler.Examples != nil {
			col.examples, col.longExamples = profiler.Examples.Texts()
		}
		if !col.IsExact && integers.seen == col.values() {
			col.bitmap = integers.finish()
		}
		if col.bitmap != nil {
			col.Distinct, col.IsExact = col.bitmap.count, true
		} else {
			integers.abandon()
		}
		keepers := make([]*keeper, len(p.parts))
		for j, part := range p.parts {
			keepers[j] = &part.keepers[i]
		}
		col.kept = kept(keepers, !col.known())
	}
	return rows, nil
}

// smallTableBytes is the size up to which a table's first scan also profiles its cells as they are written. That
// costs less than to open many small files again.
const smallTableBytes = 4 << 20

// profileTable makes the first scan.
func (c *Catalog) profileTable(ctx context.Context, t *Table) error {
	for i, declared := range t.Source.Columns {
		t.Columns = append(t.Columns, &Column{Profile: column.Profile{Name: declared.Name, Type: declared.Type}, Table: t, Position: i, Slot: i})
	}
	if t.Source.IsProvisional() {
		return c.profileProvisional(ctx, t)
	}
	for _, col := range t.Columns {
		if c.keepsExamples && col.notation() != "" && t.Source.Bytes <= smallTableBytes {
			col.derive(reading.Reading{Written: true})
		}
	}
	p := profiling{catalog: c, columns: append(t.Columns[:len(t.Columns):len(t.Columns)], t.derived...)}
	var slots []int
	if len(t.derived) > 0 {
		slots = slotsOf(p.columns)
	}
	if err := t.Scan(ctx, slots, p.newSink); err != nil {
		return err
	}
	var err error
	t.Rows, err = p.finish()
	return err
}

// profileInFull scans the derived columns whose profiles are still those of a sample.
func (c *Catalog) profileInFull(ctx context.Context, columns []*Column) error {
	var trials []*Column
	listed := map[*Column]bool{}
	for _, col := range columns {
		if col.isTrial && !listed[col] {
			listed[col], trials = true, append(trials, col)
		}
	}
	return eachTableOf(ctx, c, "Respelling", trials, tableOfColumn, func(ctx context.Context, t *Table, columns []*Column) error {
		p := profiling{catalog: c, columns: columns}
		if err := t.rescan(ctx, slotsOf(columns), p.newSink); err != nil {
			return err
		}
		_, err := p.finish()
		return err
	})
}

// convertsCells reports whether some value of the table may differ from the characters of its cell.
func convertsCells(t *source.Table) bool {
	for _, col := range t.Columns {
		if col.Notation != "" || col.EmptyIsNull {
			return true
		}
	}
	return t.IsProvisional()
}

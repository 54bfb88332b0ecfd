package catalog

import (
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Detail says which facts to gather beside counts, extremes and sketches.
type Detail struct {
	// K is the size of each column's sketch.
	K int
	// Comparable adds what only comparing columns needs: bitmaps of integers, and how texts begin.
	Comparable bool
	// Examples adds a sample of each column's texts, from which readings are suggested.
	Examples bool
	// Sample adds a sample of each table's rows.
	Sample bool
	// Fields adds a column for each field of the JSON in a table's cells.
	Fields bool
	// SparesIdle leaves out the facts about the idle columns of large tables.
	SparesIdle bool
}

// Check reports a size that no sketch can have.
func (d Detail) Check() error {
	_, err := sketchcore.NewBuilder(d.K)
	return err
}

// A Builder gathers the facts about one column from the batches that one thread sees. It must not be copied once it
// has been started.
type Builder struct {
	column.Profiler
	integers bitmapBuilder
}

// Start readies the builder for a column under a reading. Its bitmap takes bytes from room, which may be nil for none.
func (b *Builder) Start(d Detail, r reading.Reading, room *atomic.Int64) {
	empty, _ := sketchcore.NewBuilder(d.K) // Detail.Check has accepted it
	b.Builder = *empty
	if d.Comparable {
		b.Starts = new(column.Starts)
	}
	if d.Examples && r == (reading.Reading{Written: r.Written}) { // no reading starts from another
		b.Examples = new(column.Examples)
	}
	b.integers = bitmapBuilder{room: room, sketch: &b.Builder}
	if room == nil {
		b.integers.room = new(atomic.Int64)
	} else if d.Comparable {
		b.OnIntegers = b.integers.add
	}
}

// Finish merges one or more builders into the facts about their column, and uses them up.
func Finish(name, typeName string, r reading.Reading, builders ...*Builder) (*Column, error) {
	for _, b := range builders {
		b.integers.fillSketch()
	}
	all := builders[0]
	for _, b := range builders[1:] {
		if err := all.Merge(&b.Profiler); err != nil {
			return nil, err
		}
		all.integers.merge(&b.integers)
	}
	c := &Column{Profile: all.Profile(name, typeName), Reading: r, Extremes: extremesOf(&all.Profiler), Extent: extentOf(&all.Profiler)}
	if r.Form.IsDate() {
		c.Extent = Extent{Family: column.Instant} // also where some values are no dates, and so have no order
	}
	if all.Examples != nil {
		c.Examples, c.LongExamples = all.Examples.Texts()
	}
	all.integers.flush()
	if c.BitmapBytes() == 0 || all.integers.abandoned || all.integers.seen != c.Values() {
		all.integers.abandon()
		return c, nil
	}
	bitmap := c.EmptyBitmap()
	bitmap.addAll(&all.integers.Bitmap)
	return c.WithBitmap(bitmap), nil
}

// Hashers lends scratch memory to builders. A table of a few rows would otherwise spend most of its time making it.
var Hashers = sync.Pool{New: func() any { return new(column.Hasher) }}

// Describe gives the facts about some texts under a reading, as if they were a whole column.
func Describe(name, typeName string, r reading.Reading, texts [][]byte, d Detail) (*Column, error) {
	var b Builder
	b.Start(d, r, nil)
	hasher := Hashers.Get().(*column.Hasher)
	defer Hashers.Put(hasher)
	cells := reading.Vector(texts)
	read := (&reading.Reader{Reading: r}).Read(&cells)
	read.Flatten(func(v *column.Vector) { b.Add(hasher, v) })
	return Finish(name, typeName, r, &b)
}

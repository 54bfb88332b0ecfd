package inclusion

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A sink takes batches of rows, one at a time.
type sink = func([]column.Vector) error

// Slots counts the table's columns, plain and derived.
func (t *Table) Slots() int { return len(t.Columns) + len(t.derived) }

// Column returns the plain or derived column in a slot.
func (t *Table) Column(slot int) *Column {
	if slot < len(t.Columns) {
		return t.Columns[slot]
	}
	return t.derived[slot-len(t.Columns)]
}

// SourcePosition is what to ask of source.Table for the cells that the column is read from.
func (c *Column) SourcePosition() int {
	if c.Reading.Written && c.notation() != "" {
		return source.Written(c.Position)
	}
	return c.Position
}

// Scan is source.Table.Scan for the columns in the given slots, each under its reading.
func (t *Table) Scan(ctx context.Context, slots []int, newSink func() func([]column.Vector) error) error {
	positions, newSink := t.underReadings(slots, newSink)
	return t.Source.Scan(ctx, positions, newSink)
}

// Head is Scan for the table's first rows.
func (t *Table) Head(ctx context.Context, rows int, slots []int, newSink func() func([]column.Vector) error) error {
	positions, newSink := t.underReadings(slots, newSink)
	return t.Source.Head(ctx, rows, positions, newSink)
}

// underReadings gives the source's columns that the slots need, each once, and sinks that turn those into the slots.
func (t *Table) underReadings(slots []int, newSink func() sink) (positions []int, newSourceSink func() sink) {
	if len(slots) == 0 {
		return nil, newSink
	}
	inputs, inputOf := make([]int, len(slots)), map[int]int{}
	readings := make([]reading.Reading, len(slots))
	for i, slot := range slots {
		c := t.Column(slot)
		position := c.SourcePosition()
		if _, ok := inputOf[position]; !ok {
			inputOf[position], positions = len(positions), append(positions, position)
		}
		inputs[i], readings[i] = inputOf[position], c.Reading
	}
	if slices.Equal(positions, slots) {
		return positions, newSink
	}
	return positions, func() sink {
		inner, readers, read := newSink(), make([]reading.Reader, len(slots)), make([]column.Vector, len(slots))
		return func(vectors []column.Vector) error {
			for i := range readers {
				readers[i].Reading = readings[i]
				read[i] = readers[i].Read(&vectors[inputs[i]])
			}
			return inner(read)
		}
	}
}

// rescan is Scan, and fails if the table is no longer the one that was profiled.
func (t *Table) rescan(ctx context.Context, slots []int, newSink func() sink) error {
	var rows atomic.Int64
	err := t.Scan(ctx, slots, func() sink {
		inner := newSink()
		return func(vectors []column.Vector) error {
			rows.Add(int64(vectors[0].Len))
			return inner(vectors)
		}
	})
	if err == nil && rows.Load() != t.Rows {
		return fmt.Errorf("%s changed while it was being read: it had %d rows and now has %d", t.Source.Path, t.Rows, rows.Load())
	}
	return err
}

// eachTableOf groups items by their tables, and works on those as EachTable does.
func eachTableOf[T any](ctx context.Context, c *Catalog, step string, items []T, tableOf func(T) *Table, work func(context.Context, *Table, []T) error) error {
	var tables []*Table
	groups := map[*Table][]T{}
	for _, item := range items {
		t := tableOf(item)
		if groups[t] == nil {
			tables = append(tables, t)
		}
		groups[t] = append(groups[t], item)
	}
	return c.EachTable(ctx, step, tables, func(ctx context.Context, i int) error { return work(ctx, tables[i], groups[tables[i]]) })
}

func tableOfColumn(c *Column) *Table { return c.Table }

func slotsOf(columns []*Column) []int {
	slots := make([]int, len(columns))
	for i, c := range columns {
		slots[i] = c.Slot
	}
	return slots
}

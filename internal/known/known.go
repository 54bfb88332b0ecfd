// Package known is what one search knows of its tables: the facts of the first scan, and those that answers have added.
//
// Facts never change. A Column here is a handle that keeps its identity through a search, and takes new facts when
// it learns an answer. A column under a reading is a derived Column with facts of its own, so it is compared and
// counted like any other.
package known

import (
	"bytes"
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Tables are the tables of a search, in the order of their sources.
type Tables struct {
	All []*Table
	// Detail is that of the facts.
	Detail catalog.Detail

	byName map[string]*Table
}

// A Table is the handle of one table.
type Table struct {
	*catalog.Layout
	// Number is its place in Tables.All.
	Number  int
	Rows    int64
	Columns []*Column // the plain ones

	derived int
}

// A Column is the handle of a column under a reading.
type Column struct {
	*catalog.Column
	Table *Table
	// Position is that of the plain column in Table.Columns. Slot is equal to it for a plain column, and numbers the
	// table's derived ones after those.
	Position, Slot int
	// Base is nil for a plain column. A derived one is Base under its reading.
	Base *Column
	// IsTrial says that the facts are only those of some of the values. Without a Sketch there are none yet.
	IsTrial bool

	readings []*Column // derived from this one
	packed   atomic.Pointer[packing]
}

// New starts a search from the facts of a first scan.
func New(facts []*catalog.Table, detail catalog.Detail) *Tables {
	tables := &Tables{Detail: detail, byName: map[string]*Table{}}
	for _, f := range facts {
		tables.Add(f)
	}
	return tables
}

// Add returns the handle of a table, which it adds unless it is there.
func (all *Tables) Add(facts *catalog.Table) *Table {
	if t := all.byName[facts.Name]; t != nil {
		return t
	}
	t := &Table{Layout: &facts.Layout, Number: len(all.All), Rows: facts.Rows}
	for position, c := range facts.Columns {
		t.Columns = append(t.Columns, &Column{Column: c, Table: t, Position: position, Slot: position})
	}
	position := 0
	for _, written := range facts.Written { // which are in the order of the columns
		for t.Columns[position].Name != written.Name {
			position++
		}
		t.Columns[position].Written().Learn(written, false)
	}
	all.All = append(all.All, t)
	all.byName[t.Name] = t
	return t
}

// Named returns the table of a name, or nil.
func (all *Tables) Named(table string) *Table { return all.byName[table] }

// IsWhole reports whether the table is all the rows of some others. It is only referred to, and is in no result.
func (t *Table) IsWhole() bool { return len(side.PartsOf(t.Name)) > 1 }

// ShownName is the name for a message.
func (t *Table) ShownName() string {
	if t.IsWhole() {
		return t.BareName
	}
	return t.Name
}

// Find returns the column that a side names, which must be there.
func (all *Tables) Find(table string, named side.Column) *Column {
	columns := all.byName[table].Columns
	return columns[slices.IndexFunc(columns, func(c *Column) bool { return c.Name == named.Name })].Read(named.Reading)
}

// Names returns the names of the columns at some positions.
func (t *Table) Names(positions []int) (names []string) {
	for _, position := range positions {
		names = append(names, t.Columns[position].Name)
	}
	return names
}

// Side returns the side of the plain columns at some positions.
func (t *Table) Side(positions ...int) side.Side { return side.Of(t.Name, t.Names(positions)...) }

// SideOf returns the side of some columns of one table.
func SideOf(columns ...*Column) side.Side {
	s := side.Side{Table: columns[0].Table.Name, Columns: make([]side.Column, len(columns))}
	for i, c := range columns {
		s.Columns[i] = c.Named()
	}
	return s
}

// Read returns a plain column under a reading. It touches only the column's own table, so several tables can be worked
// on at a time.
func (c *Column) Read(r reading.Reading) *Column {
	if r.IsPlain() {
		return c
	}
	if at := slices.IndexFunc(c.readings, func(d *Column) bool { return d.Reading == r }); at >= 0 {
		return c.readings[at]
	}
	t := c.Table
	facts := &catalog.Column{Profile: column.Profile{Name: c.Name, Type: r.Type(c.IsList()), Rows: c.Rows, Nulls: c.Nulls}, Reading: r}
	derived := &Column{Column: facts, Table: t, Position: c.Position, Slot: len(t.Columns) + t.derived, Base: c, IsTrial: true}
	t.derived++
	c.readings = append(c.readings, derived)
	return derived
}

// Learn gives the column new facts.
func (c *Column) Learn(facts *catalog.Column, isTrial bool) {
	c.Column = facts
	c.IsTrial = isTrial
}

// Plain returns the column that c is a reading of, or else c.
func (c *Column) Plain() *Column { return cmp.Or(c.Base, c) }

// Written returns a plain column's cells as they are in the file.
func (c *Column) Written() *Column { return c.Read(reading.Reading{Written: true}) }

// Start returns the column that a derived one takes its steps from: the plain one, or its written form.
func (c *Column) Start() *Column { return c.Plain().Read(reading.Reading{Written: c.Reading.Written}) }

// Heading is what the source says of the plain column.
func (c *Column) Heading() *catalog.Heading { return &c.Table.Headings[c.Position] }

// Texts returns the column's examples, and how many more were too long to keep. Where most were, the least and the
// greatest value stand in for those.
func (c *Column) Texts() (texts [][]byte, tooLong int) {
	if len(c.LongExamples) < max(1, len(c.Examples)) || c.Family() != column.Text {
		return c.Examples, len(c.LongExamples)
	}
	texts = slices.Clip(c.Examples)
	for _, extreme := range slices.Compact(slices.Clone(c.Extent.Texts[:])) {
		if len(extreme) > column.LongestExample {
			texts = append(texts, []byte(extreme))
		}
	}
	return texts, 0
}

// HoldsRecords reports whether most of the cells are objects in JSON, or arrays of those.
func (c *Column) HoldsRecords() bool {
	texts, _ := c.Texts()
	records := 0
	for _, text := range texts {
		if start, isObject := bytes.CutPrefix(bytes.TrimLeft(text, "[ \r\n\t"), []byte("{")); isObject && bytes.Contains(start, []byte(`":`)) {
			records++
		}
	}
	return 2*records > len(texts)
}

// IsHeld reports whether the sample has every row.
func (c *Column) IsHeld() bool { return int64(c.Sampled()) == c.Table.Rows }

// ID is different for each column of a search.
func (c *Column) ID() uint64 { return uint64(c.Table.Number)<<32 | uint64(c.Slot) }

// Compare orders columns by their tables, and then by their slots.
func Compare(a, b *Column) int { return cmp.Compare(a.ID(), b.ID()) }

// String spells the column as orders.id.
func (c *Column) String() string { return c.Table.ShownName() + "." + c.Name }

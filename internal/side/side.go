// Package side says which values of a table take part in a comparison.
//
// A Side is plain data that names a table, some of its columns and a condition on its rows. From that one value come
// the tuples that are counted (Side.Bind), the SQL that finds the same rows (package joinsql) and the saved form
// (Key.Rule), so the three cannot drift apart.
package side

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/side/reading"
)

// A Column is one of a table's columns, by name, under a reading.
type Column struct {
	Name    string
	Reading reading.Reading
}

// A Condition picks the rows in which a column has a value, such as the type beside a polymorphic id.
type Condition struct{ Column, Value string }

// A Side is the tuples of some columns of a table, in order. A row with a NULL in any of them has no tuple. The items
// of a single list column count as its rows.
type Side struct {
	Table   string
	Columns []Column
	// NoParent, unless nil, has for each column the values that count as NULL, such as -1 and N/A. They are spelled as
	// column.Vector.Text spells them under the column's reading.
	NoParent [][]string
	// Where, unless nil, leaves out all other rows.
	Where *Condition
}

// Of returns the side of some columns as they are.
func Of(table string, columns ...string) Side {
	s := Side{Table: table}
	for _, name := range columns {
		s.Columns = append(s.Columns, Column{Name: name})
	}
	return s
}

// Names lists the names of the columns.
func (s Side) Names() []string {
	names := make([]string, len(s.Columns))
	for i, c := range s.Columns {
		names[i] = c.Name
	}
	return names
}

// Needs lists the columns that must be read to find the side's tuples.
func (s Side) Needs() []Column {
	if s.Where == nil {
		return s.Columns
	}
	return append(slices.Clip(s.Columns), Column{Name: s.Where.Column})
}

// IsWholeColumn reports whether the side is all the values of one column, under its reading.
func (s Side) IsWholeColumn() bool { return len(s.Columns) == 1 && s.NoParent == nil && s.Where == nil }

// IsPlain reports whether the side is no more than its columns, as they are.
func (s Side) IsPlain() bool {
	isRead := func(c Column) bool { return !c.Reading.IsPlain() }
	return s.NoParent == nil && s.Where == nil && !slices.ContainsFunc(s.Columns, isRead)
}

// ID is equal for equal sides, and for no others.
func (s Side) ID() string {
	id := make([]byte, 0, 128)
	add := func(kind byte, text string) {
		id = strconv.AppendInt(append(id, kind), int64(len(text)), 10)
		id = append(append(id, ':'), text...)
	}
	add('t', s.Table)
	for i, c := range s.Columns {
		add('c', c.Name)
		if !c.Reading.IsPlain() {
			add('r', c.Reading.String())
		}
		if s.NoParent != nil {
			for _, text := range s.NoParent[i] {
				add('n', text)
			}
		}
	}
	if s.Where != nil {
		add('w', s.Where.Column)
		add('v', s.Where.Value)
	}
	return string(id)
}

// String spells the side as orders.id, or lines.order_id+number.
func (s Side) String() string { return s.Table + "." + strings.Join(s.Names(), "+") }

// A Key is a reference: each tuple of the child, From, should be one of the parent, To.
type Key struct{ From, To Side }

// String spells the key as orders.customer_id -> customers.id.
func (k Key) String() string { return k.From.String() + " -> " + k.To.String() }

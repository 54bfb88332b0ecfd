// Package side says which values of a table take part in a comparison.
//
// A Side is plain data that names a table, some of its columns and a condition on its rows. From that one value come
// the tuples that are counted (Side.Bind), the SQL that finds the same rows (package joinsql) and the saved form
// (Key.Rule), so the three cannot drift apart.
package side

import (
	"cmp"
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
type Condition struct {
	Column, Value string
	// Reading is that of the column, which may be the side's own: the Patient of Patient/42.
	Reading reading.Reading
	// IsNull picks the rows that have no value.
	IsNull bool
}

// Read is the column that the condition looks at.
func (c *Condition) Read() Column { return Column{c.Column, c.Reading} }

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
	// Or, for a parent of one column, has plain columns of other tables. The side has their tuples too.
	Or []Side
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

// Shown is Names for people. A column that is cut in two, to match two of the parent's, is named once.
func (s Side) Shown() []string { return slices.Compact(s.Names()) }

// Needs lists the columns that must be read to find the side's tuples.
func (s Side) Needs() []Column {
	if s.Where == nil {
		return s.Columns
	}
	return append(slices.Clip(s.Columns), s.Where.Read())
}

// IsWholeColumn reports whether the side is all the values of one column, under its reading.
func (s Side) IsWholeColumn() bool {
	return len(s.Columns) == 1 && s.NoParent == nil && s.Where == nil && s.Or == nil
}

// IsPlain reports whether the side is no more than its columns, as they are.
func (s Side) IsPlain() bool {
	isRead := func(c Column) bool { return !c.Reading.IsPlain() }
	return s.NoParent == nil && s.Where == nil && s.Or == nil && !slices.ContainsFunc(s.Columns, isRead)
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
		add('r', s.Where.Reading.String()+strconv.FormatBool(s.Where.IsNull))
	}
	for _, other := range s.Or {
		add('o', other.ID())
	}
	return string(id)
}

// String spells the side as orders.id, or lines.order_id+number.
func (s Side) String() string {
	return strings.Join(PartsOf(s.Table), ", ") + "." + strings.Join(s.Names(), "+")
}

// A Key is a reference: each tuple of the child, From, should be one of the parent, To.
type Key struct {
	From, To Side
	// Version, unless nil, picks one of the parent's rows with each tuple. It changes a join, and no count.
	Version *Version
	// Part is the one of the parent's parts that the key is listed under. Without it that is the first.
	Part string
}

// A Version picks one row of a parent that keeps its history. The fields that are set name columns.
type Version struct {
	// With At, a column of the child, it is the row that was valid then: from Start, and up to End if that is not NULL.
	At    string `json:"at,omitempty"`
	Start string `json:"start,omitempty"`
	End   string `json:"end"`
	// IncludesLastDay says that End is the last day of a version, and not the start of the next.
	IncludesLastDay bool `json:"last_day,omitempty"`
	// Without At it is the current row, in which End has the value Is, or with none is NULL.
	Is string `json:"is,omitempty"`
	// IsLive says that the other rows are deleted ones, and that no tuple was found twice among the current rows.
	IsLive bool `json:"live,omitempty"`
}

// Current picks the current rows, of a Version without At.
func (v *Version) Current() *Condition {
	return &Condition{Column: v.End, Value: v.Is, IsNull: v.Is == ""}
}

// String says which version is picked.
func (v *Version) String() string {
	if v.IsLive {
		return "the row that is not deleted, by " + v.End
	} else if v.At != "" {
		return "the version that was valid at " + v.At
	}
	return "the current version, by " + v.End
}

// partSeparator is in no table's name.
const partSeparator = "\x00"

// Whole names the table that is all the rows of some others, which have the same columns.
func Whole(parts []string) string { return strings.Join(parts, partSeparator) }

// PartsOf lists the parts of a whole. Any other table is its own only part.
func PartsOf(table string) []string { return strings.Split(table, partSeparator) }

// ListedParent names the real table that the key is listed under.
func (k Key) ListedParent() string { return cmp.Or(k.Part, PartsOf(k.To.Table)[0]) }

// SharePart reports whether two tables are the same, or have a part in common.
func SharePart(a, b string) bool {
	return a == b || slices.ContainsFunc(PartsOf(a), func(part string) bool { return slices.Contains(PartsOf(b), part) })
}

// String spells the key as orders.customer_id -> customers.id.
func (k Key) String() string { return k.From.String() + " -> " + k.To.String() }

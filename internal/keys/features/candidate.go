package features

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// Columns are some columns of a table, in any order, in a form that can be a map's key.
type Columns struct {
	table   int32
	columns [MaxWidth]int32 // ascending, and -1 where unused
}

// ColumnsOf returns the given columns of a table. Those of a declared key beyond MaxWidth are left out.
func ColumnsOf(table int, columns ...int) Columns {
	s := Columns{int32(table), [MaxWidth]int32{-1, -1, -1, -1, -1}}
	columns = columns[:min(len(columns), MaxWidth)]
	for i, c := range columns {
		s.columns[i] = int32(c)
	}
	if len(columns) > 1 {
		slices.Sort(s.columns[:len(columns)])
	}
	return s
}

// A child is what has at most one parent: some columns, in all rows or in those that meet a condition.
type child struct {
	side        Columns
	oversized   bool // these compete only with each other
	conditional bool
	condition   Condition
}

func compareChildren(a, b child) int {
	return cmp.Or(slices.Compare(a.side.columns[:], b.side.columns[:]), cmp.Compare(indicator(a.oversized), indicator(b.oversized)),
		cmp.Compare(indicator(a.conditional), indicator(b.conditional)),
		cmp.Compare(a.condition.Column, b.condition.Column), cmp.Compare(a.condition.Value, b.condition.Value))
}

func (c *Candidate) child() child {
	if c.Condition == nil {
		return child{side: c.Child(), oversized: c.Oversized && !c.Declared}
	}
	return child{side: c.Child(), conditional: true, condition: *c.Condition}
}

// Child is the child's columns.
func (c *Candidate) Child() Columns { return ColumnsOf(c.From, c.FromColumns...) }

// Parent is the parent's columns.
func (c *Candidate) Parent() Columns { return ColumnsOf(c.To, c.ToColumns...) }

// IsComposite reports whether the reference has several columns.
func (c *Candidate) IsComposite() bool { return len(c.FromColumns) > 1 }

func (c *Candidate) childAt(i int) naming.Place {
	return naming.Place{Table: c.From, Column: c.FromColumns[i]}
}

func (c *Candidate) parentAt(i int) naming.Place {
	return naming.Place{Table: c.To, Column: c.ToColumns[i]}
}

func (c *Candidate) orphanShare() float64 { return ratio(c.Distinct-c.Shared, c.Distinct) }

// coverage is the share of the parent's keys that the child uses.
func (c *Candidate) coverage() float64 { return ratio(c.Shared, c.ToDistinct) }

// isTwin reports whether child and parent are keys with much the same values, so that either could refer to the other.
func (c *Candidate) isTwin() bool { return c.Unique && 5*c.Shared >= 4*max(c.Distinct, c.ToDistinct) }

// Narrows reports whether the candidate is a wider one less some of its pairs of columns, without which fewer of the
// parent's rows are told apart.
func (c *Candidate) Narrows(wider *Candidate) bool {
	return c.From == wider.From && c.To == wider.To && c.ToDistinct < wider.ToDistinct && !wider.Oversized &&
		len(c.FromColumns) < len(wider.FromColumns) && Within(c.FromColumns, wider.FromColumns) &&
		slices.Equal(wider.Carry(c.FromColumns), c.ToColumns)
}

// Carry returns the parent's columns that some of the child's refer to.
func (c *Candidate) Carry(columns []int) []int {
	carried := make([]int, len(columns))
	for i, column := range columns {
		carried[i] = c.ToColumns[slices.Index(c.FromColumns, column)]
	}
	return carried
}

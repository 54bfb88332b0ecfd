package catalog

import (
	"math"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Extremes are a column's least and greatest value, as column.Vector.Raw gives them.
type Extremes struct {
	Type            column.Type // of the kind Null where the values have no order
	Least, Greatest []byte
}

func extremesOf(p *column.Profiler) Extremes {
	both := p.Extremes()
	if both.IsNull(0) {
		return Extremes{}
	}
	return Extremes{*both.Type, both.Raw(0), both.Raw(1)}
}

// Vector returns the two as a batch. They are NULL where the values have no order.
func (e Extremes) Vector() column.Vector {
	both := [2][]byte{e.Least, e.Greatest}
	return column.Vector{Type: &e.Type, Len: 2, Data: slices.Concat(e.Least, e.Greatest), Bytes: func(at int) []byte { return both[at] }}
}

// An Extent is where a column's values lie. It refutes, for certain and for
// free, many of the pairs about which the sketches hold no evidence.
type Extent struct {
	// Family is column.Float for all numbers, column.Text for all that equals
	// text, column.Null where nothing is known, and otherwise the column's kind.
	Family            column.Kind
	Numbers           [2]float64 // least and greatest, rounded, which keeps their order
	Texts             [2]string
	Shortest, Longest int
	Starts            *column.Starts // nil unless the values are strings by type
}

func extentOf(p *column.Profiler) Extent {
	v := p.Extremes()
	e := Extent{Family: v.Type.Kind, Shortest: p.Shortest, Longest: p.Longest}
	for i := range 2 {
		switch v.Type.Kind {
		case column.Integer, column.Decimal, column.BigInteger, column.Float:
			e.Family = column.Float
			e.Numbers[i], _ = v.Number(i)
		case column.Text, column.Blob:
			e.Family = column.Text
			e.Texts[i] = string(v.Raw(i))
			e.Starts = p.Starts
		case column.UUID:
			e.Family = column.Text
			e.Texts[i] = v.Text(i)
			e.Shortest, e.Longest = len(e.Texts[i]), len(e.Texts[i])
		}
	}
	return e
}

// excludes reports whether e certainly lacks all of the query's values. With oneIsEnough, it reports whether e
// certainly lacks at least one.
func (e *Extent) excludes(query *Extent, oneIsEnough bool) bool {
	if e.disjoint(query) || oneIsEnough && e.lacksSome(query) {
		return true
	}
	if e.Starts == nil || query.Starts == nil {
		return false
	}
	some, all := e.Starts.Lacks(query.Starts)
	return all || some && oneIsEnough
}

// disjoint reports whether no value of one can equal a value of the other.
func (e *Extent) disjoint(other *Extent) bool {
	canEqualText := func(family column.Kind) bool { return family == column.Float || family == column.Text }
	switch {
	case e.Family == column.Null || other.Family == column.Null:
		return false
	case e.Family != other.Family:
		return !canEqualText(e.Family) || !canEqualText(other.Family)
	case e.Family == column.Float:
		return e.Numbers[1] < other.Numbers[0] || other.Numbers[1] < e.Numbers[0]
	}
	return e.Texts[1] < other.Texts[0] || other.Texts[1] < e.Texts[0]
}

// lacksSome reports whether one of the query's extreme values lies outside e.
func (e *Extent) lacksSome(query *Extent) bool {
	for i := range 2 {
		if query.Family == column.Float && e.lacksNumber(query.Numbers[i]) ||
			query.Family == column.Text && e.lacksText(query.Texts[i]) {
			return true
		}
	}
	return e.Family == column.Text && query.Family == column.Text && (query.Shortest < e.Shortest || query.Longest > e.Longest)
}

func (e *Extent) lacksNumber(n float64) bool {
	if e.Family == column.Text {
		// Only an integer equals text, and only a small one is sure to be unrounded.
		return n != math.Trunc(n) || math.Abs(n) < 1<<53 && e.lacksText(strconv.FormatInt(int64(n), 10))
	}
	return e.Family == column.Float && (n < e.Numbers[0] || n > e.Numbers[1])
}

func (e *Extent) lacksText(text string) bool {
	if e.Family == column.Float {
		n, err := strconv.ParseFloat(text, 64)
		return err != nil && n == 0 || e.lacksNumber(n)
	}
	return e.Family == column.Text && (text < e.Texts[0] || text > e.Texts[1] || len(text) < e.Shortest || len(text) > e.Longest)
}

// Family is column.Float for all numbers, column.Text for all that equals text, column.Null for a column without
// values, and otherwise the column's kind.
func (c *Column) Family() column.Kind { return c.Extent.Family }

// Range returns the least and the greatest of a column of numbers.
func (c *Column) Range() (least, greatest float64) { return c.Extent.Numbers[0], c.Extent.Numbers[1] }

// Lengths returns the bytes in the shortest and the longest value of a column of text.
func (c *Column) Lengths() (shortest, longest int) { return c.Extent.Shortest, c.Extent.Longest }

package inclusion

import (
	"math"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An extent is where a column's values lie. It refutes, for certain and for
// free, many of the pairs about which the sketches hold no evidence.
type extent struct {
	// family is column.Float for all numbers, column.Text for all that equals
	// text, column.Null where nothing is known, and otherwise the column's kind.
	family            column.Kind
	numbers           [2]float64 // least and greatest, rounded, which keeps their order
	texts             [2]string
	shortest, longest int
	starts            *column.Starts // nil unless the values are strings by type
}

func extentOf(p *column.Profiler) extent {
	v := p.Extremes()
	e := extent{family: v.Type.Kind, shortest: p.Shortest, longest: p.Longest}
	for i := range 2 {
		switch v.Type.Kind {
		case column.Integer, column.Decimal, column.BigInteger, column.Float:
			e.family = column.Float
			e.numbers[i], _ = v.Number(i)
		case column.Text, column.Blob:
			e.family, e.texts[i], e.starts = column.Text, string(v.Raw(i)), p.Starts
		case column.UUID:
			e.family, e.texts[i] = column.Text, v.Text(i)
			e.shortest, e.longest = len(e.texts[i]), len(e.texts[i])
		}
	}
	return e
}

// excludes reports whether e certainly lacks all of the query's values. With oneIsEnough, it reports whether e
// certainly lacks at least one.
func (e *extent) excludes(query *extent, oneIsEnough bool) bool {
	if e.disjoint(query) || oneIsEnough && e.lacksSome(query) {
		return true
	}
	if e.starts == nil || query.starts == nil {
		return false
	}
	some, all := e.starts.Lacks(query.starts)
	return all || some && oneIsEnough
}

// disjoint reports whether no value of one can equal a value of the other.
func (e *extent) disjoint(other *extent) bool {
	canEqualText := func(family column.Kind) bool { return family == column.Float || family == column.Text }
	switch {
	case e.family == column.Null || other.family == column.Null:
		return false
	case e.family != other.family:
		return !canEqualText(e.family) || !canEqualText(other.family)
	case e.family == column.Float:
		return e.numbers[1] < other.numbers[0] || other.numbers[1] < e.numbers[0]
	}
	return e.texts[1] < other.texts[0] || other.texts[1] < e.texts[0]
}

// lacksSome reports whether one of the query's extreme values lies outside e.
func (e *extent) lacksSome(query *extent) bool {
	for i := range 2 {
		if query.family == column.Float && e.lacksNumber(query.numbers[i]) ||
			query.family == column.Text && e.lacksText(query.texts[i]) {
			return true
		}
	}
	return e.family == column.Text && query.family == column.Text && (query.shortest < e.shortest || query.longest > e.longest)
}

func (e *extent) lacksNumber(n float64) bool {
	if e.family == column.Text {
		// Only an integer equals text, and only a small one is sure to be unrounded.
		return n != math.Trunc(n) || math.Abs(n) < 1<<53 && e.lacksText(strconv.FormatInt(int64(n), 10))
	}
	return e.family == column.Float && (n < e.numbers[0] || n > e.numbers[1])
}

func (e *extent) lacksText(text string) bool {
	if e.family == column.Float {
		n, err := strconv.ParseFloat(text, 64)
		return err != nil && n == 0 || e.lacksNumber(n)
	}
	return e.family == column.Text && (text < e.texts[0] || text > e.texts[1] || len(text) < e.shortest || len(text) > e.longest)
}

// Family is column.Float for all numbers, column.Text for all that equals text, column.Null for a column without
// values, and otherwise the column's kind.
func (c *Column) Family() column.Kind { return c.extent.family }

// Range returns the least and the greatest of a column of numbers.
func (c *Column) Range() (least, greatest float64) { return c.extent.numbers[0], c.extent.numbers[1] }

// Lengths returns the bytes in the shortest and the longest value of a column of text.
func (c *Column) Lengths() (shortest, longest int) { return c.extent.shortest, c.extent.longest }

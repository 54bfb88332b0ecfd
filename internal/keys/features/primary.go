package features

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// KeyCost says how unlike a designed key some columns of a table look, whether or not they are unique. Designed keys
// stand first, are narrow, hold integers or short codes, and are named as identifiers. Lower is likelier.
func (s *Schema) KeyCost(table int, columns []int) float64 {
	width := float64(len(columns))
	skipped := float64(slices.Max(columns)+1) - width
	cost := 1.2*(width-1) + 1.5*math.Log1p(skipped)
	for _, i := range columns {
		at := naming.Place{Table: table, Column: i}
		c := s.column(at)
		own := -1.5*s.names.Marked(at) + 2*indicator(s.isMeasure(at))
		switch {
		case c.IsEveryDay && len(columns) == 1:
		case c.Kind == Temporal:
			own += 1.5
		case c.Kind == Text:
			own += min(2, 0.6*math.Log1p(c.Length))
		case c.Integers != nil:
			// Identifiers are handed out in order, where quantities scatter.
			own += min(2.5, -0.4*math.Log(c.density())) - 0.5*indicator(c.isCounter())
		}
		if len(columns) == 1 {
			own -= 2.5 * s.namesOf(at).owns
		}
		cost += own/width + 3*indicator(c.Nulls > 0)
	}
	return cost
}

// LooksDesigned reports whether a unique column is likely to stay so. In a table of a few rows most columns are unique.
func (s *Schema) LooksDesigned(table, column int) bool {
	at := naming.Place{Table: table, Column: column}
	c := s.column(at)
	values := float64(c.Distinct)
	switch {
	case s.isMeasure(at) || c.Distinct < 2:
		return false
	case c.IsEveryDay:
		return true
	case s.names.Marked(at) > 0 || c.Kind == Text:
		return values >= 10 && c.Nulls <= c.Distinct
	case c.Integers != nil:
		// The birthday bound: so many values, drawn at random from their range, would have met several times.
		return values*(values-1)/2 >= 5*span(c.Integers)
	}
	return false
}

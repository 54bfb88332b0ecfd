package features

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// KeyCost says how unlike a designed key some columns of a table look, whether or not they are unique. Designed keys
// stand first, are narrow, hold integers or short codes, and are named as identifiers. Lower is likelier.
func (r *Schema) KeyCost(table int, columns []int) float64 {
	width := float64(len(columns))
	skipped := float64(slices.Max(columns)+1) - width
	cost := 1.2*(width-1) + 1.5*math.Log1p(skipped)
	for _, i := range columns {
		at := naming.Place{Table: table, Column: i}
		c := r.column(at)
		own := -1.5*r.names.Marked(at) + 2*indicator(r.names.IsMeasure(at))
		switch {
		case c.Kind == Temporal:
			own += 1.5
		case c.Kind == Text:
			own += min(2, 0.6*math.Log1p(c.Length))
		case c.Integers != nil:
			// Identifiers are handed out in order, where quantities scatter.
			spread := (float64(c.Integers.Max()) - float64(c.Integers.Min()) + 1) / float64(c.Distinct)
			own += min(2.5, 0.4*math.Log(max(1, spread))) - 0.5*indicator(c.isCounter())
		}
		if len(columns) == 1 {
			own -= 2.5 * r.namesOf(at).owns
		}
		cost += own/width + 3*indicator(c.Nulls > 0)
	}
	return cost
}

// doubt says, from 0 to 1, how likely a column is to be unique by accident, as nearly every one is in a table of three
// rows, and the time of the last change is in any.
func (r *Schema) doubt(p naming.Place) float64 {
	c, table := r.column(p), &r.tables[p.Table]
	marked, leads := r.names.Marked(p) > 0, p.Column < 2
	doubt := max(0, 1-math.Log(float64(c.Distinct))/math.Log(40))
	switch {
	case r.isPrimary(p.Table, []int{p.Column}) && (p.Column == 0 || marked && r.namesOf(p).owns > 0):
		return 0
	case r.names.IsMeasure(p), c.Kind == Temporal && (!leads || c.Type != "DATE"):
		return 1
	case c.Distinct > 1 && (leads || r.namesOf(p).owns > 0):
		doubt /= 3
	case c.Integers != nil && !r.LooksDesigned(p.Table, p.Column):
		doubt = max(doubt, 0.7)
	}
	return min(1, max(doubt, 2*float64(c.Nulls)/float64(table.Rows)))
}

// IsBrokenKey reports whether a column would be its table's primary key but for a few duplicates.
func (r *Schema) IsBrokenKey(table, column int) bool {
	at := naming.Place{Table: table, Column: column}
	c := r.column(at)
	return column == 0 && c.Kind != Other && !c.Unique && 10*c.Distinct >= 9*r.tables[table].Rows &&
		r.names.Marked(at) > 0 && r.namesOf(at).owns >= 0.9
}

// LooksDesigned reports whether a unique column is likely to stay so. In a table of a few rows most columns are unique.
func (r *Schema) LooksDesigned(table, column int) bool {
	at := naming.Place{Table: table, Column: column}
	c := r.column(at)
	values := float64(c.Distinct)
	switch {
	case r.names.IsMeasure(at) || c.Distinct < 2:
		return false
	case r.names.Marked(at) > 0 || c.Kind == Text:
		return values >= 10 && c.Nulls <= c.Distinct
	case c.Integers != nil:
		// The birthday bound: so many values, drawn at random from their range, would have met several times.
		return values*(values-1)/2 >= 5*(float64(c.Integers.Max())-float64(c.Integers.Min())+1)
	}
	return false
}

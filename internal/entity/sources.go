package entity

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A source is a table that another may have been made from by grouping its rows.
type source struct {
	table int
	// groups pairs the columns that the smaller table groups by with the source's.
	groups [][2]int
	// figure, unless -1, is a column that has the count or a sum of each group's rows.
	figure int
	score  float64
}

// findSource looks for the origin of a table that is no copy: a larger one that has the values which it groups by.
// The sampled rows must bear out one of its figures, or its name or its layer must say that it was made from something.
func (m *Map) findSource(r *Role, t int, keyed []Keyed) {
	own := &m.Tables[t]
	table := m.known[t]
	maySeed := !own.IsLayerSure && keyed[t].IsReferredTo
	isMade := own.Hint == Summary || own.Depth > 0 && own.Layer != stageNames[staging] && !maySeed || own.Hint == Step
	if !isMade && (keyed[t].Figures < 0.5 || keyed[t].IsReferredTo) || table.Rows == 0 {
		return
	}
	var best source
	for _, other := range m.sourcesToTry(t, keyed) {
		// The facts of one layer have the same references without being made from each other.
		mayGuess := m.Tables[other].Depth < own.Depth || own.Hint == Summary || own.Hint != Fact && keyed[t].Figures >= 0.25 && own.Layer == stageNames[marts]
		if s := m.trySource(t, other, &keyed[t]); s.score > best.score && (isMade && mayGuess || s.figure >= 0) {
			best = s
		}
	}
	if best.score == 0 {
		return
	}
	origin := m.known[best.table]
	r.Origin = best.table
	r.Derivation = Rollup
	if own.Hint == Dimension || best.figure < 0 && own.Hint != Summary && keyed[t].Figures < 0.25 {
		r.Derivation = Subset
	}
	if best.figure < 0 && own.Hint != Summary && origin.Rows == table.Rows {
		r.Derivation = Copy
	}
	switch {
	case r.Derivation == Copy:
		r.Evidence = append(r.Evidence, origin.Name+" has as many rows, but they could not be paired, so this origin is a guess")
		return
	case len(best.groups) == 0:
		r.Evidence = append(r.Evidence, origin.Name+" is named alike, so this origin is a guess")
		return
	}
	var names []string
	for _, pair := range best.groups {
		names = append(names, table.Columns[pair[0]].Name)
	}
	r.Evidence = append(r.Evidence, fmt.Sprintf("%s has more rows, with its values of %s", origin.Name, strings.Join(names, " and ")))
	if best.figure >= 0 {
		r.Evidence = append(r.Evidence, table.Columns[best.figure].Name+" adds up those rows")
	} else {
		r.Evidence = append(r.Evidence, "no figure was found to add up, so this origin is a guess")
	}
}

// sourcesToTry lists the larger tables of the same layer or upstream, the nearest first.
func (m *Map) sourcesToTry(t int, keyed []Keyed) (tables []int) {
	const most = 200
	own := &m.Tables[t]
	for _, other := range m.databases[own.Database] {
		o := &m.Tables[other]
		isAfter := o.Depth > own.Depth || o.Hint == Aside || o.Depth == own.Depth && (o.Hint == Summary || own.Hint == Dimension)
		if other != t && !isAfter && m.known[other].Rows >= m.known[t].Rows && !keyed[other].IsCalendar && !m.known[other].IsWhole() {
			tables = append(tables, other)
		}
	}
	slices.SortStableFunc(tables, func(a, b int) int { return m.Tables[b].Depth - m.Tables[a].Depth })
	return tables[:min(len(tables), most)]
}

// trySource matches the table's columns with those of a larger one, by their names and values.
func (m *Map) trySource(t, other int, keyed *Keyed) (s source) {
	table := m.known[t]
	origin := m.known[other]
	s = source{table: other, figure: -1}
	carried := 0.0
	for _, c := range table.Columns {
		at := slices.IndexFunc(origin.Columns, func(o *known.Column) bool { return isSameName(c, o) && holdsValuesOf(o, c) })
		if at < 0 && slices.Contains(keyed.Grain, c.Position) && !isCounter(c) {
			at = slices.IndexFunc(origin.Columns, func(o *known.Column) bool { return o.Distinct < 2*c.Distinct && holdsValuesOf(o, c) })
		}
		switch {
		case at < 0:
		case slices.Contains(keyed.Grain, c.Position) || slices.Contains(keyed.Referring, c.Position) || c.Family() != column.Float && len(s.groups) < 3:
			s.groups = append(s.groups, [2]int{c.Position, at})
			carried += math.Log1p(float64(c.Distinct)) / 4
		default:
			carried += 0.25
		}
	}
	if depth := m.Tables[other].Depth; depth < m.Tables[t].Depth && m.Tables[t].Hint != Summary {
		const fewestRows = 20 // smaller tables are often as long by chance
		switch {
		case m.AreNamesakes(t, other) && (carried > 0 || 10*table.Rows >= 9*origin.Rows):
			s.score = 10 + carried + float64(depth)
			return s
		case table.Rows == origin.Rows && table.Rows >= fewestRows && table.Rows%10 != 0:
			s.score = 5 + carried + float64(depth) + sharedColumnWords(table, origin)
			return s
		}
	}
	isUniqueThere := func(pair [2]int) bool { return origin.Columns[pair[1]].Distinct == origin.Rows }
	if len(s.groups) == 0 || origin.Rows == table.Rows && len(s.groups) == 1 || len(s.groups) == 1 && isUniqueThere(s.groups[0]) && slices.Contains(keyed.Parents, other) {
		return s
	}
	s.figure = addedUp(table, origin, s.groups, keyed.Grain)
	s.score = carried + 2*m.names[t].sharedWords(m.names[other]) + sharedColumnWords(table, origin)
	if s.figure >= 0 {
		s.score += 10
	}
	if m.Tables[other].Depth < m.Tables[t].Depth && m.Tables[other].Defines { // which is surely upstream
		s.score += 0.5
	}
	return s
}

func isSameName(a, b *known.Column) bool {
	return slices.Equal(naming.Words(a.Name), naming.Words(b.Name))
}

// holdsValuesOf reports whether a column has most of the few values that stand for another's.
func holdsValuesOf(container, c *known.Column) bool { return shareFound(c, container) >= 0.75 }

// sharedColumnWords is the share of the words in a table's column names that are in the other's names too, its own among them.
func sharedColumnWords(table, other *known.Table) float64 {
	words := map[string]bool{}
	for _, word := range naming.Words(other.BareName) {
		words[word] = true
	}
	for _, c := range other.Columns {
		for _, word := range naming.Words(c.Name) {
			words[word] = true
		}
	}
	shared := 0.0
	all := 0.0
	for _, c := range table.Columns {
		for _, word := range naming.Words(c.Name) {
			all++
			if words[word] {
				shared++
			}
		}
	}
	return 3 * shared / max(1, all)
}

// addedUp returns a column of whole numbers that has, for nearly every group, the count of the origin's rows in it or the
// sum of one of their columns. It is -1 if there is none, or the origin's sample lacks rows.
func addedUp(table, origin *known.Table, groups [][2]int, grain []int) int {
	if inGrain := slices.DeleteFunc(slices.Clone(groups), func(pair [2]int) bool { return !slices.Contains(grain, pair[0]) }); len(inGrain) > 0 {
		groups = inGrain
	}
	link := Link{Columns: groups, Key: len(groups)}
	if slices.ContainsFunc(groups, func(pair [2]int) bool { return !origin.Columns[pair[1]].IsHeld() || !table.Columns[pair[0]].IsHeld() }) {
		return -1
	}
	own := (&sampledRows{Table: table}).tuples(link.keyColumns(0), math.MaxInt, new([]uint64))
	theirs := (&sampledRows{Table: origin}).tuples(link.keyColumns(1), math.MaxInt, new([]uint64))
	totals := []map[uint64]int64{sumBy(theirs, nil)}
	grouped := 0
	for _, group := range own {
		grouped += int(totals[0][group])
	}
	if 5*grouped < 6*len(own) { // equal figures are then no sums
		return -1
	}
	for _, c := range origin.Columns {
		if isFigure(c) && len(totals) < 8 {
			totals = append(totals, sumBy(theirs, c.Sample.Rows))
		}
	}
	return slices.IndexFunc(table.Columns, func(c *known.Column) bool {
		if !isFigure(c) || slices.Contains(link.keyColumns(0), c.Position) {
			return false
		}
		figures := sumBy(own, c.Sample.Rows)
		return slices.ContainsFunc(totals, func(total map[uint64]int64) bool { return addsUp(figures, total) })
	})
}

func isFigure(c *known.Column) bool {
	return c.Family() == column.Float && c.Distinct > 1 && c.IsHeld()
}

// sumBy adds up the whole numbers of each group, or with none given counts its rows.
func sumBy(groups, values []uint64) map[uint64]int64 {
	sums := map[uint64]int64{}
	for row, group := range groups {
		n := int64(1)
		isWhole := true
		if values != nil {
			n, isWhole = catalog.AsInteger(values[row])
		}
		if isWhole && group != side.Null {
			sums[group] += n
		}
	}
	return sums
}

// addsUp asks for several different totals, since ones agree with any table that has a row for each group.
func addsUp(figures, totals map[uint64]int64) bool {
	equal := 0
	different := map[int64]bool{}
	for group, figure := range figures {
		if totals[group] == figure {
			equal++
			different[figure] = true
		}
	}
	return 10*equal >= 9*len(figures) && len(different) >= min(3, len(figures)) && len(different) > 1
}

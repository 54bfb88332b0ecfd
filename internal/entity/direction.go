package entity

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Of two copies, the data often shows which was made from the other. Rows get lost and are not made up, texts and names
// get tidier, and a mart gains a key of its own and the columns of other tables.

// decisive is how much of that it takes to go against what the names suggest.
const decisive = 1

// findLeads gives each link between copies its lead. What says nothing by itself, as a column that one of the two has
// more, counts as it does in the copies of which something is known.
func (m *Map) findLeads(tables []int) {
	var links []*Link
	for _, t := range tables {
		links = append(links, m.copiesOf(t)...)
	}
	traits := make([]map[string]float64, len(links))
	times := map[string]float64{}
	habit := map[string]float64{}
	for i, link := range links {
		link.lead = m.signsOfMaking(link) - m.signsOfMaking(link.reversed())
		traits[i] = m.traitsOf(link)
		for trait, sign := range traits[i] {
			times[trait]++
			habit[trait] += sign * float64(cmp.Compare(link.lead, 0))
		}
	}
	const fewestTimes = 6 // three pairs, each met from both ends
	for i, link := range links {
		for _, trait := range slices.Sorted(maps.Keys(traits[i])) {
			if times[trait] >= fewestTimes {
				link.lead += traits[i][trait] * (1 + habit[trait]) / (4 + times[trait])
			}
		}
	}
}

// traitsOf has 1 for each name of a column that only the first table has, and -1 for each that only the second has. The
// empty name stands for having more of the other columns.
func (m *Map) traitsOf(link *Link) map[string]float64 {
	traits := map[string]float64{}
	wider := 0
	for sign, l := range map[int]*Link{1: link, -1: link.reversed()} {
		for _, c := range m.ownColumns(l) {
			traits[c.Name] += float64(sign)
			if c.Distinct > 1 {
				wider += sign
			}
		}
	}
	traits[""] = float64(cmp.Compare(wider, 0))
	maps.DeleteFunc(traits, func(_ string, sign float64) bool { return sign == 0 })
	return traits
}

// ownColumns lists those of a link's first table that the other lacks.
func (m *Map) ownColumns(link *Link) []*known.Column {
	other := m.known[link.To]
	return slices.DeleteFunc(slices.Clone(m.known[link.From].Columns), func(c *known.Column) bool {
		return link.hasColumn(c.Position) || slices.ContainsFunc(other.Columns, func(o *known.Column) bool { return strings.EqualFold(o.Name, c.Name) })
	})
}

// signsOfMaking adds up the signs that a link's first table was made from the second.
func (m *Map) signsOfMaking(link *Link) (sum float64) {
	from, to := m.known[link.From], m.known[link.To]
	key, otherKey := from.Columns[link.Columns[0][0]], to.Columns[link.Columns[0][1]]
	own := m.ownColumns(link)
	isTidier := func(pair [2]int) bool { return isTidyText(from.Columns[pair[0]]) && isUntidyText(to.Columns[pair[1]]) }
	isJoined := func(c *known.Column) bool {
		return slices.ContainsFunc(m.links[link.From], func(l *Link) bool {
			return !l.IsCopy && m.known[l.To].Rows < from.Rows && l.hasColumn(c.Position) && l.Columns[0][0] != c.Position
		})
	}
	for _, sign := range []struct {
		weight float64
		holds  bool
	}{
		{1, link.Key == 1 && key.IsExact && key.Distinct+1 < otherKey.Distinct}, // a dimension may gain a row for "unknown"
		{1, link.Key > 1 && from.Rows+1 < to.Rows},
		{1, slices.ContainsFunc(link.Columns, isTidier)},
		{1, hasPlainNames(from) && !hasPlainNames(to)},
		{1, len(naming.Words(otherKey.Name)) == 1 && len(naming.Words(key.Name)) > 1},
		{1.5, len(own) > 0 && own[0].Position == 0 && isSurrogate(own[0]) && link.reversed().hasColumn(0)},
		{1.5, slices.ContainsFunc(own, isJoined)},
		{1.5, m.isEnriched(link)},
	} {
		if sign.holds {
			sum += sign.weight
		}
	}
	return sum
}

// isEnriched reports whether a table has the columns of another under their names, and more that are figures.
func (m *Map) isEnriched(link *Link) bool {
	from, to := m.known[link.From], m.known[link.To]
	isRenamed := func(pair [2]int) bool { return from.Columns[pair[0]].Name != to.Columns[pair[1]].Name }
	isFigure := func(c *known.Column) bool { return c.Family() == column.Float && c.Position > 0 }
	return link.ToShare >= 0.75 && link.FromShare <= 0.7 && from.Rows <= to.Rows &&
		!slices.ContainsFunc(link.Columns, isRenamed) && slices.ContainsFunc(m.ownColumns(link), isFigure)
}

// isSurrogate reports whether a column numbers the rows, or has a digest for each.
func isSurrogate(c *known.Column) bool {
	shortest, longest := c.Lengths()
	return isNearlyUnique(c) && (isCounter(c) || c.Family() == column.Text && shortest == longest && longest >= 32)
}

func isTidyText(c *known.Column) bool { return len(c.Examples) > 0 && !isUntidyText(c) }

// isUntidyText reports whether a column has padding, or letters of both cases.
func isUntidyText(c *known.Column) bool {
	const enough = 32
	texts := c.Examples[:min(len(c.Examples), enough)]
	all := bytes.Join(texts, nil)
	isPadded := func(text []byte) bool { return len(bytes.TrimSpace(text)) < len(text) }
	return slices.ContainsFunc(texts, isPadded) || !bytes.Equal(all, bytes.ToLower(all)) && !bytes.Equal(all, bytes.ToUpper(all))
}

// hasPlainNames reports whether a table's columns could be named in SQL without quotes.
func hasPlainNames(t *known.Table) bool {
	return !slices.ContainsFunc(t.Columns, func(c *known.Column) bool {
		return c.Name != strings.ToLower(c.Name) || strings.ContainsAny(c.Name, " -")
	})
}

// lead is positive if a table looks made from another, and negative if it looks like that one's origin.
func (m *Map) lead(t, other int) float64 {
	if link := m.Link(t, other); link != nil {
		return link.lead
	}
	return 0
}

// byUpstream puts first the copy that the other was more likely made from.
func (m *Map) byUpstream(a, b int) int {
	x := m.known[a]
	y := m.known[b]
	return cmp.Or(cmp.Compare(m.lead(a, b), 0), cmp.Compare(y.Rows, x.Rows), cmp.Compare(len(x.Columns), len(y.Columns)), cmp.Compare(len(x.BareName), len(y.BareName)))
}

package entity

import (
	"cmp"
	"slices"
	"strings"
)

// findDefiners says which tables of each family are lists of its things. A table whose name goes on after that of
// another, such as customer_scores, has figures about them, unless it is a whole copy or is named as a dimension. So has
// one that stands beside a table which is named for the things.
func (m *Map) findDefiners() {
	for _, family := range m.families(m.all()) {
		isNamedFor := map[int]bool{}
		for _, t := range family {
			hasNamesake := slices.ContainsFunc(m.copiesOf(t), func(l *Link) bool { return m.names[t].isLike(m.names[l.To]) })
			isNamedFor[t] = m.Tables[t].Hint == Dimension || hasNamesake && m.Tables[t].Hint != Aside
		}
		for _, t := range family {
			hint := m.Tables[t].Hint
			isAbout := func(other int) bool {
				if m.Tables[other].Depth == m.Tables[t].Depth && isNamedFor[other] && !isNamedFor[t] {
					return true
				}
				link := m.Link(t, other)
				if link == nil || link.IsWhole() || m.Tables[other].Depth > m.Tables[t].Depth {
					return false
				}
				return hint == Summary || hint == Step || m.names[t].extends(m.names[other]) ||
					hint == Fact && m.Tables[other].Hint == Dimension && m.Tables[other].Depth == m.Tables[t].Depth
			}
			m.Tables[t].Defines = hint == Dimension || hint != Aside && !slices.ContainsFunc(family, isAbout)
		}
	}
}

// Home returns the one of some tables of a family that the tables of a layer should refer to: the one that defines the
// entity in that layer, or else in the nearest layer upstream.
func (m *Map) Home(depth int, tables []int) int {
	distance := func(t int) int {
		const farther = 1000
		table := &m.Tables[t]
		d := depth - table.Depth
		switch {
		case table.Hint == Aside:
			return 3*farther + max(d, -d)
		case d < 0:
			return 2*farther - d
		case !table.Defines:
			return farther + d
		}
		return d
	}
	return slices.MinFunc(tables, func(a, b int) int { return cmp.Or(distance(a)-distance(b), m.byStanding(a, b)) })
}

// byStanding puts first the table of a layer that the others were more likely made from.
func (m *Map) byStanding(a, b int) int {
	standing := [...]int{Dimension: 0, NoHint: 1, Fact: 2, Step: 3, Summary: 4, Aside: 5}
	return cmp.Or(
		standing[m.Tables[a].Hint]-standing[m.Tables[b].Hint],
		countFunc([]int{a}, m.isFirstStep)-countFunc([]int{b}, m.isFirstStep),
		cmp.Compare(m.known[b].Rows, m.known[a].Rows),
		len(m.names[a].core)-len(m.names[b].core),
		m.byUpstream(a, b),
		a-b)
}

// isFirstStep reports whether a table is named as what the staged table beside it is made from.
func (m *Map) isFirstStep(t int) bool {
	return m.names[t].first == "base" || m.names[t].stage == staging && strings.HasSuffix(strings.ToLower(m.known[t].BareName), "_tmp")
}

// IsDownstream reports whether a table is surely made after another, which then cannot refer to it. Within a layer, a
// summary comes after the tables that it sums up, and a satellite after its hub.
func (m *Map) IsDownstream(t, other int) bool {
	a, b := &m.Tables[t], &m.Tables[other]
	if a.Database != b.Database || a.Layer == "" {
		return false
	}
	if isSatellite := a.Hint == Fact && m.names[t].stage == vault; (a.Hint == Summary || isSatellite) && b.Hint != Summary {
		return true
	}
	return a.Depth > b.Depth && a.IsLayerSure && (b.IsLayerSure || b.Hint == Aside)
}

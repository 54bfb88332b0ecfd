package entity

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/known"
)

// findFamilies joins the tables that have a row for each of the same things.
//
// Namesakes are joined first, and then whole copies, unless they stand side by side in several layers: payments that
// have the columns of their rentals are still other things. A table that shares fewer columns then joins the one family that it is
// closest to, and never makes one of two: a wide table of customers may have the columns of both users and accounts.
// Unless its name gives it another purpose or layer, such a table is a subtype or an extension, and stays apart.
func (m *Map) findFamilies() {
	var named, whole, partial []*Link
	for _, links := range m.links {
		for _, link := range links {
			switch {
			case link.From > link.To || !link.IsCopy:
			case m.AreNamesakes(link.From, link.To):
				named = append(named, link)
			case link.IsWhole():
				whole = append(whole, link)
			case max(link.FromShare, link.ToShare) >= 0.4:
				partial = append(partial, link)
			}
		}
	}
	families := newPartition(len(m.known))
	isFounded := make([]bool, len(m.known))  // by family
	places := make([][]string, len(m.known)) // by family
	for t := range places {
		places[t] = []string{m.placeOf(t)}
	}
	for i, link := range slices.Concat(named, whole) {
		from, to := places[families.of(link.From)], places[families.of(link.To)]
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(from, to))))
		if sideBySide := len(from) + len(to) - len(all); i < len(named) || sideBySide < 2 {
			families.join(link.From, link.To)
			isFounded[families.of(link.From)] = true
			places[families.of(link.From)] = all
		}
	}
	nearness := func(l *Link) float64 { return m.closeness(l) + m.names[l.From].sharedWords(m.names[l.To]) }
	slices.SortStableFunc(partial, func(a, b *Link) int { return cmp.Compare(nearness(b), nearness(a)) })
	for _, link := range partial {
		from, to := isFounded[families.of(link.From)], isFounded[families.of(link.To)]
		hasHint := m.names[link.From].meaning != m.names[link.To].meaning || m.folderOf(link.From) != m.folderOf(link.To)
		if hasHint && (!from || !to) && m.isByOwnKey(link) && m.isByOwnKey(link.reversed()) {
			families.join(link.From, link.To)
			isFounded[families.of(link.From)] = from || to
		}
	}
	for t := range m.Tables {
		m.Tables[t].Family = families.of(t)
	}
}

// placeOf is a table's folder, and what its name has beside the stem.
func (m *Map) placeOf(t int) string {
	name := strings.Join(naming.Words(m.names[t].text), "")
	return m.folderOf(t) + "/" + strings.Replace(name, m.names[t].stem, "*", 1)
}

// withNamesakes groups some tables by their families, and joins those of namesakes. A table of facts whose keys were
// all replaced has no row in common with its source.
func (m *Map) withNamesakes(tables []int) [][]int {
	groups := newPartition(len(m.known))
	for _, alike := range groupBy(tables, func(t int) string { return m.names[t].stem }) {
		for _, t := range alike {
			groups.join(t, m.Tables[t].Family)
			if m.AreNamesakes(t, alike[0]) {
				groups.join(t, alike[0])
			}
		}
	}
	return groupBy(tables, groups.of)
}

// isByOwnKey is false where a link pairs the first table's rows by a column with duplicates, though it has a key before
// that one. The column then refers to the other table, and few rows happen to refer to the same.
func (m *Map) isByOwnKey(link *Link) bool {
	columns := m.known[link.From].Columns
	first, key := columns[0], columns[link.Columns[0][0]]
	hasRepeats := func(c *known.Column) bool { return c.IsExact && c.Distinct < c.Rows }
	return link.Key > 1 || !hasRepeats(key) || hasRepeats(first) || link.IsWhole() || link.FromShare > link.ToShare
}

// splitFamilies keeps each family within one database. Two databases may both have a list of countries.
func (m *Map) splitFamilies(databases [][]int) {
	for _, tables := range databases {
		for _, family := range m.families(tables) {
			for _, t := range family {
				m.Tables[t].Family = family[0]
			}
		}
	}
}

// findClasses joins the columns that the tables of a family share.
func (m *Map) findClasses() {
	first := make([]int, len(m.known)+1) // the number of each table's first column
	for t, table := range m.known {
		first[t+1] = first[t] + len(table.Columns)
	}
	classes := newPartition(first[len(m.known)])
	for t := range m.known {
		for _, link := range m.copiesOf(t) {
			for _, pair := range link.Columns[:link.telling] {
				classes.join(first[t]+pair[0], first[link.To]+pair[1])
			}
		}
	}
	m.class = make([][]int, len(m.known))
	for t := range m.known {
		for c := first[t]; c < first[t+1]; c++ {
			m.class[t] = append(m.class[t], classes.of(c))
		}
	}
}

// copiesOf lists a table's links to the others of its family.
func (m *Map) copiesOf(t int) []*Link {
	return slices.DeleteFunc(slices.Clone(m.links[t]), func(l *Link) bool { return !l.IsCopy || m.Tables[l.To].Family != m.Tables[t].Family })
}

// families groups some tables by their family, in the order in which each family first comes.
func (m *Map) families(tables []int) [][]int {
	return groupBy(tables, func(t int) int { return m.Tables[t].Family })
}

func (m *Map) all() []int {
	tables := make([]int, len(m.known))
	for t := range tables {
		tables[t] = t
	}
	return tables
}

// closeness is higher the more columns two tables share, above all under the same names.
func (m *Map) closeness(link *Link) float64 {
	from, to := m.known[link.From], m.known[link.To]
	sum := 0.0
	for _, pair := range link.Columns {
		sum++
		if from.Columns[pair[0]].Name == to.Columns[pair[1]].Name {
			sum++
		}
	}
	closeness := sum / float64(len(from.Columns)+len(to.Columns))
	if from.Rows == to.Rows {
		closeness += 0.05
	}
	if strings.Contains(from.BareName, to.BareName) {
		closeness += 0.001 * float64(len(to.BareName))
	}
	return closeness
}

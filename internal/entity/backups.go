package entity

import (
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/known"
)

// findBackups sets aside each table that has just the columns of another in its layer, and no more rows. Its name must
// be that one's with something added, or its family larger than the others.
func (m *Map) findBackups(families [][]int, tags map[int]tag) {
	copies := usualCopies(families)
	for _, family := range families {
		spare := len(family) - copies
		for _, t := range slices.Backward(family) {
			table := m.known[t]
			isOrigin := func(link *Link) bool {
				other := m.known[link.To]
				isNamedFor := len(other.BareName) < len(table.BareName) && strings.Contains(table.BareName, other.BareName)
				isSpare := spare > 0 && len(families) > 2 && tags[t] == tag{} && !strings.Contains(other.BareName, table.BareName)
				return (isNamedFor || isSpare) && tags[link.To] == tags[t] && m.Tables[link.To].Hint != Aside && link.FromShare == 1 && fitsAsBackup(table, other)
			}
			if m.Tables[t].Hint == NoHint && slices.ContainsFunc(m.copiesOf(t), isOrigin) {
				m.Tables[t].Hint = Aside
				spare--
			}
		}
	}
}

// isNamedAsBackup reports whether a table has the name of another with something after it, and just its columns. It asks more
// of the name than findBackups does, since no rows have agreed yet: purchase_order_lines only looks like order_lines.
func (m *Map) isNamedAsBackup(t, origin int) bool {
	table, other := m.known[t], m.known[origin]
	rest, ok := strings.CutPrefix(table.BareName, other.BareName+"_")
	return ok && rest != "" && fitsAsBackup(table, other) &&
		!slices.ContainsFunc(table.Columns, func(c *known.Column) bool { return c.Distinct > 0 && !holdsValuesOf(other.Columns[c.Position], c) })
}

// fitsAsBackup reports whether a table has just the columns of another, and no more rows.
func fitsAsBackup(table, origin *known.Table) bool {
	return table.Rows <= origin.Rows && slices.EqualFunc(table.Columns, origin.Columns, func(x, y *known.Column) bool { return x.Name == y.Name })
}

// besideOrigin puts a backup in the layer of the table that it is most like.
func (m *Map) besideOrigin(t int, family []int, tags map[int]tag, usual tag) tag {
	best := usual
	most := 0.0
	for _, other := range family {
		link := m.Link(t, other)
		if link == nil || m.Tables[other].Hint == Aside {
			continue
		}
		closeness := m.closeness(link)
		if tags[other].stage == marts && !link.IsWhole() { // a mart has the columns of many tables
			closeness /= 2
		}
		if closeness > most {
			best = tags[other]
			most = closeness
		}
	}
	return best
}

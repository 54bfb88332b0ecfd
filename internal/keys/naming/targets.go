package naming

import (
	"cmp"
	"slices"
	"strings"
)

// maxTargets bounds the tables that one name is taken to point to.
const maxTargets = 32

// A target is a table that a column's name spells, and how strongly.
type target struct {
	table    int
	strength float64
}

// A wordIndex finds the tables that have a word like a given one, without a look at the others.
type wordIndex struct {
	tables    map[string][]*table // by each word of their names
	words     map[byte][]string   // by their first byte, which like words share
	contracts map[byte][]*table   // by the first byte of the name
	found     map[string][]*table
}

func (x *wordIndex) like(word string) []*table {
	tables, ok := x.found[word]
	if ok {
		return tables
	}
	for _, other := range x.words[word[0]] {
		if likeness(word, other) > 0 {
			tables = append(tables, x.tables[other]...)
		}
	}
	for _, t := range x.contracts[word[0]] {
		if contracts(word, t.words) {
			tables = append(tables, t)
		}
	}
	x.found[word] = tables
	return tables
}

// findTargets gives each column the tables that its words spell. Columns with the same words share the answer.
func (d *dialect) findTargets() {
	index := wordIndex{map[string][]*table{}, map[byte][]string{}, map[byte][]*table{}, map[string][]*table{}}
	for _, t := range d.tables {
		for _, word := range t.words {
			if index.tables[word] == nil {
				index.words[word[0]] = append(index.words[word[0]], word)
			}
			index.tables[word] = append(index.tables[word], t)
		}
		if len(t.words) > 1 {
			index.contracts[t.words[0][0]] = append(index.contracts[t.words[0][0]], t)
		}
	}
	type wording struct {
		words       string
		markerFirst bool
	}
	known := map[wording][]target{}
	d.eachColumn(func(c *column) {
		said := wording{strings.Join(c.words, " "), c.markerFirst}
		if _, ok := known[said]; !ok {
			known[said] = index.targets(c)
		}
		c.targets = known[said]
	})
}

func (x *wordIndex) targets(c *column) (targets []target) {
	for _, word := range c.words {
		for _, t := range x.like(word) {
			targets = append(targets, target{t.position, t.overlap(c, nil, nil).Strength()})
		}
	}
	slices.SortFunc(targets, func(a, b target) int {
		return cmp.Or(cmp.Compare(b.strength, a.strength), cmp.Compare(a.table, b.table))
	})
	targets = slices.Compact(targets)
	return slices.Clone(targets[:min(len(targets), maxTargets)])
}

// Claimed says how well a column's name spells any table of its folder.
func (n *Names) Claimed(p Place) float64 {
	if targets := n.at(p).targets; len(targets) > 0 {
		return targets[0].strength
	}
	return 0
}

// ClaimedElsewhere is Claimed without the column's own table.
func (n *Names) ClaimedElsewhere(p Place) float64 {
	for _, t := range n.at(p).targets {
		if t.table != p.Table {
			return t.strength
		}
	}
	return 0
}

// Targets lists the tables that a column's name may point to, by their own name, their key's or a role. The likeliest
// come first, and those of the column's own folder before all others.
func (n *Names) Targets(p Place) []int {
	c, from := n.at(p), n.tables[p.Table]
	if len(c.words) == 0 {
		return nil
	}
	named := slices.Concat(n.byName[c.literal], n.byName[from.joined+c.joined], n.byName[c.joined], n.byKey[c.spelling])
	var tables []int
	add := func(t int) {
		if len(tables) < maxTargets && !slices.Contains(tables, t) {
			tables = append(tables, t)
		}
	}
	for _, t := range named {
		if n.tables[t].dialect == from.dialect {
			add(t)
		}
	}
	if c.hasWordOf(relatives) {
		add(p.Table)
	}
	if c.isAgent || c.marker == "uid" {
		for _, t := range from.dialect.people[:min(len(from.dialect.people), maxTargets/2)] {
			add(t)
		}
	}
	for _, t := range c.targets {
		add(t.table)
	}
	for _, t := range named {
		add(t)
	}
	return tables
}

package schemagen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// namedPlaces adds a table keyed by a name within an owner, though few names occur twice, and tables that refer to both.
func (g *designer) namedPlaces() {
	owner := g.thing(g.noun(), g.size(5, 40))
	t, rows, ownerColumn := g.newTable(g.noun()), g.size(40, 400), owner.name+"_id"
	t.add(g.pick([]string{"name", "code", t.name + "_code"}), rows, func(row int) string {
		if row%25 == 1 {
			row--
		}
		return fmt.Sprintf("%s%x", t.name[:3], row*7919)
	})
	t.add(ownerColumn, rows, func(row int) string { return owner.columns[0][row%owner.rows()] })
	g.attribute(t)
	g.Keys = append(g.Keys, Key{t.plural(), ownerColumn, owner.plural(), owner.header[0]})
	for range 2 {
		g.referToPair(t, []string{g.pick([]string{t.name, t.name + "_" + g.pick([]string{"name", "code"})}), ownerColumn})
	}
}

// pairs adds a table that links two others, and tables whose rows must each use one of its links.
func (g *designer) pairs(a, b *table) {
	t := g.newTable(a.name + "_" + g.noun())
	var links [][2]string
	for _, id := range a.columns[0] {
		for _, at := range g.random.Perm(b.rows())[:min(b.rows(), 1+g.random.IntN(3))] {
			links = append(links, [2]string{id, b.columns[0][at]})
		}
	}
	for side, parent := range []*table{a, b} {
		t.add(parent.name+"_id", len(links), func(row int) string { return links[row][side] })
		g.Keys = append(g.Keys, Key{t.plural(), parent.name + "_id", parent.plural(), parent.header[0]})
	}
	for range 2 {
		g.referToPair(t, slices.Clone(t.header[:2]))
	}
}

// referToPair adds a table that refers to the first two columns of a parent, under the given names.
func (g *designer) referToPair(parent *table, names []string) {
	t := g.thing(g.noun(), g.rows())
	picks := make([]int, t.rows())
	for row := range picks {
		picks[row] = g.random.IntN(parent.rows())
	}
	for part, name := range names {
		t.add(name, len(picks), func(row int) string { return parent.columns[part][picks[row]] })
	}
	if t.rows() > 30 && g.chance(0.5) { // an orphan
		t.columns[len(t.columns)-2][0] += "99"
	}
	g.attribute(t)
	g.Keys = append(g.Keys, Key{t.plural(), names[0] + "+" + names[1], parent.plural(), parent.header[0] + "+" + parent.header[1]})
}

// ranges adds subtypes that each took a stretch of their parent's keys, and name their own key for that parent.
func (g *designer) ranges() {
	parent := g.thing(g.noun(), 4*g.rows())
	key, ids := parent.name+"_id", parent.columns[0]
	for range 2 {
		taken := ids[:1+g.skewed(len(ids)/2, 2)]
		ids = ids[len(taken):]
		t := g.newTable(g.noun())
		t.add(key, len(taken), func(row int) string { return taken[row] })
		t.add("title", len(taken), func(row int) string { return fmt.Sprint(t.name, " ", row) })
		g.attribute(t)
		g.Keys = append(g.Keys, Key{t.plural(), key, parent.plural(), parent.header[0]})
	}
}

// calendar adds a table of days, numbered as 20240131 is. Facts refer to that number, and other dates
// are copies or refer to nothing.
func (g *designer) calendar() {
	t, days := g.newTable("date"), g.size(400, 1500)
	day := func(n int, layout string) string { return time.Date(2019, 1, 1+n, 0, 0, 0, 0, time.UTC).Format(layout) }
	t.add("date_key", days, func(row int) string { return day(row, "20060102") })
	t.add("full_date", days, func(row int) string { return day(row, time.DateOnly) })
	t.add("week", days, func(row int) string { return strconv.Itoa(1 + row%365/7) })
	for range 2 {
		facts := g.thing(g.noun(), g.rows())
		g.refer(facts, g.pick([]string{"date_key", "due_date_key", "posted_key"}), t)
		keys := facts.columns[len(facts.columns)-1]
		facts.add("date", facts.rows(), func(row int) string {
			if at := slices.Index(t.columns[0], keys[row]); at >= 0 {
				return t.columns[1][at]
			}
			return ""
		})
		facts.add(g.pick([]string{"start_date", "modified"}), facts.rows(), func(int) string { return day(g.random.IntN(days), time.DateOnly) })
	}
}

// roles adds a table whose references are named for a role that says nothing of the parent. One gained its parents as
// it needed them, and the others have several in a cell. Beside them stands a list of figures.
func (g *designer) roles() {
	t := g.thing(g.noun(), g.size(30, 200))
	for i, name := range []string{g.noun(), g.noun() + "s", g.noun() + "s"} {
		parent := g.keyed(roles[i]+"_"+g.pick(facets), g.size(15, float64(t.rows())))
		used := int(float64(parent.rows()) * (0.5 + 0.5*g.random.Float64()))
		pick := func(row int) string {
			newest := row * used / t.rows()
			return parent.columns[0][newest-g.skewed(newest+1, 4)]
		}
		if i == 0 {
			t.add(name, t.rows(), pick)
		} else {
			t.add(name, t.rows(), func(row int) string { return g.list(func() string { return pick(row) }) })
		}
		g.Keys = append(g.Keys, Key{t.plural(), name, parent.plural(), "id"})
	}
	most := g.size(3, 30)
	t.add(g.pick([]string{"scores", "sizes", "ratings"}), t.rows(), func(int) string {
		return g.list(func() string { return strconv.Itoa(1 + g.skewed(most, 2)) })
	})
}

// list writes up to three values as JSON.
func (g *designer) list(value func() string) string {
	items := make([]string, g.random.IntN(4))
	for i := range items {
		items[i] = jsonOf(value())
	}
	return "[" + strings.Join(items, ",") + "]"
}

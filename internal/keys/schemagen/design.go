package schemagen

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Design makes a database of at least the given number of tables, which may be up to 100, with the structures that
// mislead: subtypes that share their parent's keys, tables of facts about the same things, places within places, and
// columns that say who made each row. With few set, tables have a handful of rows, as in a new installation.
func Design(seed uint64, tables int, few bool) *Database {
	d := &Database{random: rand.New(rand.NewPCG(seed, 2)), taken: map[string]bool{}}
	g := &designer{Database: d, order: d.random.Perm(len(nouns)), few: few, bareKeys: d.chance(0.4), codes: d.chance(0.3)}
	g.users = g.thing("user", d.size(2, 12))
	g.things = []*table{g.thing(d.pick([]string{"person", "member", "employee"}), g.rows()), g.thing(g.noun(), g.rows())}
	if d.chance(0.7) {
		g.calendar()
	}
	for turn := int(seed); len(d.tables) < tables && len(g.order) > 6; turn += 4 {
		switch turn % 9 {
		case 6:
			g.namedPlaces()
		case 7:
			g.ranges()
		case 8:
			g.pairs(g.things[0], g.things[len(g.things)-1])
		case 0:
			g.subtypes(g.thing(g.noun(), 3*g.rows()), 2)
		case 2:
			g.facts(g.things[0], g.things[len(g.things)-1])
		case 4:
			g.places()
		default:
			t := g.thing(g.noun(), g.rows())
			for _, at := range d.random.Perm(len(g.things))[:2] {
				d.refer(t, g.things[at].name+"_id", g.things[at])
			}
			d.attribute(t)
			g.audit(t)
			g.things = append(g.things, t)
		}
	}
	return d
}

// Fixtures makes a few small tables whose keys are all called id, and whose references are named for no table.
func Fixtures(seed uint64) *Database {
	d := &Database{random: rand.New(rand.NewPCG(seed, 3)), taken: map[string]bool{}}
	g := &designer{Database: d, order: d.random.Perm(len(nouns)), bareKeys: true}
	g.subtypes(g.thing(g.noun(), g.size(20, 200)), 1)
	g.roles()
	for range 2 {
		g.attribute(g.thing(g.noun(), g.rows()))
	}
	return d
}

// A designer holds the habits of one made-up design.
type designer struct {
	*Database
	order []int // the nouns not yet used
	// bareKeys calls every key id, and codes makes keys text.
	few, bareKeys, codes bool
	users                *table
	things               []*table
}

func (g *designer) noun() string {
	name := nouns[g.order[0]]
	g.order = g.order[1:]
	return name
}

func (g *designer) rows() int {
	if g.few {
		return g.size(3, 16)
	}
	return g.size(15, 400)
}

func (g *designer) thing(name string, rows int) *table {
	t := g.keyed(name, rows)
	if !g.bareKeys {
		t.header[0] = name + "_id"
	}
	for row := 0; row < rows && g.codes; row++ {
		t.columns[0][row] = name[:3] + t.columns[0][row]
	}
	return t
}

// audit adds who made and changed each row, which is mostly one user.
func (g *designer) audit(t *table) {
	for _, column := range []string{"created_by", "updated_by"} {
		used := 1 + g.skewed(g.users.rows(), 4)
		t.add(column, t.rows(), func(int) string { return g.users.columns[0][g.skewed(used, 3)] })
		g.Keys = append(g.Keys, Key{t.plural(), column, g.users.plural(), g.users.header[0]})
	}
}

// subtypes deals a table's rows out to two others, which may be dealt out in turn. Each is referred to by a third.
func (g *designer) subtypes(parent *table, depth int) {
	share, ownName := 0.15+0.5*g.random.Float64(), !g.bareKeys && g.chance(0.3)
	isTotal := g.chance(0.5)
	var ids [2][]string
	for row, id := range parent.columns[0] {
		if row == 0 || row > 1 && g.chance(share) {
			ids[0] = append(ids[0], id)
		} else if row == 1 || isTotal || g.chance(0.8) {
			ids[1] = append(ids[1], id)
		}
	}
	for _, ids := range ids {
		if len(ids) == 0 || len(g.order) < 4 {
			continue
		}
		t, key := g.newTable(g.noun()), parent.header[0]
		if ownName {
			key = t.name + "_id"
		}
		t.add(key, len(ids), func(row int) string { return ids[row] })
		g.attribute(t)
		g.Keys = append(g.Keys, Key{t.plural(), key, parent.plural(), parent.header[0]})
		switch {
		case len(ids) > 5 && depth > 1 && g.chance(0.5):
			g.subtypes(t, depth-1)
		case len(ids) > 1 && g.chance(0.7):
			if g.bareKeys {
				key = t.name + "_id"
			}
			g.refer(g.keyed(t.name+"_log", g.rows()), key, t)
		}
	}
}

// facts adds tables of figures for the same things in the same years. The rows of each all occur in the one before,
// but none is another's parent.
func (g *designer) facts(a, b *table) {
	var rows [][3]string
	for _, id := range a.columns[0] {
		first := 1990 + g.random.IntN(20)
		for year := range 1 + g.random.IntN(6) {
			rows = append(rows, [3]string{id, strconv.Itoa(first + year), g.pick(b.columns[0])})
		}
	}
	period, width := g.pick([]string{"year", "season", "period", "term_no"}), 2+g.random.IntN(2)
	for range 3 {
		t := g.newTable(g.noun())
		repeats := 1 + g.random.IntN(2)
		for part, name := range []string{a.name + "_id", period, b.name + "_id"}[:width] {
			t.add(name, repeats*len(rows), func(row int) string { return rows[row/repeats][part] })
		}
		if repeats > 1 {
			t.add("part_no", t.rows(), func(row int) string { return strconv.Itoa(1 + row%repeats) })
		}
		for range 2 + g.random.IntN(6) {
			g.attribute(t)
		}
		for _, parent := range []*table{a, b}[:width-1] {
			g.Keys = append(g.Keys, Key{t.plural(), parent.name + "_id", parent.plural(), parent.header[0]})
		}
		kept := 0.3 + 0.7*g.random.Float64()
		rows = append(rows[:2], slices.DeleteFunc(rows[2:], func([3]string) bool { return !g.chance(kept) })...)
	}
}

// places adds three levels beneath a table, each numbered within the one above.
func (g *designer) places() {
	above := g.thing(g.noun(), g.size(3, 20))
	header, parentKey := []string{above.name + "_id"}, above.header[0]
	var paths [][]string
	for _, id := range above.columns[0] {
		paths = append(paths, []string{id})
	}
	for range 3 {
		t, shared := g.newTable(g.noun()), strings.Join(header, "+")
		var longer [][]string
		for _, path := range paths {
			for n := range 1 + g.skewed(5, 2) {
				longer = append(longer, append(slices.Clone(path), strconv.Itoa(n+1)))
			}
		}
		header, paths = append(header, t.name+g.pick([]string{"_no", "_seq", "_id"})), longer
		for part, name := range header {
			t.add(name, len(paths), func(row int) string { return paths[row][part] })
		}
		g.attribute(t)
		g.Keys = append(g.Keys, Key{t.plural(), shared, above.plural(), parentKey})
		above, parentKey = t, strings.Join(header, "+")
	}
}

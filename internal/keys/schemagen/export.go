package schemagen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
)

var counterNames = strings.Fields("seq_no line_nr record_id row_key serial id id id")

// Export makes a database of at least the given number of tables, which may be up to 100, with what files that people
// export have and declared schemas seldom do: keys that are codes, row counters of one name, columns copied from a
// parent, references by an address, roots marked 0, parents with many rows gone, and polymorphic references.
func Export(seed uint64, tables int) *Database {
	d := &Database{random: rand.New(rand.NewPCG(seed, 1)), taken: map[string]bool{}}
	order := d.random.Perm(len(nouns))
	next := func() string {
		name := nouns[order[0]]
		order = order[1:]
		return name
	}
	entities := []*table{d.listed(next()), d.listed(next())}
	d.logs(next(), next())
	for turn := int(seed); len(d.tables) < tables && len(order) > 2; turn++ {
		parent := entities[d.random.IntN(len(entities))]
		switch turn % 5 {
		case 0:
			d.logs(next(), next())
		case 1:
			d.polymorphic(next(), entities)
		case 2:
			d.byAddress(next(), parent)
		case 3:
			d.stock(next(), entities[0], entities[1])
		default:
			t := d.listed(next())
			d.orphaned(t, parent)
			d.rooted(t)
			entities = append(entities, t)
		}
	}
	return d
}

// listed makes a table of things, with a surrogate key and an address that is unique too.
func (d *Database) listed(name string) *table {
	t := d.keyed(name, d.size(20, 400))
	t.add(d.pick([]string{"email", "slug", "code"}), t.rows(), func(row int) string { return fmt.Sprintf("%s%d.%x", name[:2], row, d.random.Uint32()) })
	d.attribute(t)
	return t
}

// logs makes two tables that have nothing to do with each other, but count their rows under one heading.
func (d *Database) logs(first, second string) {
	heading, rows := d.pick(counterNames), d.size(10, 500)
	if d.chance(0.3) { // as many as a query's limit let through
		rows = []int{50, 100, 500, 1000}[d.random.IntN(4)]
	}
	for _, name := range []string{first, second} {
		t := d.newTable(name)
		t.add(heading, rows, func(row int) string { return strconv.Itoa(row + 1) })
		t.add(d.pick([]string{"title", "label", "remark"}), rows, func(row int) string { return fmt.Sprint(name, " ", row) })
		if d.chance(0.5) {
			d.attribute(t)
		}
		if d.chance(0.4) {
			rows = d.size(10, 500)
		}
	}
}

// polymorphic makes a table whose rows each belong to a row of one of two parents, and say which.
func (d *Database) polymorphic(name string, entities []*table) {
	t, first := d.keyed(name, d.size(60, 1500)), d.random.IntN(len(entities)-1)
	parents, role := entities[first:first+2], d.pick([]string{"subject", "target", "object", name + "able"})
	style := d.random.IntN(3)
	t.add(role+"_type", t.rows(), func(row int) string {
		parent := parents[row%3%2]
		return []string{parent.name, parent.plural(), `App\Models\` + strings.ToUpper(parent.name[:1]) + parent.name[1:]}[style]
	})
	t.add(role+"_id", t.rows(), func(row int) string { return d.pick(parents[row%3%2].columns[0]) })
	for _, parent := range parents {
		d.Keys = append(d.Keys, Key{t.plural(), role + "_id", parent.plural(), "id"})
	}
}

// byAddress makes a table that refers to its parent by id, and holds an address too. Either that was copied from the
// same row of the parent, or it is a second reference.
func (d *Database) byAddress(name string, parent *table) {
	t := d.keyed(name, d.size(40, 1000))
	picks, copied, role := make([]int, t.rows()), d.chance(0.5), ""
	if !copied {
		role = d.pick(roles) + "_"
	}
	t.add(role+parent.name+"_id", t.rows(), func(row int) string {
		picks[row] = d.random.IntN(parent.rows())
		return parent.columns[0][picks[row]]
	})
	d.Keys = append(d.Keys, Key{t.plural(), role + parent.name + "_id", parent.plural(), "id"})
	address := parent.name + "_" + parent.header[2]
	t.add(address, t.rows(), func(row int) string {
		if copied {
			return parent.columns[2][picks[row]]
		}
		return d.pick(parent.columns[2])
	})
	if !copied {
		d.Keys = append(d.Keys, Key{t.plural(), address, parent.plural(), parent.header[2]})
	}
}

// stock makes a table with a row for some pairs of two parents, and a busier one that refers to those pairs.
func (d *Database) stock(name string, a, b *table) {
	var pairs [][2]string
	for _, id := range a.columns[0] {
		first := d.random.IntN(b.rows())
		for i := range 2 + d.random.IntN(3) {
			pairs = append(pairs, [2]string{id, b.columns[0][(first+3*i)%b.rows()]})
		}
	}
	t, events := d.newTable(name), d.keyed(name+"_event", 5*len(pairs))
	picks := make([]int, events.rows())
	for row := range picks {
		picks[row] = d.random.IntN(len(pairs))
	}
	for side, parent := range []*table{a, b} {
		t.add(parent.name+"_id", len(pairs), func(row int) string { return pairs[row][side] })
		events.add(parent.name+"_id", len(picks), func(row int) string { return pairs[picks[row]][side] })
		d.Keys = append(d.Keys, Key{t.plural(), parent.name + "_id", parent.plural(), "id"}, Key{events.plural(), parent.name + "_id", parent.plural(), "id"})
	}
	d.attribute(t)
	both := a.name + "_id+" + b.name + "_id"
	d.Keys = append(d.Keys, Key{events.plural(), both, t.plural(), both})
}

// orphaned adds a well-named reference of which up to five values in six lie beyond the parent's last row.
func (d *Database) orphaned(t, parent *table) {
	last, _ := strconv.Atoi(parent.columns[0][parent.rows()-1])
	lost := int(float64(parent.rows()) * 5 * math.Pow(d.random.Float64(), 2))
	t.add(parent.name+"_id", t.rows(), func(int) string {
		row := d.random.IntN(parent.rows() + lost)
		if row >= parent.rows() {
			return strconv.Itoa(last + 1 + row - parent.rows())
		}
		return parent.columns[0][row]
	})
	d.Keys = append(d.Keys, Key{t.plural(), parent.name + "_id", parent.plural(), "id"})
}

// rooted adds a hierarchy whose roots have 0 for a parent.
func (d *Database) rooted(t *table) {
	d.hierarchy(t)
	for row, parent := range t.columns[len(t.columns)-1] {
		if parent == "" {
			t.columns[len(t.columns)-1][row] = "0"
		}
	}
}

package schemagen

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

var (
	nouns = strings.Fields(`vessel voyage harbour cargo crane berth permit survey sample reagent assay clinic ward
		visit vaccine course lesson exam campus grant thesis journal meter tariff outage turbine cable depot route
		parcel driver garage claim policy broker tenant lease building orchard harvest tractor recipe oven menu
		ticket venue concert sponsor badge forum comment poll gallery painting loan shelf satellite antenna`)
	facets     = strings.Fields("type status category kind priority grade method stage reason format region colour")
	roles      = strings.Fields("primary backup origin billing preferred last default")
	agents     = strings.Fields("created_by owner_id approved_by author_id handler_id contact_id")
	attributes = strings.Fields("quantity level rating floor attempts sort_order version capacity slot seats stars power tier")
	externals  = strings.Fields("external_id legacy_id batch_no trace_id")
)

// entity makes a table with its own lookup tables, references to earlier tables, and columns that refer to nothing.
func (d *Database) entity(name string, earlier []*table, people *table) *table {
	t := d.keyed(name, d.size(20, 3000))
	var steps []func()
	for range d.random.IntN(4) {
		facet := d.pick(facets)
		if d.taken[name+"_"+facet] {
			continue
		}
		lookup := d.keyed(name+"_"+facet, d.size(2, 30))
		if d.chance(0.3) {
			lookup.add("sort_order", lookup.rows(), func(row int) string { return strconv.Itoa(lookup.rows() - row) })
		}
		steps = append(steps, func() { d.refer(t, d.pick([]string{facet, lookup.name})+"_id", lookup) })
	}
	for range min(len(earlier), d.random.IntN(4)) {
		parent := earlier[d.random.IntN(len(earlier))]
		column := parent.name + "_id"
		if d.chance(0.25) {
			column = d.pick(roles) + "_" + column
		}
		steps = append(steps, func() { d.refer(t, column, parent) })
	}
	if people != nil && d.chance(0.3) {
		steps = append(steps, func() { d.refer(t, d.pick(agents), people) })
	}
	if d.chance(0.15) {
		steps = append(steps, func() { d.hierarchy(t) })
	}
	for range 1 + d.random.IntN(4) {
		steps = append(steps, func() { d.attribute(t) })
	}
	d.random.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	for _, step := range steps {
		step()
	}
	return t
}

// refer adds a reference, which may be uneven, keep to the parent's older rows, or have NULLs or orphans.
func (d *Database) refer(t *table, column string, parent *table) {
	used, power, nulls := parent.rows(), 1+2*d.random.Float64(), 0.0
	if d.chance(0.25) {
		used = max(2, int(float64(used)*(0.4+0.6*d.random.Float64())))
	}
	if d.chance(0.25) {
		nulls = 0.7 * d.random.Float64()
	}
	orphans := 0
	if many := min(used, t.rows()); many > 60 && d.chance(0.3) {
		orphans = 1 + d.random.IntN(many/30)
	}
	if t.add(column, t.rows(), func(row int) string {
		switch {
		case row < orphans:
			return strconv.Itoa(2*parent.rows() + 7*row)
		case row > 0 && d.chance(nulls):
			return ""
		}
		return parent.columns[0][d.skewed(used, power)]
	}) {
		d.Keys = append(d.Keys, Key{t.plural(), column, parent.plural(), parent.header[0]})
	}
}

func (d *Database) hierarchy(t *table) {
	t.add("parent_id", t.rows(), func(row int) string {
		if row == 0 || d.chance(0.2) {
			return ""
		}
		return t.columns[0][d.random.IntN(row)]
	})
	d.Keys = append(d.Keys, Key{t.plural(), "parent_id", t.plural(), "id"})
}

// attribute adds a column of integers that refers to nothing.
func (d *Database) attribute(t *table) {
	name, from, values, step := d.pick(attributes), d.random.IntN(2), d.size(3, 200), 1
	switch kind := d.random.Float64(); {
	case kind < 0.15:
		name, from, values = "is_"+d.pick(roles), 0, 2
	case kind < 0.25:
		name, values = d.pick(externals), d.size(20, 5000)
	case kind < 0.35:
		step = 5
	case kind < 0.42:
		name, from, values = "year", 1950+d.random.IntN(60), d.size(5, 60)
	case kind < 0.55: // a score or a size, which is mostly near its mean
		mean := float64(d.size(5, 300))
		t.add(name, t.rows(), func(int) string { return strconv.Itoa(int(mean * math.Exp(0.4*d.random.NormFloat64()))) })
		return
	}
	power := 1 + 3*d.random.Float64()
	t.add(name, t.rows(), func(int) string { return strconv.Itoa(step * (from + d.skewed(values, power))) })
}

// junction links two tables, many to many.
func (d *Database) junction(a, b *table) {
	t := d.newTable(a.name + "_" + b.name)
	var pairs [][2]string
	for _, id := range a.columns[0] {
		first := d.random.IntN(b.rows())
		for i := range d.random.IntN(4) {
			pairs = append(pairs, [2]string{id, b.columns[0][(first+3*i)%b.rows()]})
		}
	}
	if d.chance(0.4) {
		t.add("id", len(pairs), func(row int) string { return strconv.Itoa(row + 1) })
	}
	for side, parent := range []*table{a, b} {
		t.add(parent.name+"_id", len(pairs), func(row int) string { return pairs[row][side] })
		d.Keys = append(d.Keys, Key{t.plural(), parent.name + "_id", parent.plural(), "id"})
	}
}

// extension adds a table with one row for each, or for most, of the parent's.
func (d *Database) extension(parent *table) {
	t, all := d.newTable(parent.name+"_detail"), d.chance(0.5)
	var ids []string
	for _, id := range parent.columns[0] {
		if all || d.chance(0.7) {
			ids = append(ids, id)
		}
	}
	t.add(parent.name+"_id", len(ids), func(row int) string { return ids[row] })
	d.Keys = append(d.Keys, Key{t.plural(), t.header[0], parent.plural(), "id"})
	d.attribute(t)
}

// parts adds a table whose rows are numbered within their parent, and another that refers to it by both columns.
func (d *Database) parts(parent *table) {
	t, owner := d.newTable(parent.name+"_step"), parent.name+"_id"
	var steps [][2]string
	fixed := d.chance(0.3) // then every combination is there, and only names can tell
	for _, id := range parent.columns[0] {
		count := 4
		if !fixed {
			count = 1 + d.skewed(6, 2)
		}
		for n := range count {
			steps = append(steps, [2]string{id, strconv.Itoa(n + 1)})
		}
	}
	notes := d.newTable(t.name + "_note")
	picks := make([]int, d.size(30, 6000))
	for row := range picks {
		picks[row] = d.random.IntN(len(steps))
	}
	if d.chance(0.5) {
		notes.add("id", len(picks), func(row int) string { return strconv.Itoa(row + 1) })
	} else {
		slices.Sort(picks)
	}
	for side, name := range []string{owner, "step_no"} {
		t.add(name, len(steps), func(row int) string { return steps[row][side] })
		notes.add(name, len(picks), func(row int) string { return steps[picks[row]][side] })
	}
	if notes.rows() > 60 && d.chance(0.5) { // an orphan
		notes.columns[len(notes.columns)-1][0] = "40"
	}
	if !fixed && d.chance(0.4) {
		role := d.pick([]string{"parent", "previous", "after"}) + "_step_no"
		t.add(role, len(steps), func(row int) string {
			if step, _ := strconv.Atoi(steps[row][1]); step > 1 {
				return strconv.Itoa(1 + d.random.IntN(step-1))
			}
			return ""
		})
		d.Keys = append(d.Keys, Key{t.plural(), owner + "+" + role, t.plural(), owner + "+step_no"})
	}
	d.attribute(t)
	d.attribute(notes)
	d.Keys = append(d.Keys, Key{t.plural(), owner, parent.plural(), "id"},
		Key{notes.plural(), owner, parent.plural(), "id"}, Key{notes.plural(), owner + "+step_no", t.plural(), owner + "+step_no"})
}

// translations adds texts for some rows in some languages. One such table often lies inside another.
func (d *Database) translations(parent, languages *table, suffix string) {
	t := d.newTable(parent.name + suffix)
	var pairs [][2]string
	for i, language := range languages.columns[0][:1+d.random.IntN(languages.rows())] {
		for _, id := range parent.columns[0][:max(1, parent.rows()/(1+i/2))] {
			pairs = append(pairs, [2]string{id, language})
		}
	}
	for side, to := range []*table{parent, languages} {
		t.add(to.name+"_id", len(pairs), func(row int) string { return pairs[row][side] })
		d.Keys = append(d.Keys, Key{t.plural(), to.name + "_id", to.plural(), "id"})
	}
	t.add("text", len(pairs), func(int) string { return d.pick(nouns) })
}

package schemagen

import (
	"math/rand/v2"
	"strconv"
)

// Tenants makes a chain of tables whose keys and references all start with a tenant. Ids count within each tenant, or
// across them. Beside it stand other tables whose ids are unique only with a second column.
func Tenants(seed uint64) *Database {
	d := &Database{random: rand.New(rand.NewPCG(seed, 4)), taken: map[string]bool{}}
	order := d.random.Perm(len(nouns))
	scope, isShared := d.pick([]string{"tenant", "tenant_id", "org", "company_code", "site"}), d.chance(0.4)
	var parent *table
	for level := range 2 + d.random.IntN(2) {
		t := d.newTable(nouns[order[level]])
		rows, tenants := d.size(30, 100)<<level, 2+d.random.IntN(6)
		picks := make([]int, rows)
		t.add(scope, rows, func(row int) string {
			if parent == nil {
				return "T" + strconv.Itoa(d.random.IntN(tenants))
			}
			picks[row] = d.skewed(parent.rows(), 1.5)
			return parent.columns[0][picks[row]]
		})
		last := map[string]int{}
		t.add("id", rows, func(row int) string {
			if last[t.columns[0][row]]++; isShared {
				return strconv.Itoa(row + 1)
			}
			return strconv.Itoa(last[t.columns[0][row]])
		})
		if parent != nil {
			t.add(parent.name+"_id", rows, func(row int) string { return parent.columns[1][picks[row]] })
			d.Keys = append(d.Keys, Key{t.plural(), scope + "+" + parent.name + "_id", parent.plural(), scope + "+id"})
		}
		d.attribute(t)
		parent = t
	}
	d.markedLines(nouns[order[4]], nouns[order[5]])
	d.snapshots(nouns[order[6]], nouns[order[7]])
	return d
}

// markedLines adds a table, its numbered lines, and a table with a row for some of those lines.
func (d *Database) markedLines(noun, mark string) {
	head := d.keyed(noun, d.size(50, 1000))
	lines, marks := d.newTable(noun+"_line"), d.newTable(mark)
	var all, some [][2]string
	most := 2 + d.random.IntN(3)
	for _, id := range head.columns[0] {
		for n := range most - d.skewed(most, 3) {
			if all = append(all, [2]string{id, strconv.Itoa(n + 1)}); d.chance(0.3) {
				some = append(some, all[len(all)-1])
			}
		}
	}
	for part, name := range []string{noun + "_id", "line_no"} {
		lines.add(name, len(all), func(row int) string { return all[row][part] })
		marks.add(name, len(some), func(row int) string { return some[row][part] })
	}
	d.attribute(lines)
	d.attribute(marks)
	pair := noun + "_id+line_no"
	d.Keys = append(d.Keys, Key{lines.plural(), noun + "_id", head.plural(), "id"}, Key{marks.plural(), pair, lines.plural(), pair})
}

// snapshots adds a table that is there once for each of a few days, and one that refers to it without saying which.
func (d *Database) snapshots(noun, other string) {
	t, ids := d.newTable(noun), d.size(50, 3000)
	rows := ids * (2 + d.random.IntN(3))
	t.add("id", rows, func(row int) string { return strconv.Itoa(1 + row%ids) })
	d.attribute(t)
	t.add(d.pick([]string{"dt", "snapshot_date", "as_of"}), rows, func(row int) string { return "2024-03-0" + strconv.Itoa(1+row/ids) })
	child := d.keyed(other, d.size(20, float64(ids)))
	child.add(noun+"_id", child.rows(), func(int) string { return strconv.Itoa(1 + d.random.IntN(ids)) })
	d.Keys = append(d.Keys, Key{child.plural(), noun + "_id", t.plural(), "id"})
}

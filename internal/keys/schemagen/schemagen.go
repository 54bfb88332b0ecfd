// Package schemagen makes up databases with known foreign keys, for tests and benchmarks.
//
// They have what makes discovery hard: every table counts its rows from 1, most tables are short lists, children use
// their parents unevenly, names leave words out or give a role, and many columns of small integers refer to nothing.
package schemagen

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// A Key is a true foreign key. Several columns are joined with +.
type Key struct{ FromTable, FromColumns, ToTable, ToColumns string }

// A Database is tables and the truth about them.
type Database struct {
	Keys []Key

	tables []*table
	random *rand.Rand
	taken  map[string]bool
}

type table struct {
	name    string // singular
	header  []string
	columns [][]string
}

func (t *table) rows() int { return len(t.columns[0]) }

// plural is the name under which the table is written.
func (t *table) plural() string {
	switch {
	case strings.HasSuffix(t.name, "y") && !strings.HasSuffix(t.name, "ey"):
		return strings.TrimSuffix(t.name, "y") + "ies"
	case strings.HasSuffix(t.name, "s") || strings.HasSuffix(t.name, "ch"):
		return t.name + "es"
	}
	return t.name + "s"
}

// add appends a column, unless the name is in use.
func (t *table) add(name string, rows int, value func(row int) string) bool {
	if slices.Contains(t.header, name) {
		return false
	}
	values := make([]string, rows)
	for row := range values {
		values[row] = value(row)
	}
	t.header, t.columns = append(t.header, name), append(t.columns, values)
	return true
}

// New makes a database of at least the given number of tables, which may be up to 200. Equal seeds give equal databases.
func New(seed uint64, tables int) *Database {
	d := &Database{random: rand.New(rand.NewPCG(seed, 0)), taken: map[string]bool{}}
	people := d.entity("user", nil, nil)
	languages := d.keyed("language", d.size(3, 15))
	entities := []*table{people}
	for _, i := range d.random.Perm(len(nouns)) {
		if len(d.tables) >= tables {
			break
		}
		e := d.entity(nouns[i], entities, people)
		if d.chance(0.5) {
			d.junction(e, entities[d.random.IntN(len(entities))])
		}
		if d.chance(0.25) {
			d.extension(e)
		}
		if d.chance(0.25) {
			d.parts(e)
		}
		if d.chance(0.2) {
			d.translations(e, languages, "_title")
			d.translations(e, languages, "_summary")
		}
		entities = append(entities, e)
	}
	return d
}

func (d *Database) chance(p float64) bool { return d.random.Float64() < p }

func (d *Database) pick(words []string) string { return words[d.random.IntN(len(words))] }

// size is as likely in each decade from lo to hi.
func (d *Database) size(lo, hi float64) int { return int(lo * math.Pow(hi/lo, d.random.Float64())) }

// skewed is below n, and more often small the greater the power.
func (d *Database) skewed(n int, power float64) int {
	return int(float64(n) * math.Pow(d.random.Float64(), power))
}

func (d *Database) newTable(name string) *table {
	t := &table{name: name}
	d.tables, d.taken[name] = append(d.tables, t), true
	return t
}

// keyed starts a table with a surrogate key, from which rows may have been deleted, and a label.
func (d *Database) keyed(name string, rows int) *table {
	t, id, gaps := d.newTable(name), 0, 0.0
	if d.chance(0.3) {
		gaps = 0.3 * d.random.Float64()
	}
	t.add("id", rows, func(int) string {
		for id++; d.chance(gaps); {
			id++
		}
		return strconv.Itoa(id)
	})
	t.add("name", rows, func(row int) string { return name + " " + strconv.Itoa(row) })
	return t
}

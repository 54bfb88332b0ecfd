// Package entity finds which tables of a warehouse hold the same rows, and what follows from that: the columns that
// hold the same identifier, the layers, and the table that defines an entity in each layer.
//
// The data decides which tables are copies. Names only hint at which copy belongs to which layer, and count as layers
// only where copies run between them. It goes by the facts of the first scan, and asks no question.
package entity

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// A Table is where one table stands among the others.
type Table struct {
	// Name is the table's without the words that only say its layer, such as stg_.
	Name string
	// Database is equal for the tables of one folder, and for those of folders that are layers of one warehouse.
	Database string
	// Layer is empty if the database has only one. Depth orders its layers, from 0 for the one furthest upstream.
	Layer string
	Depth int
	// IsLayerSure is false where neither a name nor a copy says which layer the table is in.
	IsLayerSure bool
	Hint        Hint
	// Family is equal for the tables that have a row for each of the same things.
	Family int
	// Defines says that the table is a list of those things, and not a figure for each or a backup.
	Defines bool
	// PartOf names the whole, if the table is one of its parts. Whole is the table that has the rows of all of them, or
	// where there is none the table itself.
	PartOf string
	Whole  int
}

// A Map is the tables of a search, at the places that they have in it.
type Map struct {
	Tables []Table

	known     []*known.Table
	names     []name
	databases map[string][]int
	links     [][]*Link // by table
	// class is equal for the columns, by table and position, that have the same value in the same row of a family.
	class [][]int
}

// Find maps tables whose facts have samples. The wholes of the parts that have a key must follow the other tables, in
// the order of the parts.
func Find(ctx context.Context, tables []*known.Table, parts []Parts, workers int) (*Map, error) {
	m := &Map{Tables: make([]Table, len(tables)), known: tables, databases: map[string][]int{}, links: make([][]*Link, len(tables))}
	m.names = readNames(tables)
	forgetVault(m.names)
	findStems(m.names)
	m.noteParts(parts)
	pairs := m.likelyPairs()
	rows := make([]*sampledRows, len(tables))
	for t := range tables {
		rows[t] = newSampledRows(tables[t])
	}
	links := make([]*Link, len(pairs))
	err := threads.Each(ctx, len(pairs), workers, func(i int) {
		a, b := pairs[i][0], pairs[i][1]
		links[i] = compare(rows[a], rows[b], m.kinship(a, b))
	})
	if err != nil {
		return nil, err
	}
	for _, link := range links {
		if link != nil {
			m.links[link.From] = append(m.links[link.From], link)
			m.links[link.To] = append(m.links[link.To], link.reversed())
		}
	}
	m.findFamilies()
	databases := m.findDatabases()
	m.splitFamilies(databases)
	m.findClasses()
	for _, members := range databases {
		m.databases[m.Tables[members[0]].Database] = members
		m.findLeads(members)
		m.findLayers(slices.DeleteFunc(slices.Clone(members), m.isInWhole))
	}
	m.findDefiners()
	for t := range m.Tables {
		if part := &m.Tables[t]; m.isInWhole(t) { // it stands where its whole does
			partOf := part.PartOf
			*part = m.Tables[part.Whole]
			part.PartOf = partOf
			part.Family = t
		}
	}
	return m, nil
}

// Link returns what the rows of one table have in common with those of another, or nil.
func (m *Map) Link(from, to int) *Link {
	if at := slices.IndexFunc(m.links[from], func(l *Link) bool { return l.To == to }); at >= 0 {
		return m.links[from][at]
	}
	return nil
}

// Class is equal for the columns of a family's tables that hold the same attribute or identifier.
func (m *Map) Class(table, column int) int { return m.class[table][column] }

// AreNamesakes reports whether two tables are named for the same thing.
func (m *Map) AreNamesakes(a, b int) bool { return m.names[a].isLike(m.names[b]) }

package queries

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/tablename"
)

// Tables are those that queries may name.
type Tables struct {
	Names *tablename.Index
	// Columns has the names of each table's columns.
	Columns map[string][]string
}

// A Join is columns of two tables that some queries set equal. Its sides are in the order of their names.
type Join struct {
	Sides   side.Key
	Queries int
	// Pairing counts the queries that pair rows by the columns just as they are, and Repeating those of them in which
	// nothing has first removed a side's repeats.
	Pairing, Repeating int
}

// A finder holds what the walks of all statements share.
type finder struct {
	Tables
	uses int
	// definitions are the views, each by its name and by its name with its schema.
	definitions map[string]*definition
}

type definition struct {
	tree   node
	within []string
	result *relation // nil until it is needed
}

// Joins parses the statements, and lists their joins, the most used first.
func (l *Log) Joins(ctx context.Context, tables Tables) ([]Join, error) {
	if len(l.queries) == 0 {
		return nil, nil
	}
	p, err := newParser()
	if err != nil {
		return nil, err
	}
	defer p.db.Close()
	f := &finder{Tables: tables, definitions: map[string]*definition{}}
	// The definitions are parsed twice, so that only their trees need be held.
	defining := slices.DeleteFunc(slices.Clone(l.queries), func(q *query) bool { return q.defines == nil })
	if err := p.each(ctx, defining, f.define); err != nil {
		return nil, err
	}
	joins := map[string]*Join{}
	err = p.each(ctx, l.queries, func(q *query, tree node) {
		if tree == nil && q.place != "" {
			l.Unparsed += q.count
			l.FirstUnparsed = cmp.Or(l.FirstUnparsed, q.place)
		}
		w := walk{finder: f, within: q.within}
		w.query(tree, nil)
		for id, own := range w.joins() {
			if joins[id] == nil {
				joins[id] = &Join{Sides: own.Sides}
			}
			joins[id].Queries += q.count
			joins[id].Pairing += own.Pairing * q.count
			joins[id].Repeating += own.Repeating * q.count
		}
	})
	var all []Join
	for _, id := range slices.Sorted(maps.Keys(joins)) {
		all = append(all, *joins[id])
	}
	slices.SortStableFunc(all, func(a, b Join) int { return b.Queries - a.Queries })
	return all, err
}

// each visits the tree of each query. It parses a few at a time, since a tree is a hundred times the size of its text.
func (p parser) each(ctx context.Context, queries []*query, visit func(*query, node)) error {
	const atOnce = 256
	for batch := range slices.Chunk(queries, atOnce) {
		trees, err := p.parse(ctx, batch)
		if err != nil {
			return cmp.Or(ctx.Err(), err)
		}
		for i, q := range batch {
			visit(q, trees[i])
		}
	}
	return nil
}

// joins gives each of a statement's joins once, however often it stands there.
func (w *walk) joins() map[string]Join {
	joins := map[string]Join{}
	for _, found := range w.found {
		for _, pairs := range found {
			join := joinOf(pairs)
			if join.Sides.From.ID() == join.Sides.To.ID() { // a table beside itself, row by row or group by group
				continue
			}
			id := join.Sides.From.ID() + join.Sides.To.ID()
			join.Pairing = max(join.Pairing, joins[id].Pairing)
			join.Repeating = max(join.Repeating, joins[id].Repeating)
			joins[id] = join
		}
	}
	return joins
}

// joinOf gives equal joins equal sides, however they were written.
func joinOf(pairs []pair) Join {
	join := Join{Pairing: 1, Repeating: 1}
	var forward, backward [][2]string
	for _, p := range pairs {
		forward = append(forward, [2]string{p.a.column, p.b.column})
		backward = append(backward, [2]string{p.b.column, p.a.column})
		if p.isFilter || p.a.isRespelled || p.b.isRespelled {
			join.Pairing = 0
		}
		if join.Pairing == 0 || p.a.isGrouped || p.b.isGrouped {
			join.Repeating = 0
		}
	}
	join.Sides = sidesOf(pairs[0].a.table, pairs[0].b.table, forward)
	if other := sidesOf(pairs[0].b.table, pairs[0].a.table, backward); other.String() < join.Sides.String() {
		join.Sides = other
	}
	return join
}

func sidesOf(from, to string, columns [][2]string) side.Key {
	slices.SortFunc(columns, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
	key := side.Key{From: side.Of(from), To: side.Of(to)}
	for _, names := range slices.Compact(columns) {
		key.From.Columns = append(key.From.Columns, side.Column{Name: names[0]})
		key.To.Columns = append(key.To.Columns, side.Column{Name: names[1]})
	}
	return key
}

// lastTwo spells a name with its schema, if it has one.
func lastTwo(name []string) string {
	return strings.ToLower(strings.Join(name[max(0, len(name)-2):], "."))
}

func (f *finder) define(q *query, tree node) {
	d := &definition{tree: tree, within: q.within}
	f.definitions[lastTwo(q.defines)] = d
	f.definitions[lastTwo(q.defines[len(q.defines)-1:])] = d
}

// relationOf finds a table, or else a view that is not read as one. The name with its schema counts before the name alone.
func (f *finder) relationOf(name, within []string) relation {
	inFull := name
	if len(name) == 1 {
		inFull = append(slices.Clip(within), name...)
	}
	view := f.definitions[lastTwo(inFull)]
	if view == nil || len(inFull) == 1 || f.Names.All(lastTwo(inFull)) != nil {
		if table := cmp.Or(f.Names.FindQualified(inFull), f.Names.FindQualified(name)); table != "" {
			var r relation
			for _, column := range f.Columns[table] {
				r.fields = append(r.fields, field{strings.ToLower(column), []origin{{table: table, column: column}}})
			}
			return r
		}
	}
	view = cmp.Or(view, f.definitions[lastTwo(name[len(name)-1:])])
	if view == nil {
		return relation{isOpen: true}
	}
	if view.result == nil {
		view.result = &relation{isOpen: true} // which is what a view finds that leads back to itself
		// Its own joins are counted where it is defined, and not again for each query that reads it.
		result := (&walk{finder: f, within: view.within}).query(view.tree, nil)
		view.result = &result
	}
	return *view.result
}

package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/source"
)

// declaredKeys gives the unique keys that a table's database declares.
func (f *finder) declaredKeys(t int) (primary []int, others [][]int) {
	if f.IgnoreDeclared {
		return nil, nil
	}
	declared := f.catalog.Tables[t].Source.Declared
	return declared.Primary, declared.Unique
}

// addDeclared offers the foreign keys that the databases declare. They are counted like the rest, since a database
// need not enforce what it declares.
func (f *finder) addDeclared() {
	if f.IgnoreDeclared {
		return
	}
	tableOf := map[*source.Table]int{}
	for t, table := range f.catalog.Tables {
		tableOf[table.Source] = t
	}
	for t, table := range f.catalog.Tables {
		for _, key := range table.Source.Declared.Foreign {
			// The parent is missing if it could not be read.
			if to, ok := tableOf[key.Parent]; ok {
				f.declare(t, to, key)
			}
		}
	}
}

func (f *finder) declare(from, to int, key source.ForeignKey) {
	order := key.ParentColumns
	if known := unique.Find(f.keys[to], order); known != nil {
		order = known.Columns
	}
	o := &offer{Candidate: features.Candidate{From: from, To: to, Declared: true}, needsCount: true}
	for _, column := range order {
		o.Child = append(o.Child, f.catalog.Tables[from].Columns[key.Columns[slices.Index(key.ParentColumns, column)]])
		o.Parent = append(o.Parent, f.catalog.Tables[to].Columns[column])
	}
	if slices.ContainsFunc(o.Parent, (*inclusion.Column).IsList) || len(order) > 1 && slices.ContainsFunc(o.Child, (*inclusion.Column).IsList) {
		return // whole lists are not compared
	}
	isCollated := false
	for i, parent := range o.Parent {
		markers, _ := f.markersBetween(o.Child[i], parent)
		// The parent's column decides how the two compare.
		collation := key.Parent.Columns[parent.Position].Collation
		if !collation.IgnoresCase && !collation.IgnoresTrailingSpace {
			o.setMarkers(i, markers)
			continue
		}
		isCollated = true
		for _, side := range [][]*inclusion.Column{o.Child, o.Parent} {
			side[i] = f.catalog.Read(side[i], reading.Collated(collation.IgnoresCase, collation.IgnoresTrailingSpace))
		}
	}
	o.describe()
	own := &f.children[from]
	at := slices.IndexFunc(own.offers, func(found *offer) bool {
		return found.To == to && found.Where == nil && slices.Equal(found.FromColumns, o.FromColumns) && slices.Equal(found.ToColumns, o.ToColumns)
	})
	switch {
	case at < 0:
		own.offers = append(own.offers, o)
	case isCollated && (own.offers[at].Shared < own.offers[at].Distinct || own.offers[at].Reading != "" || len(order) > 1):
		own.offers[at] = o
	default:
		own.offers[at].Declared = true
	}
}

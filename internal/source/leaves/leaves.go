// Package leaves takes nested vectors apart into columns of scalars and of lists of scalars. It does for Arrow's
// batches what the SQL of package source does for the tables that DuckDB reads, and likewise for cells of JSON.
package leaves

import (
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Leaf is one scalar inside a type.
type Leaf struct {
	// Path is the names of the fields that lead to it.
	Path []string
	// Type is that of the leaf's vectors: a list if the leaf lies under one, however many there are.
	Type *column.Type

	fields []int
}

var varchar = &column.Type{Kind: column.Text, Name: "VARCHAR"}

// Of lists the leaves of a type.
func Of(t *column.Type) ([]Leaf, error) { return find(t, Leaf{}, false, 0) }

func find(t *column.Type, at Leaf, inList bool, depth int) ([]Leaf, error) {
	if depth > grid.MaxDepth {
		return nil, fmt.Errorf("nests deeper than the limit of %d levels", grid.MaxDepth)
	}
	switch {
	case t.Kind == column.Struct:
		var all []Leaf
		for i, field := range t.Fields {
			found, err := find(field.Type, Leaf{Path: append(slices.Clone(at.Path), field.Name), fields: append(slices.Clone(at.fields), i)}, inList, depth+1)
			if err != nil {
				return nil, err
			}
			all = append(all, found...)
		}
		return all, nil
	case t.Kind == column.List, t.Kind == column.Map, t.Kind == column.Dictionary:
		return find(t.Fields[0].Type, at, inList || t.Kind != column.Dictionary, depth+1)
	case t.Kind == column.Null, t.Kind == column.Mixed, t.Kind == column.Decimal && !fitsSQL(t):
		t = varchar
	}
	at.Type = t
	if inList {
		at.Type = &column.Type{Kind: column.List, Name: t.Name + "[]", Fields: []column.Field{{Type: t}}}
	}
	return []Leaf{at}, nil
}

// fitsSQL reports whether DuckDB has a decimal type, which Arrow allows to be wider or of negative scale.
func fitsSQL(t *column.Type) bool {
	var precision, scale int
	_, err := fmt.Sscanf(t.Name, "DECIMAL(%d,%d)", &precision, &scale)
	return err == nil && precision <= 38 && scale >= 0 && scale <= precision
}

// From gives the leaf's part of each row of v. A column that is its own leaf is not copied.
func (l *Leaf) From(v column.Vector) column.Vector {
	if v.Type.Kind == l.Type.Kind && v.Type.Kind != column.List {
		return v
	}
	g := gatherer{isList: l.Type.Kind == column.List, values: column.Vector{Type: l.Type}}
	if g.isList {
		g.values.Type = l.Type.Fields[0].Type
	}
	list := column.Vector{Type: l.Type, Len: v.Len}
	starts := make([]int, v.Len+1)
	for i := range v.Len {
		present := g.add(&v, i, l.fields, false)
		starts[i+1], list.Validity = g.values.Len, appendBit(list.Validity, i, present)
	}
	if g.texts != nil {
		g.values.Bytes = func(at int) []byte { return g.texts[at] }
	}
	if !g.isList {
		return g.values
	}
	list.Children, list.Span = []column.Vector{g.values}, func(at int) (int, int) { return starts[at], starts[at+1] }
	return list
}

// A gatherer copies scalars into one vector.
type gatherer struct {
	isList bool
	values column.Vector
	texts  [][]byte
}

// add gathers what lies under row i of v, and reports whether that row has any list to speak of.
func (g *gatherer) add(v *column.Vector, i int, fields []int, inList bool) bool {
	switch kind := v.Type.Kind; {
	case v.IsNull(i):
		// As in SQL's flatten, a NULL is an element only where there would have been a scalar.
		if !g.isList || inList && !leadsToList(v.Type, fields) {
			g.put(nil, false)
		}
		return false
	case kind == column.Struct:
		return g.add(&v.Children[fields[0]], v.Offset+i, fields[1:], inList)
	case kind == column.List, kind == column.Map:
		for from, to := v.List(i); from < to; from++ {
			g.add(&v.Children[0], from, fields, true)
		}
	case kind == column.Dictionary:
		code := 0
		for _, b := range slices.Backward(v.Raw(i)) {
			code = code<<8 | int(b)
		}
		return g.add(&v.Children[0], code, fields, inList)
	case kind != g.values.Type.Kind:
		g.put([]byte(v.Text(i)), true)
	default:
		g.put(v.Raw(i), true)
	}
	return true
}

func leadsToList(t *column.Type, fields []int) bool {
	switch t.Kind {
	case column.Struct:
		return leadsToList(t.Fields[fields[0]].Type, fields[1:])
	case column.Dictionary:
		return leadsToList(t.Fields[0].Type, fields)
	}
	return t.Kind == column.List || t.Kind == column.Map
}

func (g *gatherer) put(raw []byte, present bool) {
	v := &g.values
	switch {
	case v.Type.Kind >= column.Text:
		g.texts = append(g.texts, raw)
	case present:
		v.Data = append(v.Data, raw...)
	default:
		v.Data = append(v.Data, make([]byte, v.Type.Width)...)
	}
	v.Validity = appendBit(v.Validity, v.Len, present)
	v.Len++
}

func appendBit(bits []byte, at int, set bool) []byte {
	if at%8 == 0 {
		bits = append(bits, 0)
	}
	if set {
		bits[at/8] |= 1 << (at % 8)
	}
	return bits
}

package check

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A widener brings saved keys up to date where a search would find more parent rows for them today.
type widener struct {
	tables *known.Tables
	added  []*known.Table
	wholes map[string]string // by a saved parent: itself with its new parts
}

// withNewParts adds to a key's parent the new tables that a search would take for parts of it.
func (w *widener) withNewParts(key side.Key) side.Key {
	whole, isFound := w.wholes[key.To.Table]
	if !isFound {
		names := side.PartsOf(key.To.Table)
		var saved []*known.Table
		for _, name := range names {
			saved = append(saved, w.tables.Named(name))
		}
		// Each is tried alone, so that a new copy or sum beside it does not hide a new part.
		for _, table := range w.added {
			found := entity.FindParts(append(slices.Clip(saved), table))
			if !slices.Contains(saved, table) && len(found) == 1 && len(found[0].Tables) == len(saved)+1 {
				names = append(names, table.Name)
			}
		}
		whole = side.Whole(names)
		w.wholes[key.To.Table] = whole
	}
	if whole != key.To.Table {
		key.Part = key.ListedParent()
		key.To.Table = whole
	}
	return key
}

// asDeclared compares a key that its database declares under that database's collation. The saved rule has no more of
// the collation than that day's values needed.
func (w *widener) asDeclared(key side.Key) side.Key {
	child, parent := w.tables.Named(key.From.Table), w.tables.Named(key.To.Table)
	if parent == nil || key.From.Where != nil {
		return key
	}
	isThis := func(declared catalog.DeclaredReference) bool {
		if declared.Parent != parent.Name || len(declared.Columns) != len(key.From.Columns) {
			return false
		}
		for i, name := range child.Names(declared.Columns) {
			at := slices.Index(key.From.Names(), name)
			if at < 0 || key.To.Columns[at].Name != parent.Columns[declared.ParentColumns[i]].Name {
				return false
			}
		}
		return true
	}
	if !slices.ContainsFunc(child.Declared.Foreign, isThis) {
		return key
	}
	key.From.Columns = slices.Clone(key.From.Columns)
	key.To.Columns = slices.Clone(key.To.Columns)
	for i, c := range key.To.Columns {
		collation := w.tables.Find(parent.Name, side.Column{Name: c.Name}).Heading().Collation
		if !collation.IsPlain() {
			key.From.Columns[i].Reading = collation
			key.To.Columns[i].Reading = collation
		}
	}
	return key
}

// isBetter reports whether a wider key finds more parents than the saved one, and makes none of them ambiguous. A table
// that numbers its rows anew each month is no part of a larger parent.
func isBetter(wider, saved count.Overlapped) bool {
	return wider.OrphanRows < saved.OrphanRows && wider.Parent.Rows-wider.Parent.Distinct <= saved.Parent.Rows-saved.Parent.Distinct
}

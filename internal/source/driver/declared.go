package driver

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A database's cells get their types from their values, a column at a time. Its keys must still compare as it compares
// them, and a date or a fraction never equals its text.

// KeepText makes a column of a table from AddSheet text, whatever its cells spell.
func (s *Session) KeepText(t *Table, column int) {
	r := t.Reader.(*sheets)
	c := &t.Columns[column]
	r.headers[c.Number].Declared = grid.Varchar
	r.decide(s.Cells)
	r.describe(c)
}

// KeyEnd is one column of a declared key.
type KeyEnd struct {
	Table  *Table
	Column int
}

// Described returns the column.
func (e KeyEnd) Described() *Column { return &e.Table.Columns[e.Column] }

// References pairs each column of each declared foreign key with the parent's column, where both have been read.
func (in *Input) References() (pairs [][2]KeyEnd) {
	folded := func(e Entry) Entry { return Entry{strings.ToLower(e.Schema), strings.ToLower(e.Name)} }
	exact := map[Entry]*Table{}
	anyCase := map[Entry]*Table{}
	for _, t := range in.Tables {
		exact[t.Entry] = t
		anyCase[folded(t.Entry)] = t
	}
	for _, t := range in.Tables {
		for _, key := range t.Keys {
			parent := cmp.Or(exact[key.Parent], anyCase[folded(key.Parent)])
			if parent == nil {
				continue
			}
			names := key.ParentColumns
			if at := slices.IndexFunc(parent.Keys, func(k Key) bool { return k.Primary }); names == nil && at >= 0 {
				names = parent.Keys[at].Columns
			}
			for i := range min(len(names), len(key.Columns)) {
				pair := [2]KeyEnd{{t, Find(t.Columns, key.Columns[i])}, {parent, Find(parent.Columns, names[i])}}
				if pair[0].Column >= 0 && pair[1].Column >= 0 {
					pairs = append(pairs, pair)
				}
			}
		}
	}
	return pairs
}

// AlignKeyTypes makes both ends of a declared foreign key text where one is. An integer equals its text, and stays.
func (in *Input) AlignKeyTypes() {
	pairs := in.References()
	differs := func(text, other KeyEnd) bool {
		typ := other.Described().Type
		return text.Described().Type == "VARCHAR" && (typ == "DOUBLE" || typ == "DATE" || strings.HasPrefix(typ, "TIME"))
	}
	for changed := true; changed; {
		changed = false
		for _, pair := range pairs {
			for i, end := range pair {
				if differs(pair[1-i], end) {
					in.KeepText(end.Table, end.Column)
					changed = changed || end.Described().Type == "VARCHAR"
				}
			}
		}
	}
}

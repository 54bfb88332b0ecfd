package source

import (
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// Keys are what a database declares of one table. Columns are positions in Table.Columns. A key is left out if any of
// its columns, or its parent, is not in the set. A database may declare what it does not enforce.
type Keys struct {
	// Primary is nil if the table has no primary key.
	Primary []int
	// Unique lists the other unique keys.
	Unique  [][]int
	Foreign []ForeignKey
}

// A ForeignKey says that each of Columns refers to the parent's column at the same place in ParentColumns.
type ForeignKey struct {
	Columns       []int
	Parent        *Table
	ParentColumns []int
}

// resolveKeys turns the names in the drivers' keys into tables and positions, once it is known which are kept.
func resolveKeys(tables []*Table) {
	type address struct {
		input *driver.Input
		entry driver.Entry
	}
	// SQLite and DuckDB let a reference spell its parent in another letter case. PostgreSQL's are exact.
	folded := func(e driver.Entry) driver.Entry {
		return driver.Entry{Schema: strings.ToLower(e.Schema), Name: strings.ToLower(e.Name)}
	}
	exact, anyCase := map[address]*Table{}, map[address]*Table{}
	for _, t := range tables {
		exact[address{t.input, t.content.Entry}] = t
		anyCase[address{t.input, folded(t.content.Entry)}] = t
		t.resolveUniqueKeys()
	}
	for _, t := range tables {
		for _, key := range t.content.Keys {
			parent := exact[address{t.input, key.Parent}]
			if parent == nil {
				parent = anyCase[address{t.input, folded(key.Parent)}]
			}
			if key.Parent.Name != "" && parent != nil {
				t.addForeignKey(key, parent)
			}
		}
	}
}

func (t *Table) resolveUniqueKeys() {
	for _, key := range t.content.Keys {
		if key.Primary {
			t.Declared.Primary = t.positions(key.Columns)
		}
	}
	for _, key := range t.content.Keys {
		columns := t.positions(key.Columns)
		same := func(other []int) bool { return slices.Equal(other, columns) }
		if key.Parent.Name == "" && columns != nil && !same(t.Declared.Primary) && !slices.ContainsFunc(t.Declared.Unique, same) {
			t.Declared.Unique = append(t.Declared.Unique, columns)
		}
	}
}

func (t *Table) addForeignKey(key driver.Key, parent *Table) {
	found := ForeignKey{t.positions(key.Columns), parent, parent.Declared.Primary}
	if key.ParentColumns != nil {
		found.ParentColumns = parent.positions(key.ParentColumns)
	}
	same := func(other ForeignKey) bool {
		return other.Parent == parent && slices.Equal(other.Columns, found.Columns) && slices.Equal(other.ParentColumns, found.ParentColumns)
	}
	if found.Columns != nil && len(found.Columns) == len(found.ParentColumns) && !slices.ContainsFunc(t.Declared.Foreign, same) {
		t.Declared.Foreign = append(t.Declared.Foreign, found)
	}
}

// positions finds the columns of the given names, or returns nil if any is missing.
func (t *Table) positions(names []string) []int {
	var found []int
	for _, name := range names {
		i := driver.Find(t.Columns, name)
		if i < 0 {
			return nil
		}
		found = append(found, i)
	}
	return found
}

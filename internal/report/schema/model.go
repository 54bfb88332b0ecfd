// Package schema writes discovered tables and keys in the languages of other tools. JSON includes the runners-up
// that a schema has; the other formats show only the chosen keys.
package schema

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// Validate checks that every key names tables and columns that the schema has.
func Validate(found *discover.Schema) error {
	_, err := newModel(found)
	return err
}

// render resolves a schema's names, and writes the text that a format makes of it.
func render(w io.Writer, found *discover.Schema, write func(*bytes.Buffer, *model)) error {
	m, err := newModel(found)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	write(&out, m)
	_, err = out.WriteTo(w)
	return err
}

// A model is a schema's tables and chosen keys with the names resolved, so that
// each writer is free to respell them.
type model struct {
	tables []*table
	keys   []*reference
}

type table struct {
	*discover.SchemaTable
	index   int
	primary []int
	grain   []int // empty if it is the primary key's columns
	unique  [][]int
	keys    []*reference // those from this table
}

type reference struct {
	*discover.ForeignKey
	from, to               *table
	fromColumns, toColumns []int
}

func newModel(schema *discover.Schema) (*model, error) {
	m := &model{}
	byName := make(map[string]*table, len(schema.Tables))
	var missing error
	resolve := func(t *table, names []string) []int {
		positions := make([]int, len(names))
		for i, name := range names {
			positions[i] = slices.IndexFunc(t.Columns, func(c discover.SchemaColumn) bool { return c.Name == name })
			if positions[i] < 0 {
				missing = fmt.Errorf("a key names the column %q, which table %q lacks", name, t.Name)
			}
		}
		return positions
	}
	for i := range schema.Tables {
		t := &table{SchemaTable: &schema.Tables[i], index: i}
		t.primary = resolve(t, t.PrimaryKey)
		if len(t.Role.Grain) > 0 && !slices.Equal(slices.Sorted(slices.Values(t.Role.Grain)), slices.Sorted(slices.Values(t.PrimaryKey))) {
			t.grain = resolve(t, t.Role.Grain)
		}
		for _, key := range t.UniqueKeys {
			t.unique = append(t.unique, resolve(t, key))
		}
		m.tables = append(m.tables, t)
		byName[t.Name] = t
	}
	for i := range schema.ForeignKeys {
		key := &schema.ForeignKeys[i]
		r := &reference{ForeignKey: key, from: byName[key.FromTable], to: byName[key.ToTable]}
		from := key.FromColumns
		if len(from) == 1 && key.Match != "" { // which may cut the column in two
			from = slices.Repeat(from, len(key.ToColumns))
		}
		if r.from == nil || r.to == nil || len(from) != len(key.ToColumns) {
			return nil, fmt.Errorf("the key from %q to %q does not fit the schema's tables", key.FromTable, key.ToTable)
		}
		r.fromColumns, r.toColumns = resolve(r.from, from), resolve(r.to, key.ToColumns)
		if key.Chosen {
			m.keys = append(m.keys, r)
			r.from.keys = append(r.from.keys, r)
		}
	}
	return m, missing
}

// A spelling gives each table and column a name that one format can hold.
type spelling struct {
	tables  []string
	columns [][]string
}

// spell cleans every name, keeps the results distinct, and quotes them.
func (m *model) spell(clean, quote func(string) string) spelling {
	respell := func(names []string) []string {
		for i, name := range names {
			names[i] = clean(name)
			if names[i] == "" {
				names[i] = "unnamed"
			}
		}
		names = rows.DistinctNames(names)
		for i, name := range names {
			names[i] = quote(name)
		}
		return names
	}
	var s spelling
	for _, t := range m.tables {
		names := make([]string, len(t.Columns))
		for i, column := range t.Columns {
			names[i] = column.Name
		}
		s.tables = append(s.tables, t.Name)
		s.columns = append(s.columns, respell(names))
	}
	s.tables = respell(s.tables)
	return s
}

// list spells some columns of a table as "(a, b)".
func (s spelling) list(t *table, columns []int) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = s.columns[t.index][c]
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// isUnique reports whether the column is a unique key by itself.
func (t *table) isUnique(column int) bool {
	return slices.ContainsFunc(t.unique, func(key []int) bool { return slices.Equal(key, []int{column}) })
}

// isReference reports whether the column is part of a foreign key.
func (t *table) isReference(column int) bool {
	return slices.ContainsFunc(t.keys, func(r *reference) bool { return slices.Contains(r.fromColumns, column) })
}

// mayLackParent reports whether some row of the child refers to no row of the parent.
func (r *reference) mayLackParent() bool {
	return r.Nullable || r.Orphans > 0 || r.FilterSQL != "" || r.ToWhole != ""
}

// repeatsRows reports whether a row of the child can match several of the parent.
func (r *reference) repeatsRows() bool { return r.Duplicates > 0 && !r.PicksVersion }

// hasCondition reports whether the key joins on more than equal columns. A list's items count as equal columns.
func (r *reference) hasCondition() bool {
	return r.PicksVersion || !r.IsPlain && (!strings.HasSuffix(r.from.Columns[r.fromColumns[0]].Type, "]") || r.Match != "")
}

// notes say what a reader must know of the key before joining by it. A clean key has none.
func (r *reference) notes() (notes []string) {
	switch {
	case r.Orphans == 1:
		notes = append(notes, "1 value has no parent")
	case r.Orphans > 1:
		notes = append(notes, fmt.Sprintf("%d values have no parent", r.Orphans))
	}
	switch {
	case r.PicksVersion:
	case r.Duplicates == 1:
		notes = append(notes, "the parent repeats 1 value")
	case r.Duplicates > 1:
		notes = append(notes, fmt.Sprintf("the parent repeats %d values", r.Duplicates))
	}
	if r.ToWhole != "" {
		notes = append(notes, "the parent is one part of "+r.ToWhole)
	}
	if r.SharedWith != nil {
		notes = append(notes, "other rows refer to "+strings.Join(r.SharedWith, " or "))
	}
	if r.hasCondition() {
		notes = append(notes, "joins on "+r.JoinCondition)
	}
	return notes
}

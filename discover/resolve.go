package discover

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A resolver finds the tables and columns of saved keys whatever their letter case, as SQL does. A name that it cannot
// find as written may have the apostrophe that keeps a spreadsheet from running it.
type resolver struct {
	all    *known.Tables
	tables map[string]*known.Table
}

func newResolver(all *known.Tables) resolver {
	r := resolver{all, map[string]*known.Table{}}
	for _, t := range all.All {
		r.tables[strings.ToLower(t.Name)] = t
	}
	return r
}

func (r resolver) resolve(saved SavedKey) (key side.Key, err error) {
	key.From, err = r.locate(saved.FromTable, saved.FromColumns)
	if err != nil {
		return key, err
	}
	key.To, err = r.locate(saved.ToTable, saved.ToColumns)
	if err != nil {
		return key, err
	}
	if len(key.From.Columns) != len(key.To.Columns) {
		return key, fmt.Errorf("%d columns cannot refer to %d", len(key.From.Columns), len(key.To.Columns))
	}
	rule, err := side.ParseRule(saved.Match)
	if err != nil {
		return key, err
	}
	key, err = rule.Apply(key)
	if err != nil {
		return key, err
	}
	if where := key.From.Where; where != nil {
		child := r.tables[strings.ToLower(key.From.Table)]
		position := columnNamed(child, where.Column)
		if position < 0 {
			return key, fmt.Errorf("table %q has no column %q", child.Name, where.Column)
		}
		where.Column = child.Columns[position].Name
	}
	if r.hasList(key.To) || len(key.From.Needs()) > 1 && r.hasList(key.From) {
		return key, errors.New("a list can be neither a key nor part of one")
	}
	return key, nil
}

func (r resolver) hasList(s side.Side) bool {
	return slices.ContainsFunc(s.Needs(), func(c side.Column) bool { return r.all.Find(s.Table, c).IsList() })
}

func (r resolver) locate(name, joined string) (side.Side, error) {
	t := r.tables[strings.ToLower(name)]
	if t == nil {
		t = r.tables[strings.ToLower(strings.TrimPrefix(name, "'"))]
	}
	if t == nil {
		return side.Side{}, fmt.Errorf("there is no table %q", name)
	}
	columns, err := columnsOf(t, joined)
	if unescaped, ok := strings.CutPrefix(joined, "'"); ok && err != nil {
		return columnsOf(t, unescaped)
	}
	return columns, err
}

// columnsOf finds the columns whose names are joined with +. A name may itself hold one, so the longest that fits is taken.
func columnsOf(t *known.Table, joined string) (side.Side, error) {
	var positions []int
	for parts := strings.Split(joined, "+"); len(parts) > 0; {
		n := len(parts) + 1
		position := -1
		for n > 1 && position < 0 {
			n--
			position = columnNamed(t, strings.Join(parts[:n], "+"))
		}
		if position < 0 {
			return side.Side{}, fmt.Errorf("table %q has no column %q", t.Name, parts[0])
		}
		positions = append(positions, position)
		parts = parts[n:]
	}
	return t.Side(positions...), nil
}

func columnNamed(t *known.Table, name string) int {
	return slices.IndexFunc(t.Columns, func(c *known.Column) bool { return strings.EqualFold(c.Name, name) })
}

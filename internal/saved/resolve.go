package saved

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/tablename"
)

// A Resolver finds the tables and columns of saved keys whatever their letter case, as SQL does. A name that it cannot
// find as written may have the apostrophe that keeps a spreadsheet from running it.
type Resolver struct {
	all    *known.Tables
	names  *tablename.Index
	byName map[string]*known.Table
}

// NewResolver takes some tables, and the index of their names.
func NewResolver(all *known.Tables, names *tablename.Index) *Resolver {
	r := &Resolver{all, names, map[string]*known.Table{}}
	for _, t := range all.All {
		r.byName[t.Name] = t
	}
	return r
}

// Table finds a table by the names that were saved. The full one may be empty.
func (r *Resolver) Table(name, full string) (*known.Table, error) {
	found, err := r.names.FindAgain(name, full)
	if unescaped, ok := strings.CutPrefix(name, "'"); ok && err != nil {
		found, err = r.names.FindAgain(unescaped, full)
	}
	return r.byName[found], err
}

// Resolve returns the key under the rule that it was saved with.
func (r *Resolver) Resolve(saved *Key) (key side.Key, err error) {
	child, err := r.Table(saved.FromTable, saved.FromFullName)
	if err != nil {
		return key, err
	}
	key.From, err = Columns(child, saved.FromColumns)
	if err != nil {
		return key, err
	}
	parent, err := r.Table(saved.ToTable, saved.ToFullName)
	if err != nil {
		return key, err
	}
	key.To, err = Columns(parent, saved.ToColumns)
	if err != nil {
		return key, err
	}
	if len(key.From.Columns) == 1 && len(key.To.Columns) == 2 && saved.Match != "" { // the rule cuts it in two
		key.From.Columns = slices.Repeat(key.From.Columns, 2)
	}
	if len(key.From.Columns) != len(key.To.Columns) {
		return key, fmt.Errorf("%d columns cannot refer to %d", len(key.From.Columns), len(key.To.Columns))
	}
	rule, err := side.ParseRule(saved.Match)
	if err != nil {
		return key, err
	}
	if err := r.checkNames(&rule, child, parent); err != nil {
		return key, err
	}
	isList := r.HasList(key.To)
	key, err = rule.Apply(key)
	if err != nil {
		return key, err
	}
	if where := key.From.Where; where != nil {
		position := columnNamed(child, where.Column)
		if position < 0 {
			return key, fmt.Errorf("table %q has no column %q", child.Name, where.Column)
		}
		where.Column = child.Columns[position].Name
	}
	if isList || len(key.From.Needs()) > 1 && r.HasList(key.From) {
		return key, errors.New("a list can be neither a key nor part of one")
	}
	return key, nil
}

// checkNames finds the parts, other parents and columns of a version that a rule names, and respells the tables as they are called today.
func (r *Resolver) checkNames(rule *side.Rule, child, parent *known.Table) error {
	for i, name := range rule.Parts {
		part, err := r.Table(name, "")
		if err != nil {
			return err
		}
		if !slices.EqualFunc(part.Columns, parent.Columns, func(a, b *known.Column) bool { return a.Name == b.Name }) {
			return fmt.Errorf("table %q no longer has the columns of %q, of which it was a fellow part", part.Name, parent.Name)
		}
		rule.Parts[i] = part.Name
	}
	for i, other := range rule.Or {
		table, err := r.Table(other[0], "")
		if err != nil {
			return err
		}
		position := columnNamed(table, other[1])
		if position < 0 || table.Columns[position].IsList() {
			return fmt.Errorf("table %q has no column %q of single values", table.Name, other[1])
		}
		rule.Or[i] = [2]string{table.Name, table.Columns[position].Name}
	}
	if v := rule.Picks; v != nil {
		for i, name := range []*string{&v.At, &v.Start, &v.End} {
			table := []*known.Table{child, parent, parent}[i]
			if position := columnNamed(table, *name); position >= 0 {
				*name = table.Columns[position].Name
			} else if *name != "" {
				return fmt.Errorf("table %q has no column %q", table.Name, *name)
			}
		}
	}
	return nil
}

// HasList reports whether a side reads a column of lists.
func (r *Resolver) HasList(s side.Side) bool {
	return slices.ContainsFunc(s.Needs(), func(c side.Column) bool { return r.all.Find(s.Table, c).IsList() })
}

// HasHeadings reports whether a table has the columns of saved keys.
func HasHeadings(t *known.Table) bool {
	return !slices.ContainsFunc(neededHeadings, func(name string) bool { return columnNamed(t, name) < 0 })
}

// Columns finds the columns whose names are joined with +.
func Columns(t *known.Table, joined string) (side.Side, error) {
	columns, err := columnsOf(t, joined)
	// A name that has brackets of its own was taken for a list.
	for _, other := range []string{strings.TrimPrefix(joined, "'"), "[" + joined + "]"} {
		if respelled, otherErr := columnsOf(t, other); err != nil && otherErr == nil {
			return respelled, nil
		}
	}
	return columns, err
}

// columnsOf takes the longest name that fits, since a name may itself hold a +.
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

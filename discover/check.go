package discover

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

// A CheckedKey is a saved key as it stands in today's data.
type CheckedKey struct {
	ForeignKey
	// Problem says how the key broke, and is empty if it holds.
	Problem string
}

// Row is the key as a row of a result: the cells of an inclusion, then holds, problem and those on orphans.
func (k *CheckedKey) Row() []any {
	if !k.IsExact { // a table or column is missing, so nothing was counted
		return []any{k.FromTable, k.FromColumns, k.ToTable, k.ToColumns, nil, nil, nil, nil, false, k.Problem, nil, nil, nil}
	}
	return append(k.ForeignKey.Row()[:8], k.Problem == "", nullIfEmpty(k.Problem), k.Orphans, k.OrphanRows, nullIfEmpty(k.OrphanSQL))
}

// Check counts each saved key again. One is broken if a table or column of it is gone, if its parent's key is no
// longer unique, or if it has more orphans than it had.
func (c *Catalog) Check(ctx context.Context, saved []SavedKey) ([]CheckedKey, error) {
	counter, checked := c.counter(), make([]CheckedKey, len(saved))
	for i, key := range saved {
		r, err := c.resolve(key)
		if err != nil {
			checked[i] = CheckedKey{ForeignKey{
				FromTable: key.FromTable, FromColumns: strings.Split(key.FromColumns, "+"),
				ToTable: key.ToTable, ToColumns: strings.Split(key.ToColumns, "+"),
			}, err.Error()}
			continue
		}
		overlap, err := counter.Compare(ctx,
			tuples.Side{Table: r.from.tuples(), Columns: r.fromColumns}, tuples.Side{Table: r.to.tuples(), Columns: r.toColumns})
		if err != nil {
			return nil, err
		}
		now := r.counted(overlap.Child.Distinct, overlap.Parent.Distinct, overlap.Shared)
		now.OrphanRows = overlap.OrphanRows
		checked[i] = CheckedKey{now, key.problem(&now, overlap.Parent)}
		if c.opts.Progress != nil {
			c.opts.Progress("Checking", i+1, len(saved))
		}
	}
	return checked, nil
}

func (s SavedKey) problem(now *ForeignKey, parent tuples.Counts) string {
	var problems []string
	if !parent.Unique() {
		problems = append(problems, fmt.Sprintf("the parent's key is not unique: %d rows have %d values", parent.Rows, parent.Distinct))
	}
	switch {
	case s.Orphans >= 0 && now.Orphans > s.Orphans:
		problems = append(problems, fmt.Sprintf("orphans rose from %d to %d", s.Orphans, now.Orphans))
	case s.Orphans < 0 && now.Containment < s.Containment:
		problems = append(problems, fmt.Sprintf("containment fell from %.6g to %.6g", s.Containment, now.Containment))
	}
	return strings.Join(problems, "; ")
}

func (c *Catalog) resolve(key SavedKey) (r reference, err error) {
	if r.from, r.fromColumns, err = c.locate(key.FromTable, key.FromColumns); err != nil {
		return r, err
	}
	if r.to, r.toColumns, err = c.locate(key.ToTable, key.ToColumns); err != nil {
		return r, err
	}
	if len(r.fromColumns) != len(r.toColumns) {
		return r, fmt.Errorf("%d columns cannot refer to %d", len(r.fromColumns), len(r.toColumns))
	}
	for i, to := range r.toColumns {
		if r.to.Columns[to].isList() || len(r.fromColumns) > 1 && r.from.Columns[r.fromColumns[i]].isList() {
			return r, errors.New("a list can be neither a key nor part of one")
		}
	}
	return r, nil
}

// locate finds a table and its columns whatever their letter case, as SQL does.
func (c *Catalog) locate(name, joined string) (*Table, []int, error) {
	at := slices.IndexFunc(c.Tables, func(t *Table) bool { return strings.EqualFold(t.Source.Name, name) })
	if at < 0 {
		return nil, nil, fmt.Errorf("there is no table %q", name)
	}
	t := c.Tables[at]
	var columns []int
	// A name may itself hold a +, so the longest that fits is taken.
	for parts := strings.Split(joined, "+"); len(parts) > 0; {
		n, position := len(parts)+1, -1
		for n > 1 && position < 0 {
			n--
			position = slices.IndexFunc(t.Columns, func(c *Column) bool { return strings.EqualFold(c.Name, strings.Join(parts[:n], "+")) })
		}
		if position < 0 {
			return nil, nil, fmt.Errorf("table %q has no column %q", name, parts[0])
		}
		columns, parts = append(columns, position), parts[n:]
	}
	return t, columns, nil
}

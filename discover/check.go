package discover

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/joinsql"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
)

// A CheckedKey is a saved key as it stands in today's data. Fields that a ForeignKey has too mean the same here.
type CheckedKey struct {
	FromTable   string   `column:"from_table"`
	FromColumns []string `column:"from_columns"`
	ToTable     string   `column:"to_table"`
	ToColumns   []string `column:"to_columns"`

	Containment float64 `column:"containment" when:"IsExact"`
	// IsExact is false if a table or column of the key is missing. Nothing was counted then.
	IsExact      bool  `column:"is_exact" when:"IsExact"`
	FromDistinct int64 `column:"from_distinct" when:"IsExact"`
	ToDistinct   int64 `column:"to_distinct" when:"IsExact"`

	Holds bool `column:"holds"`
	// Problem says how the key broke, and is empty if it holds.
	Problem string `column:"problem" when:"Problem"`

	Orphans    int64  `column:"orphans" when:"IsExact"`
	OrphanRows int64  `column:"orphan_rows" when:"IsExact"`
	OrphanSQL  string `column:"orphan_sql" when:"OrphanSQL"`
}

// String spells the key as orders.customer_id -> customers.id.
func (k *CheckedKey) String() string {
	return (&ForeignKey{FromTable: k.FromTable, FromColumns: k.FromColumns, ToTable: k.ToTable, ToColumns: k.ToColumns}).String()
}

// Check counts each saved key again. One is broken if a table or column of it is gone, if its parent's key is no
// longer unique, or if it has more orphans than it had.
func (c *Catalog) Check(ctx context.Context, saved []SavedKey) ([]CheckedKey, error) {
	profiles, err := c.profile(ctx, inclusion.Options{SketchesOnly: true})
	if err != nil {
		return nil, typed(err)
	}
	counter, checked := keys.NewCounter(profiles), make([]CheckedKey, len(saved))
	for i, key := range saved {
		r, err := resolve(profiles, key)
		if err != nil {
			checked[i] = CheckedKey{
				FromTable: key.FromTable, FromColumns: strings.Split(key.FromColumns, "+"),
				ToTable: key.ToTable, ToColumns: strings.Split(key.ToColumns, "+"), Problem: err.Error(),
			}
			continue
		}
		overlap, err := counter.Compare(ctx,
			tuples.Side{Table: keys.Tuples(r.From), Columns: r.FromColumns}, tuples.Side{Table: keys.Tuples(r.To), Columns: r.ToColumns})
		if err != nil {
			return nil, typed(err)
		}
		now := counted(r, overlap.Child.Distinct, overlap.Parent.Distinct, overlap.Shared)
		problem := key.problem(&now, overlap.Parent)
		checked[i] = CheckedKey{
			FromTable: now.FromTable, FromColumns: now.FromColumns, ToTable: now.ToTable, ToColumns: now.ToColumns,
			Containment: now.Containment, IsExact: true, FromDistinct: now.FromDistinct, ToDistinct: now.ToDistinct,
			Holds: problem == "", Problem: problem, Orphans: now.Orphans, OrphanRows: overlap.OrphanRows, OrphanSQL: now.OrphanSQL,
		}
		c.progress.step("checking", i+1, len(saved))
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

func resolve(c *inclusion.Catalog, key SavedKey) (r joinsql.Reference, err error) {
	r.From, r.FromColumns, err = locate(c, key.FromTable, key.FromColumns)
	if err != nil {
		return r, err
	}
	r.To, r.ToColumns, err = locate(c, key.ToTable, key.ToColumns)
	if err != nil {
		return r, err
	}
	if len(r.FromColumns) != len(r.ToColumns) {
		return r, fmt.Errorf("%d columns cannot refer to %d", len(r.FromColumns), len(r.ToColumns))
	}
	for i, to := range r.ToColumns {
		if r.To.Columns[to].IsList() || len(r.FromColumns) > 1 && r.From.Columns[r.FromColumns[i]].IsList() {
			return r, errors.New("a list can be neither a key nor part of one")
		}
	}
	return r, nil
}

// locate finds a table and its columns whatever their letter case, as SQL does.
func locate(c *inclusion.Catalog, name, joined string) (*inclusion.Table, []int, error) {
	at := slices.IndexFunc(c.Tables, func(t *inclusion.Table) bool { return strings.EqualFold(t.Source.Name, name) })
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
			position = slices.IndexFunc(t.Columns, func(c *inclusion.Column) bool { return strings.EqualFold(c.Name, strings.Join(parts[:n], "+")) })
		}
		if position < 0 {
			return nil, nil, fmt.Errorf("table %q has no column %q", name, parts[0])
		}
		columns, parts = append(columns, position), parts[n:]
	}
	return t, columns, nil
}

package discover

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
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

	JoinCondition string `column:"join_sql" when:"IsExact"`
	Duplicates    int64  `column:"duplicates" when:"IsExact"`
	Match         string `column:"match_rule" when:"Match"`
}

// String spells the key as orders.customer_id -> customers.id.
func (k *CheckedKey) String() string {
	return spellKey(k.FromTable, k.FromColumns, k.ToTable, k.ToColumns)
}

// Check counts each saved key again, under the readings, markers and condition that it was saved with. One is broken
// if a table or column of it is gone, or if it has more orphans, or its parent more duplicates, than it had.
func (c *Catalog) Check(ctx context.Context, saved []SavedKey) ([]CheckedKey, error) {
	profiles, err := c.profile(ctx, inclusion.Options{SketchesOnly: true})
	if err != nil {
		return nil, typed(err)
	}
	checked, tables := make([]CheckedKey, len(saved)), newResolver(profiles)
	var matches []keys.Match
	var places []int // of each match in saved
	for i, key := range saved {
		match, err := tables.resolve(key)
		if err != nil {
			checked[i] = CheckedKey{
				FromTable: key.FromTable, FromColumns: strings.Split(key.FromColumns, "+"),
				ToTable: key.ToTable, ToColumns: strings.Split(key.ToColumns, "+"), Problem: err.Error(), Match: key.Match,
			}
			continue
		}
		matches, places = append(matches, match), append(places, i)
	}
	c.engine.Step("checking", 0, len(saved))
	overlaps, err := keys.Count(ctx, profiles, matches)
	if err != nil {
		return nil, typed(err)
	}
	for at, overlap := range overlaps {
		now := counted(&matches[at], overlap.Child.Distinct, overlap.Parent.Distinct, overlap.Shared)
		problem := saved[places[at]].problem(&now, overlap.Parent)
		checked[places[at]] = CheckedKey{
			FromTable: now.FromTable, FromColumns: now.FromColumns, ToTable: now.ToTable, ToColumns: now.ToColumns,
			Containment: now.Containment, IsExact: true, FromDistinct: now.FromDistinct, ToDistinct: now.ToDistinct,
			Holds: problem == "", Problem: problem, Orphans: now.Orphans, OrphanRows: overlap.OrphanRows, OrphanSQL: now.OrphanSQL,
			JoinCondition: now.JoinCondition, Duplicates: overlap.Parent.Duplicates, Match: now.Match,
		}
	}
	c.engine.Step("checking", len(saved), len(saved))
	return checked, nil
}

func (s SavedKey) problem(now *ForeignKey, parent tuples.Counts) string {
	var problems []string
	switch {
	case parent.Duplicates <= s.Duplicates:
	case s.Duplicates == 0:
		problems = append(problems, fmt.Sprintf("the parent's key is not unique: %d rows have %d values", parent.Rows, parent.Distinct))
	default:
		problems = append(problems, fmt.Sprintf("the parent's duplicates rose from %d to %d", s.Duplicates, parent.Duplicates))
	}
	switch {
	case s.Orphans >= 0 && now.Orphans > s.Orphans:
		problems = append(problems, fmt.Sprintf("orphans rose from %d to %d", s.Orphans, now.Orphans))
	case s.Orphans < 0 && now.Containment < s.Containment:
		problems = append(problems, fmt.Sprintf("containment fell from %.6g to %.6g", s.Containment, now.Containment))
	}
	return strings.Join(problems, "; ")
}

// A resolver finds the tables and columns of saved keys whatever their letter case, as SQL does. A name that it cannot
// find as written may have the apostrophe that keeps a spreadsheet from running it.
type resolver struct {
	catalog *inclusion.Catalog
	tables  map[string]*inclusion.Table
}

func newResolver(c *inclusion.Catalog) resolver {
	r := resolver{c, map[string]*inclusion.Table{}}
	for _, t := range c.Tables {
		r.tables[strings.ToLower(t.Source.Name)] = t
	}
	return r
}

func (r resolver) resolve(key SavedKey) (m keys.Match, err error) {
	m.Child, err = r.locate(key.FromTable, key.FromColumns)
	if err != nil {
		return m, err
	}
	m.Parent, err = r.locate(key.ToTable, key.ToColumns)
	if err != nil {
		return m, err
	}
	if len(m.Child) != len(m.Parent) {
		return m, fmt.Errorf("%d columns cannot refer to %d", len(m.Child), len(m.Parent))
	}
	if err := applyRule(r.catalog, key.Match, &m); err != nil {
		return m, err
	}
	isList := (*inclusion.Column).IsList
	if slices.ContainsFunc(m.Parent, isList) || (len(m.Child) > 1 || m.Where != nil) && slices.ContainsFunc(m.Child, isList) {
		return m, errors.New("a list can be neither a key nor part of one")
	}
	return m, nil
}

func (r resolver) locate(name, joined string) ([]*inclusion.Column, error) {
	t := r.tables[strings.ToLower(name)]
	if t == nil {
		t = r.tables[strings.ToLower(strings.TrimPrefix(name, "'"))]
	}
	if t == nil {
		return nil, fmt.Errorf("there is no table %q", name)
	}
	columns, err := columnsOf(t, joined)
	if unescaped, ok := strings.CutPrefix(joined, "'"); ok && err != nil {
		return columnsOf(t, unescaped)
	}
	return columns, err
}

// columnsOf finds the columns whose names are joined with +. A name may itself hold one, so the longest that fits is taken.
func columnsOf(t *inclusion.Table, joined string) (columns []*inclusion.Column, err error) {
	for parts := strings.Split(joined, "+"); len(parts) > 0; {
		n, position := len(parts)+1, -1
		for n > 1 && position < 0 {
			n--
			position = columnNamed(t, strings.Join(parts[:n], "+"))
		}
		if position < 0 {
			return nil, fmt.Errorf("table %q has no column %q", t.Source.Name, parts[0])
		}
		columns, parts = append(columns, t.Columns[position]), parts[n:]
	}
	return columns, nil
}

func columnNamed(t *inclusion.Table, name string) int {
	return slices.IndexFunc(t.Columns, func(c *inclusion.Column) bool { return strings.EqualFold(c.Name, name) })
}

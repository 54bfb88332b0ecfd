package discover

import (
	"context"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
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
	scanned, err := c.engine.Scan(ctx, catalog.Detail{})
	if err != nil {
		return nil, typed(err)
	}
	checked := make([]CheckedKey, len(saved))
	tables := newResolver(scanned.Tables)
	var matches []side.Key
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
		matches = append(matches, match)
		places = append(places, i)
	}
	c.engine.Step("checking", 0, len(saved))
	overlaps, err := scanned.Recount(ctx, matches)
	if err != nil {
		return nil, typed(err)
	}
	for at, overlap := range overlaps {
		now := counted(scanned, matches[at], overlap.Child.Distinct, overlap.Parent.Distinct, overlap.Shared)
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

func (s SavedKey) problem(now *ForeignKey, parent count.Counts) string {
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

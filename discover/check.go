package discover

import (
	"context"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/check"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/saved"
)

// CheckOptions name some saved keys, and say how far the data may be from the counts that they were saved with. A
// tolerance of 0 stands for its default.
type CheckOptions struct {
	// Keys is the path of a result of ForeignKeys, in any format that holds rows.
	Keys string `option:"keys" flag:"check" python:"-" help:"verify the keys saved in this 'file', and fail if one broke or its table was badly loaded"`

	MaxJump    float64 `option:"max_jump" default:"0.05" above:"0" most:"1" help:"in a check, how far the 'share' of rows with a NULL, a marker or an orphan, or that repeat another, may rise"`
	MaxShrink  float64 `option:"max_shrink" default:"0.5" above:"0" most:"1" help:"in a check, the 'share' of its rows that a table may lose; 1 lets it be empty"`
	MaxOrphans float64 `option:"max_orphans" least:"0" most:"1" help:"in a check, how far the 'share' of a key's values that are orphans may rise (default: no new orphan)"`
}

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

	// NewTables lists the tables that the saved keys do not know of. Only the first key has it.
	NewTables []string `column:"new_tables" when:"NewTables"`
}

// String spells the key as orders.customer_id -> customers.id.
func (k *CheckedKey) String() string {
	return spellKey(k.FromTable, k.FromColumns, k.ToTable, k.ToColumns)
}

// Check is [Catalog.CheckSaved] for keys that have been read, with the default tolerances.
func (c *Catalog) Check(ctx context.Context, saved []SavedKey) ([]CheckedKey, error) {
	checked, err := c.check(ctx, rowsOf(saved), CheckOptions{})
	return checked, typed(err)
}

// CheckSaved counts each key of a saved result again, under the readings, markers and condition that it was saved with.
// One is broken if a table or column of it is gone, or if it has more orphans, or its parent more duplicates, than it
// had. It is also broken if its child looks badly loaded: empty, twice over, or with a jump in NULLs or markers.
//
// The result has the saved keys in their order, and then the same keys in each new part of their tables.
func (c *Catalog) CheckSaved(ctx context.Context, opts CheckOptions) ([]CheckedKey, error) {
	if opts.Keys == "" {
		return nil, typed(c.host.Spelling.Invalid("Keys", "must name the saved keys"))
	}
	read, err := saved.Read(ctx, c.host.AsideReader(), opts.Keys)
	if err != nil {
		return nil, typed(err)
	}
	keys := read.Standing()
	if len(keys) == 0 { // which would pass any data
		return nil, fmt.Errorf("%s lists no keys to check", opts.Keys)
	}
	checked, err := c.check(ctx, keys, opts)
	return checked, typed(err)
}

func (c *Catalog) check(ctx context.Context, keys []saved.Key, opts CheckOptions) ([]CheckedKey, error) {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return nil, err
	}
	scanned, err := c.engine.Scan(ctx, catalog.Detail{Comparable: true, Fields: true})
	if err != nil {
		return nil, err
	}
	c.engine.Step("checking", 0, len(keys))
	tolerances := check.Tolerances{Jump: opts.MaxJump, Shrink: opts.MaxShrink, Orphans: opts.MaxOrphans}
	report, err := check.Run(ctx, scanned.Tables, c.engine.Names(), scanned.Counter, keys, tolerances)
	if err != nil {
		return nil, err
	}
	c.engine.Step("checking", len(keys), len(keys))
	checked := make([]CheckedKey, len(report.Results))
	for i := range report.Results {
		checked[i] = checkedKey(scanned, &report.Results[i])
	}
	if report.NewTables != nil {
		checked[0].NewTables = report.NewTables
		c.warn(Warning{Kind: "new-tables", Message: "these tables are new since the keys were saved: " + strings.Join(report.NewTables, ", ")})
	}
	return checked, nil
}

func checkedKey(scanned *engine.Scanned, r *check.Result) CheckedKey {
	problem := strings.Join(r.Problems, "; ")
	if !r.IsCounted {
		return CheckedKey{
			FromTable: r.Saved.FromTable, FromColumns: strings.Split(r.Saved.FromColumns, "+"),
			ToTable: r.Saved.ToTable, ToColumns: strings.Split(r.Saved.ToColumns, "+"), Problem: problem, Match: r.Saved.Match,
		}
	}
	now := recounted(scanned, r.Key, r.Counts)
	return CheckedKey{
		FromTable: now.FromTable, FromColumns: now.FromColumns, ToTable: now.ToTable, ToColumns: now.ToColumns,
		Containment: now.Containment, IsExact: true, FromDistinct: now.FromDistinct, ToDistinct: now.ToDistinct,
		Holds: problem == "", Problem: problem, Orphans: now.Orphans, OrphanRows: now.OrphanRows, OrphanSQL: now.OrphanSQL,
		JoinCondition: now.JoinCondition, Duplicates: now.Duplicates, Match: now.Match,
	}
}

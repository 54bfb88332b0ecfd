package discover

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/rank"
)

// DefaultKeyThreshold lets half of the values of a plainly named foreign key be orphans: in a column of four
// statuses, one bad row makes a fifth.
const DefaultKeyThreshold = 0.5

// KeyOptions say which foreign keys to report.
type KeyOptions struct {
	// Threshold is the least containment of a foreign key, above 0 and at most 1. Below keys.Nameless, only a column
	// whose name points to its parent qualifies.
	Threshold float64
	// All adds the runners-up.
	All bool
}

// Check finds the mistakes in the options that Schema would.
func (o KeyOptions) Check() error { return InclusionOptions{Threshold: o.Threshold}.Check() }

// Schema finds each table's keys and the references to them. It is not safe for concurrent use.
func (c *Catalog) Schema(ctx context.Context, opts KeyOptions) (*Schema, error) {
	found, err := c.FindKeys(ctx, opts.Threshold)
	if err != nil {
		return nil, err
	}
	verdicts := slices.DeleteFunc(found.Ranker.Judge(), func(v rank.Verdict) bool {
		return !v.Chosen && (!opts.All || v.Score < keys.Plausible)
	})
	schema, referred := &Schema{}, map[int][][]int{}
	for _, v := range verdicts {
		referred[v.To] = append(referred[v.To], v.ToColumns)
	}
	for t, table := range c.Tables {
		schema.Tables = append(schema.Tables, table.describe(&found.Tables[t], found.Keys[t], func(key []int) bool {
			return slices.ContainsFunc(referred[t], func(to []int) bool { return slices.Equal(to, key) })
		}))
		for _, col := range table.Columns {
			if found.Ranker.IsBrokenKey(t, col.Position) {
				schema.Warnings = append(schema.Warnings, col.duplicates())
			}
		}
	}
	for i := range verdicts {
		v := &verdicts[i]
		key := reference{c.Tables[v.From], c.Tables[v.To], v.FromColumns, v.ToColumns}.counted(v.Distinct, v.ToDistinct, v.Shared)
		key.OneToOne, key.Chosen = v.Unique, v.Chosen
		key.Score, key.Reason = math.Round(1000*v.Score)/1000, found.Ranker.Reason(v)
		if key.Chosen && key.Orphans > 0 {
			if key.OrphanRows, err = found.OrphanRows(ctx, &v.Candidate); err != nil {
				return nil, err
			}
		}
		schema.ForeignKeys = append(schema.ForeignKeys, key)
	}
	slices.SortStableFunc(schema.Tables, func(a, b SchemaTable) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortStableFunc(schema.ForeignKeys, func(a, b ForeignKey) int { return cmp.Compare(a.FromTable, b.FromTable) })
	return schema, nil
}

// FindKeys is the search behind Schema, which leaves the references to be judged. Tables keep their positions.
func (c *Catalog) FindKeys(ctx context.Context, threshold float64) (*keys.Result, error) {
	if err := (KeyOptions{Threshold: threshold}).Check(); err != nil {
		return nil, err
	}
	search, err := c.sampleTables(ctx)
	if err != nil {
		return nil, err
	}
	places := make([]keys.Place, len(c.columns))
	for t, table := range c.Tables {
		for _, col := range table.Columns {
			places[col.id] = keys.Place{Table: t, Column: col.Position}
		}
	}
	search.Threshold, search.Counter = threshold, c.counter()
	search.IsExact = func(p keys.Place) bool { return c.Tables[p.Table].Columns[p.Column].IsExact }
	search.Inclusions = func(ctx context.Context, container func(keys.Place) bool, least func(child, parent keys.Place) float64, yield func(keys.Inclusion)) error {
		opts := InclusionOptions{
			Threshold: threshold,
			Container: func(to *Column) bool { return container(places[to.id]) },
			Pair: func(from, to *Column) bool {
				needs := least(places[from.id], places[to.id])
				return needs <= 1 && !refuted(from, to, needs)
			},
		}
		return c.Inclusions(ctx, opts, func(in Inclusion) error {
			if child, parent := places[in.From.id], places[in.To.id]; in.Containment == 1 || in.Containment >= least(child, parent) {
				yield(keys.Inclusion{Child: child, Parent: parent, Distinct: in.From.Distinct, Shared: in.Shared})
			}
			return nil
		})
	}
	return keys.Find(ctx, search)
}

// describe lists the keys that look designed, and those that something refers to.
func (t *Table) describe(stats *rank.Table, found []keys.Key, isReferred func(key []int) bool) SchemaTable {
	table := SchemaTable{Name: t.Source.Name, Rows: t.Rows, PrimaryKey: t.names(stats.Primary)}
	for i, col := range t.Columns {
		described := SchemaColumn{Name: col.Name, Type: col.Type, Nulls: col.Nulls, Distinct: col.Distinct, IsExact: col.IsExact}
		if stats.Columns[i].Unique {
			described.Distinct, described.IsExact = stats.Columns[i].Distinct, true
		}
		if col.Min != nil && col.Max != nil {
			described.Min, described.Max = *col.Min, *col.Max
		}
		table.Columns = append(table.Columns, described)
	}
	for _, key := range found {
		if !slices.Equal(key.Columns, stats.Primary) && (key.Designed || isReferred(key.Columns)) {
			table.UniqueKeys = append(table.UniqueKeys, t.names(key.Columns))
		}
	}
	return table
}

func (c *Column) duplicates() string {
	counts := "some values occur twice"
	if c.IsExact {
		counts = fmt.Sprintf("its %d rows have %d values", c.Rows-c.Nulls, c.Distinct)
	}
	return fmt.Sprintf("%q looks like the key of %q, but %s, so no reference to it is reported", c.Name, c.Table.Source.Name, counts)
}

func (t *Table) names(columns []int) (names []string) {
	for _, c := range columns {
		names = append(names, t.Columns[c].Name)
	}
	return names
}

// String spells the key as orders.customer_id -> customers.id.
func (k *ForeignKey) String() string {
	return k.FromTable + "." + strings.Join(k.FromColumns, "+") + " -> " + k.ToTable + "." + strings.Join(k.ToColumns, "+")
}

// Row is the key as a row of a result: the cells of an inclusion, then score, reason, is_chosen, orphans, orphan_rows
// and orphan_sql.
func (k *ForeignKey) Row() []any {
	var orphanRows any
	if k.OrphanRows >= k.Orphans {
		orphanRows = k.OrphanRows
	}
	return []any{
		k.FromTable, k.FromColumns, k.ToTable, k.ToColumns, k.Containment, k.IsExact, k.FromDistinct, k.ToDistinct,
		k.Score, k.Reason, k.Chosen, k.Orphans, orphanRows, nullIfEmpty(k.OrphanSQL),
	}
}

func nullIfEmpty(text string) any {
	if text == "" {
		return nil
	}
	return text
}

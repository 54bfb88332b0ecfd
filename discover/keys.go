package discover

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/joinsql"
	"github.com/gbkmv/gbkmv/internal/keys/model"
	"github.com/gbkmv/gbkmv/internal/keys/rank"
)

// KeyOptions say which foreign keys to report. The zero value is the default.
type KeyOptions struct {
	// Threshold is the least containment of a foreign key. The default lets half of the values of a plainly named key
	// be orphans: in a column of four statuses, one bad row makes a fifth.
	Threshold float64 `option:"threshold,positional" default:"0.5" above:"0" most:"1" help:"the least share of a key's distinct values that its parent must have; 1 allows no orphan, and under 0.9 the name must match"`
	// RunnersUp adds the candidates that were not chosen.
	RunnersUp bool `option:"runners_up" flag:"all" help:"list the runners-up too, and why each was not chosen"`
}

// ForeignKeys finds each table's keys and the references to them.
func (c *Catalog) ForeignKeys(ctx context.Context, opts KeyOptions) (*Schema, error) {
	if err := frontend.Settle(&opts, c.host.Spelling); err != nil {
		return nil, typed(err)
	}
	profiles, err := c.profile(ctx, inclusion.Options{})
	if err != nil {
		return nil, typed(err)
	}
	schema, err := c.findSchema(ctx, profiles, opts)
	return schema, typed(err)
}

func (c *Catalog) findSchema(ctx context.Context, profiles *inclusion.Catalog, opts KeyOptions) (*Schema, error) {
	found, err := keys.Find(ctx, profiles, opts.Threshold)
	if err != nil {
		return nil, err
	}
	verdicts := slices.DeleteFunc(model.Judge(found.Ranker), func(v model.Verdict) bool {
		return !v.Chosen && (!opts.RunnersUp || v.Score < keys.Plausible)
	})
	schema, referred := &Schema{}, map[int][][]int{}
	for _, v := range verdicts {
		referred[v.To] = append(referred[v.To], v.ToColumns)
	}
	for t, table := range profiles.Tables {
		schema.Tables = append(schema.Tables, describe(table, &found.Tables[t], found.Keys[t], func(key []int) bool {
			return slices.ContainsFunc(referred[t], func(to []int) bool { return slices.Equal(to, key) })
		}))
		for _, col := range table.Columns {
			if found.Ranker.IsBrokenKey(t, col.Position) {
				schema.Warnings = append(schema.Warnings, duplicates(col))
				c.warn(Warning{Kind: "duplicates", Message: duplicates(col)})
			}
		}
	}
	for i := range verdicts {
		v := &verdicts[i]
		r := joinsql.Reference{From: profiles.Tables[v.From], To: profiles.Tables[v.To], FromColumns: v.FromColumns, ToColumns: v.ToColumns}
		key := counted(r, v.Distinct, v.ToDistinct, v.Shared)
		key.OneToOne, key.Chosen = v.Unique, v.Chosen
		key.Score, key.Reason = math.Round(1000*v.Score)/1000, v.Reason()
		key.orphanRowsKnown = key.Chosen || key.Orphans == 0
		if key.Chosen && key.Orphans > 0 {
			key.OrphanRows, err = found.OrphanRows(ctx, &v.Candidate)
			if err != nil {
				return nil, err
			}
		}
		schema.ForeignKeys = append(schema.ForeignKeys, key)
	}
	slices.SortStableFunc(schema.Tables, func(a, b SchemaTable) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortStableFunc(schema.ForeignKeys, func(a, b ForeignKey) int { return cmp.Compare(a.FromTable, b.FromTable) })
	return schema, nil
}

// counted makes the foreign key with the given exact counts of distinct values.
func counted(r joinsql.Reference, distinct, toDistinct, shared int64) ForeignKey {
	key := ForeignKey{
		FromTable: r.From.Source.Name, FromColumns: r.From.Names(r.FromColumns),
		ToTable: r.To.Source.Name, ToColumns: r.To.Names(r.ToColumns),
		Containment: 1, IsExact: true, FromDistinct: distinct, ToDistinct: toDistinct, Orphans: distinct - shared,
		Nullable: slices.ContainsFunc(r.FromColumns, func(c int) bool { return r.From.Columns[c].Nulls > 0 }),
		JoinSQL:  r.Join(),
	}
	if key.Orphans > 0 {
		key.Containment, key.OrphanSQL = float64(shared)/float64(distinct), r.Orphans()
	}
	return key
}

// describe lists the keys that look designed, and those that something refers to.
func describe(t *inclusion.Table, stats *rank.Table, found []keys.Key, isReferred func(key []int) bool) SchemaTable {
	table := SchemaTable{Name: t.Source.Name, Rows: t.Rows, PrimaryKey: t.Names(stats.Primary)}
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
			table.UniqueKeys = append(table.UniqueKeys, t.Names(key.Columns))
		}
	}
	return table
}

func duplicates(c *inclusion.Column) string {
	counts := "some values occur twice"
	if c.IsExact {
		counts = fmt.Sprintf("its %d rows have %d values", c.Rows-c.Nulls, c.Distinct)
	}
	return fmt.Sprintf("%q looks like the key of %q, but %s, so no reference to it is reported", c.Name, c.Table.Source.Name, counts)
}

// String spells the key as orders.customer_id -> customers.id.
func (k *ForeignKey) String() string {
	return k.FromTable + "." + strings.Join(k.FromColumns, "+") + " -> " + k.ToTable + "." + strings.Join(k.ToColumns, "+")
}

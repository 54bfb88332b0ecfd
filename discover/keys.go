package discover

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/joinsql"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// KeyOptions say which foreign keys to report. The zero value is the default.
type KeyOptions struct {
	// Threshold is the least containment of a foreign key. The default lets half of the values of a plainly named key
	// be orphans: in a column of four statuses, one bad row makes a fifth.
	Threshold float64 `option:"threshold,positional" default:"0.5" above:"0" most:"1" help:"the least share of a key's distinct values that its parent must have; 1 allows no orphan, and under 0.5 the name must match"`
	// RunnersUp adds the candidates that were not chosen.
	RunnersUp bool `option:"runners_up" flag:"all" help:"list the runners-up too, and why each was not chosen"`
	// IgnoreDeclared searches a database as if it declared no keys.
	IgnoreDeclared bool `option:"ignore_declared" help:"search as if the databases declared no keys"`
}

// ForeignKeys finds each table's keys and the references to them.
func (c *Catalog) ForeignKeys(ctx context.Context, opts KeyOptions) (*Schema, error) {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return nil, typed(err)
	}
	profiles, err := c.profile(ctx, inclusion.Options{Spellings: true})
	if err != nil {
		return nil, typed(err)
	}
	schema, err := c.findSchema(ctx, profiles, opts)
	return schema, typed(err)
}

func (c *Catalog) findSchema(ctx context.Context, profiles *inclusion.Catalog, opts KeyOptions) (*Schema, error) {
	found, err := keys.Find(ctx, profiles, keys.Options{Threshold: opts.Threshold, IgnoreDeclared: opts.IgnoreDeclared})
	if err != nil {
		return nil, err
	}
	references := found.Judge(opts.RunnersUp)
	if err := found.CountOrphans(ctx, references, !c.opts.NoValues); err != nil {
		return nil, err
	}
	schema, referred := &Schema{Unread: c.Unread()}, map[int][][]int{}
	for i := range references {
		r := &references[i]
		schema.ForeignKeys = append(schema.ForeignKeys, judged(profiles, r))
		if r.Duplicates == 0 {
			referred[r.To] = append(referred[r.To], r.ToColumns)
		}
	}
	for t, table := range profiles.Tables {
		described := describe(table, found.Keys[t], !c.opts.NoValues)
		described.PrimaryKey, described.UniqueKeys = listKeys(table, found.Tables[t].Primary, found.Keys[t], referred[t])
		schema.Tables = append(schema.Tables, described)
	}
	for _, note := range found.Notes(references, c.host.Spelling.Of("Threshold")) {
		schema.Warnings = append(schema.Warnings, note.Message)
		c.warn(Warning{Kind: note.Kind, Message: note.Message})
	}
	slices.SortStableFunc(schema.Tables, func(a, b SchemaTable) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortStableFunc(schema.ForeignKeys, func(a, b ForeignKey) int { return cmp.Compare(a.FromTable, b.FromTable) })
	return schema, nil
}

// judged makes the foreign key of a reference.
func judged(profiles *inclusion.Catalog, r *keys.Reference) ForeignKey {
	key := counted(&r.Match, r.Distinct, r.ToDistinct, r.Shared)
	key.Score, key.Reason, key.Chosen = math.Round(1000*r.Score)/1000, r.Reason, r.Chosen
	key.OneToOne, key.Duplicates, key.Declared = r.Unique, r.Duplicates, r.Declared
	key.OrphanRows, key.OrphanExamples, key.orphanRowsKnown = r.OrphanRows, r.Examples, key.Chosen || key.Orphans == 0
	if other := r.ImpliedBy; other != nil {
		from, to := profiles.Tables[other.From], profiles.Tables[other.To]
		key.ImpliedBy = spellKey(from.Source.Name, from.Names(other.FromColumns), to.Source.Name, to.Names(other.ToColumns))
	}
	return key
}

// counted makes the foreign key with the given exact counts of distinct values.
func counted(m *keys.Match, distinct, toDistinct, shared int64) ForeignKey {
	r := m.SQL()
	key := ForeignKey{
		FromTable: r.From.Source.Name, FromColumns: r.From.Names(r.FromColumns),
		ToTable: r.To.Source.Name, ToColumns: r.To.Names(r.ToColumns),
		Containment: 1, IsExact: true, FromDistinct: distinct, ToDistinct: toDistinct, Orphans: distinct - shared,
		JoinCondition: r.Condition(), JoinSQL: r.Join(), Match: formatRule(m), NoParent: slices.Concat(m.Markers...),
		Nullable: m.Markers != nil || m.Where != nil || slices.ContainsFunc(m.Child, func(c *inclusion.Column) bool { return c.Nulls > 0 }),
	}
	key.FromSQL, key.ToSQL, key.FilterSQL, key.IsPlain = r.Sides()
	if m.Where != nil {
		key.ConditionColumn, key.ConditionValue = r.From.Columns[m.Where.Column].Name, m.Where.Value
	}
	if key.Orphans > 0 {
		key.Containment, key.OrphanSQL = float64(shared)/float64(distinct), r.Orphans()
	}
	return key
}

func describe(t *inclusion.Table, found []unique.Key, withValues bool) SchemaTable {
	table := SchemaTable{Name: t.Source.Name, Rows: t.Rows, Relation: joinsql.Relation(t)}
	table.DatabaseSchema, table.DatabaseTable = t.Source.DatabaseName()
	for i, col := range t.Columns {
		described := SchemaColumn{Name: col.Name, Type: col.Type, Nulls: col.Nulls, Distinct: col.Distinct, IsExact: col.IsExact}
		if key := unique.Find(found, []int{i}); key != nil && key.IsUnique() {
			described.Distinct, described.IsExact = col.Rows-col.Nulls, true
		}
		if col.Min != nil && col.Max != nil && withValues {
			described.Min, described.Max = *col.Min, *col.Max
		}
		table.Columns = append(table.Columns, described)
	}
	return table
}

// listKeys names a table's keys that have no duplicate: those that look designed, and those that something refers to.
func listKeys(t *inclusion.Table, primary []int, found []unique.Key, referred [][]int) (primaryKey []string, others [][]string) {
	var listed [][]int
	for _, key := range found {
		if !key.IsUnique() || !key.Designed {
			continue
		}
		listed = append(listed, key.Columns)
		if slices.Equal(key.Columns, primary) {
			primaryKey = t.Names(primary)
		} else {
			others = append(others, t.Names(key.Columns))
		}
	}
	for _, columns := range referred {
		if !slices.ContainsFunc(listed, func(key []int) bool { return slices.Equal(key, columns) }) {
			listed, others = append(listed, columns), append(others, t.Names(columns))
		}
	}
	return primaryKey, others
}

// String spells the key as orders.customer_id -> customers.id.
func (k *ForeignKey) String() string {
	return spellKey(k.FromTable, k.FromColumns, k.ToTable, k.ToColumns)
}

func spellKey(from string, fromColumns []string, to string, toColumns []string) string {
	return from + "." + strings.Join(fromColumns, "+") + " -> " + to + "." + strings.Join(toColumns, "+")
}

package discover

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/joinsql"
	"github.com/gbkmv/gbkmv/internal/source"
)

// KeyOptions say which foreign keys to report. The zero value is the default.
type KeyOptions struct {
	// Threshold is the least containment of a foreign key. The default lets half of the values of a plainly named key
	// be orphans: in a column of four statuses, one bad row makes a fifth.
	Threshold float64 `option:"threshold,positional" default:"0.5" above:"0" most:"1" help:"the least share of a key's distinct values that its parent must have; 1 allows no orphan, and under 0.5 the name must match"`
	// RunnersUp adds the candidates that were not chosen.
	RunnersUp bool `option:"runners_up" flag:"all" help:"list the runners-up too, and why each was not chosen"`
	// IgnoreDeclared searches a database as if it declared no keys, and had no views whose joins are evidence.
	IgnoreDeclared bool `option:"ignore_declared" help:"search as if the databases declared no keys"`
	// Keys is the path of a saved result, whose column decision accepts and rejects keys.
	Keys string `option:"keys" help:"follow the decisions in this 'file' of saved keys, and mark the keys that it lacks as new"`
	// Queries is a path, or the name of one of the catalog's tables. The statements are parsed, and never run.
	Queries string `option:"queries" help:"learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements"`
	// Manifest is the path of a dbt project's manifest.json. With IgnoreDeclared it says nothing of the keys.
	Manifest string `option:"manifest" help:"learn from the lineage and the tests in this 'file', the manifest.json of a dbt project"`
}

// ForeignKeys finds each table's keys and the references to them.
func (c *Catalog) ForeignKeys(ctx context.Context, opts KeyOptions) (*Schema, error) {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return nil, typed(err)
	}
	schema, scanned, err := c.findSchema(ctx, opts)
	if err == nil && !c.engine.Omitted.Counts {
		err = c.countIdleColumns(ctx, scanned, schema)
	}
	return schema, typed(err)
}

// countIdleColumns fills in the columns that the search did without.
func (c *Catalog) countIdleColumns(ctx context.Context, scanned *engine.Scanned, schema *Schema) error {
	facts, err := c.engine.IdleFacts(ctx, scanned)
	if err != nil {
		return err
	}
	for _, table := range schema.Tables {
		for position, col := range facts[table.Name] {
			table.Columns[position] = describeColumn(col, !c.opts.NoValues)
		}
	}
	return nil
}

func (c *Catalog) findSchema(ctx context.Context, opts KeyOptions) (*Schema, *engine.Scanned, error) {
	s, err := c.search(ctx, opts)
	if err != nil {
		return nil, nil, err
	}
	schema, err := c.schemaOf(ctx, s, opts)
	return schema, s.scanned, err
}

func (c *Catalog) schemaOf(ctx context.Context, s *search, opts KeyOptions) (*Schema, error) {
	scanned := s.scanned
	found := s.found
	references, err := scanned.Judge(ctx, found, opts.RunnersUp)
	if err != nil {
		return nil, err
	}
	roles, err := keys.Roles(ctx, found.Ground, references, c.engine.Omitted.Roles)
	if err != nil {
		return nil, err
	}
	if err := scanned.CountOrphans(ctx, references, !c.opts.NoValues); err != nil {
		return nil, err
	}
	schema := &Schema{Unread: c.Unread()}
	referred := map[int][][]int{}
	for i := range references {
		r := &references[i]
		key := judged(scanned, r)
		key.LinksSources = found.AreSystems(r.From, r.To) && (r.Tag == nil || found.Tables[r.From].Folder != found.Tables[r.To].Folder)
		schema.ForeignKeys = append(schema.ForeignKeys, key)
		if r.Duplicates == 0 {
			whole := found.Map.Tables[r.To].Whole
			referred[whole] = append(referred[whole], slices.Compact(slices.Clone(r.ToColumns)))
		}
	}
	for t, table := range scanned.Tables.All {
		if table.IsWhole() {
			continue
		}
		described := describe(table, scanned.Source(table.Name), found.Keys[t], !c.opts.NoValues)
		described.PrimaryKey, described.UniqueKeys = listKeys(table, primaryOf(found.Ground, t, &roles[t]), found.Keys[t], referred[found.Map.Tables[t].Whole])
		described.Role = roleOf(found.Ground, t, &roles[t])
		s.dbt.describe(&described)
		schema.Tables = append(schema.Tables, described)
	}
	doubts, err := s.doubtJoins(ctx, references)
	if err != nil {
		return nil, err
	}
	warnings := slices.Concat(s.warnings, doubts)
	for _, note := range found.Notes(references, c.host.Spelling.Of("Threshold")) {
		warnings = append(warnings, Warning{Kind: note.Kind, Message: note.Message})
	}
	for _, w := range warnings {
		schema.Warnings = append(schema.Warnings, w.Message)
		c.warn(w)
	}
	s.review.mark(schema.ForeignKeys)
	if opts.RunnersUp {
		schema.ForeignKeys, err = s.review.addRejected(ctx, scanned, schema.ForeignKeys)
		if err != nil {
			return nil, err
		}
	}
	schema.ForeignKeys = underEachPart(scanned, schema.ForeignKeys)
	slices.SortStableFunc(schema.Tables, func(a, b SchemaTable) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortStableFunc(schema.ForeignKeys, func(a, b ForeignKey) int { return cmp.Compare(a.FromTable, b.FromTable) })
	return schema, addBaselines(ctx, scanned, schema)
}

// judged makes the foreign key of a reference.
func judged(scanned *engine.Scanned, r *keys.Reference) ForeignKey {
	key := counted(scanned, r.Key, r.Distinct, r.ToDistinct, r.Shared)
	key.Score = math.Round(1000*r.Score) / 1000
	key.Reason = r.Reason
	key.Chosen = r.Chosen
	key.OneToOne = r.Unique
	key.Duplicates = r.Duplicates
	key.Declared = r.IsDeclaredBySource()
	key.OrphanRows = r.OrphanRows
	key.OrphanExamples = r.Examples
	key.orphanRowsKnown = key.Chosen || key.Orphans == 0
	if other := r.ImpliedBy; other != nil {
		from, to := scanned.Tables.All[other.From], scanned.Tables.All[other.To]
		key.ImpliedBy = spellKey(from.Name, from.Names(other.FromColumns), side.PartsOf(to.Name)[0], to.Names(other.ToColumns))
	}
	return key
}

// counted makes the foreign key with the given exact counts of distinct values.
func counted(scanned *engine.Scanned, k side.Key, distinct, toDistinct, shared int64) ForeignKey {
	r := scanned.SQL(k)
	hasNulls := func(c side.Column) bool { return scanned.Tables.Find(k.From.Table, c).Nulls > 0 }
	key := ForeignKey{
		FromTable: k.From.Table, FromColumns: k.From.Shown(), ToTable: k.ListedParent(), ToColumns: k.To.Names(),
		Containment: 1, IsExact: true, FromDistinct: distinct, ToDistinct: toDistinct, Orphans: distinct - shared,
		JoinCondition: r.Condition(), JoinSQL: r.Join(), Match: k.Rule(), NoParent: slices.Concat(k.From.NoParent...),
		Nullable:     k.From.NoParent != nil || k.From.Where != nil || k.To.Or != nil || slices.ContainsFunc(k.From.Columns, hasNulls),
		FromFullName: scanned.Source(k.From.Table).FullName(), ToFullName: scanned.Source(k.ListedParent()).FullName(),
		PicksVersion: k.Version != nil, ToWhole: wholeOf(scanned, k), sides: k,
	}
	key.FromSQL, key.ToSQL, key.FilterSQL, key.IsPlain = r.Sides()
	if k.From.Where != nil {
		key.ConditionColumn, key.ConditionValue = k.From.Where.Column, k.From.Where.Value
	}
	for _, other := range k.To.Or {
		key.SharedWith = append(key.SharedWith, other.Table)
	}
	if shared > 0 {
		key.Coverage = float64(shared) / float64(toDistinct)
	}
	if key.Orphans > 0 {
		key.Containment = float64(shared) / float64(distinct)
		key.OrphanSQL = r.Orphans()
	}
	return key
}

// recounted makes the foreign key of a saved one that has been counted in full.
func recounted(scanned *engine.Scanned, k side.Key, counts count.Overlapped) ForeignKey {
	key := counted(scanned, k, counts.Child.Distinct, counts.Parent.Distinct, counts.Shared)
	key.Duplicates = counts.Parent.Duplicates
	key.OneToOne = counts.Child.Unique()
	key.OrphanRows = counts.OrphanRows
	key.orphanRowsKnown = true
	return key
}

func describe(t *known.Table, from *source.Table, found []unique.Key, withValues bool) SchemaTable {
	table := SchemaTable{Name: t.Name, Rows: t.Rows, Relation: joinsql.Relation(from)}
	table.DatabaseSchema, table.DatabaseTable = from.DatabaseName()
	for i, col := range t.Columns {
		described := describeColumn(col.Column, withValues)
		if key := unique.Find(found, []int{i}); key != nil && key.IsUnique() {
			described.Distinct = col.Rows - col.Nulls
			described.IsExact = true
		}
		table.Columns = append(table.Columns, described)
	}
	return table
}

func describeColumn(col *catalog.Column, withValues bool) SchemaColumn {
	described := SchemaColumn{Name: col.Name, Type: col.Type, Nulls: col.Nulls, Distinct: col.Distinct, IsExact: col.IsExact}
	if col.Min != nil && col.Max != nil && withValues {
		described.Min, described.Max = *col.Min, *col.Max
	}
	return described
}

// primaryOf is a table's primary key if that has no duplicate. A history's is its identifier and the start of a version.
func primaryOf(g *keys.Ground, t int, role *keys.Role) []int {
	primary := g.Tables[t].Primary
	if role.Kind == entity.History && len(role.Grain) > 1 && !slices.Equal(role.Grain, primary) {
		return role.Grain
	}
	if key := unique.Find(g.Keys[t], primary); key == nil || !key.IsUnique() || !key.Designed {
		return nil
	}
	return primary
}

// listKeys names a table's keys that have no duplicate: those that look designed, and those that something refers to.
func listKeys(t *known.Table, primary []int, found []unique.Key, referred [][]int) (primaryKey []string, others [][]string) {
	listed := [][]int{primary}
	for _, key := range found {
		if key.IsUnique() && key.Designed && !slices.Equal(key.Columns, primary) {
			listed = append(listed, key.Columns)
			others = append(others, t.Names(key.Columns))
		}
	}
	for _, columns := range referred {
		if !slices.ContainsFunc(listed, func(key []int) bool { return slices.Equal(key, columns) }) {
			listed = append(listed, columns)
			others = append(others, t.Names(columns))
		}
	}
	return t.Names(primary), others
}

// String spells the key as orders.customer_id -> customers.id.
func (k *ForeignKey) String() string {
	return spellKey(k.FromTable, k.FromColumns, k.ToTable, k.ToColumns)
}

func spellKey(from string, fromColumns []string, to string, toColumns []string) string {
	return from + "." + strings.Join(fromColumns, "+") + " -> " + to + "." + strings.Join(toColumns, "+")
}

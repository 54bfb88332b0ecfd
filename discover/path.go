package discover

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/joinpath"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/joinsql"
	"github.com/gbkmv/gbkmv/internal/source"
)

// PathOptions say how to join some tables. The zero value takes the best keys that a search finds.
type PathOptions struct {
	// Via names keys that the query must use, each by its child's table and columns, or as ForeignKey.String spells it.
	Via []string `option:"via" help:"use the key that starts at this 'table.column' (repeatable, or with commas between)"`
	// Left writes LEFT JOIN, so that every row of the first table is kept.
	Left bool `option:"left" sql:"left_join" help:"keep the rows of the first table that have no match, with LEFT JOIN"`
	// Keys is the path of a saved result. Its keys, but for the rejected ones, are counted again, and no others are sought.
	Keys string `option:"keys" help:"use the keys saved in this 'file', and search for no others"`

	// These three are those of KeyOptions.
	Threshold      float64 `option:"threshold" default:"0.5" above:"0" most:"1" help:"the least share of a key's distinct values that its parent must have"`
	IgnoreDeclared bool    `option:"ignore_declared" help:"search as if the databases declared no keys"`
	Queries        string  `option:"queries" help:"learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements"`
}

// A Path is a query that joins some tables.
type Path struct {
	// SQL selects the columns of the tables that were asked for. It runs in any DuckDB that can read the source.
	SQL string `column:"sql"`
	// Tables are all that it joins, in order. Keys has the key that joins each table after the first, as
	// ForeignKey.String spells it.
	Tables []string `column:"tables"`
	Keys   []string `column:"keys"`
	// MultipliesRows says that a row of the first table can come more than once.
	MultipliesRows bool `column:"multiplies_rows"`
	// Messages are those of the Warnings, whose kinds are "multiplies", "drops", "doubtful", "other-way", "other-layer"
	// and "saved-key".
	Messages []string `column:"warnings"`
	Warnings []Warning
}

func (p *Path) warn(kind, text string) {
	p.Warnings = append(p.Warnings, Warning{Kind: kind, Message: text})
	p.Messages = append(p.Messages, text)
}

// Path joins the tables by the best keys, through any tables between them. The query starts from the first table, and
// one that is named twice is joined twice. A table in parts may be named by its [TableRole.PartOf].
func (c *Catalog) Path(ctx context.Context, tables []string, opts PathOptions) (*Path, error) {
	path, err := c.path(ctx, tables, opts)
	return path, typed(err)
}

func (c *Catalog) path(ctx context.Context, tables []string, opts PathOptions) (*Path, error) {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return nil, err
	}
	// A mistake in a name should show before the long search.
	plain := slices.DeleteFunc(slices.Clone(tables), func(name string) bool { return mayNameWhole(name, c.engine.TableNames()) })
	if _, err := c.tablesNamed(plain, nil); err != nil {
		return nil, err
	}
	path := &Path{Messages: []string{}}
	find := c.searchKeys
	if opts.Keys != "" && opts.Queries != "" {
		return nil, c.host.Spelling.Invalid("Queries", "helps a search, and with %s there is none", c.host.Spelling.Of("Keys"))
	} else if opts.Keys != "" {
		find = c.recountKeys
	}
	found, err := find(ctx, opts, path)
	if err != nil {
		return nil, err
	}
	tables, err = c.tablesNamed(tables, found.roles) // since a table may have turned out to be unreadable
	if err != nil {
		return nil, err
	}
	opts.Via = shortenedKeys(c.engine.Names(), opts.Via)
	chosen, err := path.choose(ctx, found.keys, found.roles, tables, opts, c.host.Spelling)
	if err != nil {
		return nil, err
	}
	path.SQL = chosen.SQL(found.relations(chosen, path))
	return path, nil
}

func (c *Catalog) tablesNamed(typed []string, roles pathRoles) ([]string, error) {
	names := c.engine.TableNames()
	tables, err := joinpath.Tables(shortened(c.engine.Names(), typed), roles.withWholes(names))
	if err != nil && len(names) == 1 {
		return nil, fmt.Errorf("%w: the source has only the table %q (a saved result must be a CSV, TSV, JSON, Parquet or Arrow file)", err, names[0])
	}
	return tables, err
}

// choose finds the way, and fills in all of the path but its SQL.
func (p *Path) choose(ctx context.Context, all []joinpath.Key, roles pathRoles, tables []string, opts PathOptions, spell message.Spelling) (*joinpath.Path, error) {
	chosen, err := joinpath.Find(ctx, all, joinpath.Request{Tables: tables, Via: opts.Via, Left: opts.Left, Roles: roles, Spelling: spell})
	if err != nil {
		return nil, err
	}
	for i, step := range chosen.Steps {
		p.Tables = append(p.Tables, step.Table)
		if i > 0 {
			p.Keys = append(p.Keys, step.KeyName())
		}
	}
	for _, w := range chosen.Warnings {
		p.warn(w.Kind, w.Message)
		p.MultipliesRows = p.MultipliesRows || w.Kind == joinpath.Multiplies
	}
	return chosen, nil
}

// catalogKeys are keys between a catalog's tables, each with the columns that it compares.
type catalogKeys struct {
	keys    []joinpath.Key
	matches []side.Key
	roles   pathRoles
	// source returns the table of a name, with the fields that the keys may name.
	source func(name string) *source.Table
}

func (found *catalogKeys) add(key *ForeignKey) {
	found.matches = append(found.matches, key.sides)
	found.keys = append(found.keys, joinpath.Key{
		From: key.FromTable, FromColumns: key.FromColumns, To: key.ToTable, ToColumns: key.ToColumns,
		Condition: key.JoinCondition, Score: key.Score, Orphans: key.Orphans, Duplicates: key.Duplicates,
		Nullable: key.Nullable, OneToOne: key.OneToOne, Where: key.ConditionColumn, Is: key.ConditionValue,
		PicksVersion: key.PicksVersion, ToPart: key.ToWhole != "",
	})
}

// searchKeys passes on only the warnings about the queries. The path has its own about the keys that it uses.
func (c *Catalog) searchKeys(ctx context.Context, opts PathOptions, _ *Path) (*catalogKeys, error) {
	searching := *c
	searching.opts.OnWarning = func(w Warning) {
		if w.Kind == "queries" {
			c.warn(w)
		}
	}
	schema, scanned, err := searching.findSchema(ctx, KeyOptions{Threshold: opts.Threshold, IgnoreDeclared: opts.IgnoreDeclared, Queries: opts.Queries})
	if err != nil {
		return nil, err
	}
	found := &catalogKeys{roles: pathRoles{}, source: scanned.Source}
	for i := range schema.ForeignKeys {
		found.add(&schema.ForeignKeys[i])
	}
	for _, role := range schema.Roles() {
		found.roles.add(role)
	}
	return found, nil
}

// recountKeys counts the saved keys in today's data. One whose table or column is gone is left out, with a warning.
func (c *Catalog) recountKeys(ctx context.Context, opts PathOptions, path *Path) (*catalogKeys, error) {
	result, err := readResult(ctx, c.host.AsideReader(), opts.Keys)
	if err != nil {
		return nil, err
	}
	scanned, err := c.engine.Scan(ctx, catalog.Detail{Fields: true})
	if err != nil {
		return nil, err
	}
	var matches []side.Key
	var scores []float64
	var lost []error
	tables := saved.NewResolver(scanned.Tables, c.engine.Names())
	for _, key := range result.Keys {
		match, err := tables.Resolve(&key)
		if err != nil {
			lost = append(lost, err)
			continue
		}
		matches = append(matches, match)
		scores = append(scores, key.Score)
	}
	if matches == nil {
		return nil, errors.Join(fmt.Errorf("none of the keys in %s fits the source", opts.Keys), lost[0])
	} else if lost != nil {
		path.warn(savedKeyWarning, fmt.Sprintf("%d of the %d saved keys cannot be used, the first because %v", len(lost), len(result.Keys), lost[0]))
	}
	overlaps, err := scanned.Recount(ctx, matches)
	if err != nil {
		return nil, err
	}
	found := &catalogKeys{roles: savedRoles(result).among(c.engine.TableNames()), source: scanned.Source}
	for i, overlap := range overlaps {
		key := recounted(scanned, matches[i], overlap)
		key.Score = scores[i]
		found.add(&key)
		if role := found.roles[key.ToTable]; key.ToWhole != "" {
			role.PartOf = key.ToWhole
			found.roles[key.ToTable] = role
		}
	}
	return found, nil
}

// relations spells the table of each step. A column stays text in it if one of the step's keys compares it as written.
func (found *catalogKeys) relations(chosen *joinpath.Path, path *Path) []string {
	compared := make([][]side.Column, len(chosen.Steps))
	for i := 1; i < len(chosen.Steps); i++ {
		step := chosen.Steps[i]
		child, parent := i, step.Earlier
		if step.IsParent {
			child, parent = parent, child
		}
		compared[child] = append(compared[child], found.matches[step.Key].From.Columns...)
		compared[parent] = append(compared[parent], found.matches[step.Key].To.Columns...)
	}
	relations := make([]string, len(compared))
	for i, columns := range compared {
		step := &chosen.Steps[i]
		relations[i] = step.Relation(func(name string) string {
			path.warnOfText(step.Alias, found.source(name), columns)
			return joinsql.Relation(found.source(name), columns...)
		})
	}
	return relations
}

// warnOfText points out a column that one key compares as written, and another as typed.
func (p *Path) warnOfText(alias string, table *source.Table, compared []side.Column) {
	for _, c := range compared {
		needsItTyped := func(other side.Column) bool { return other.Name == c.Name && !joinsql.NeedsText(table, other) }
		if joinsql.NeedsText(table, c) && slices.ContainsFunc(compared, needsItTyped) {
			at := slices.IndexFunc(table.Columns, func(column source.Column) bool { return column.Name == c.Name })
			p.warn(joinpath.Doubtful, fmt.Sprintf("%s.%s is read as text for one key, but another needs it as %s and may not match as counted",
				alias, c.Name, table.Columns[at].Type))
		}
	}
}

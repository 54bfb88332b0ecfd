package discover

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
	"github.com/gbkmv/gbkmv/internal/side/joinsql"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// JoinOptions say which joins to list. The zero value is the default.
type JoinOptions struct {
	// Column is the one column to find joins for. If it is empty, they are found for every column.
	Column    string  `option:"column,positional" help:"the one 'column' to find joins for (default: all)"`
	Top       int     `option:"top" default:"10" least:"1" help:"the most joins to list for each column"`
	Threshold float64 `option:"threshold" least:"0" most:"1" help:"the least share of one column's distinct values that the other must have (default: any, and the score decides)"`
	Verify    bool    `option:"verify" help:"read the files of the best matches, and make their figures exact"`
}

// A Join is a column of the catalog and a column of an index that share values. From is the child, which may be either.
type Join struct {
	FromTable   string   `column:"from_table"`
	FromColumns []string `column:"from_columns"`
	ToTable     string   `column:"to_table"`
	ToColumns   []string `column:"to_columns"`
	// Containment is the share of the child's distinct values that the parent has. Lower and Upper bound it at 95% confidence.
	Containment float64 `column:"containment"`
	Lower       float64 `column:"lower"`
	Upper       float64 `column:"upper"`
	// Score, from 0 to 1, is how likely the join is to be a real one, and Reason says why.
	Score  float64 `column:"score"`
	Reason string  `column:"reason"`
	// Path, Rows and Cardinality are zero where the index does not describe its tables. Path and Rows are those of the
	// table in the index.
	Path string `column:"path" when:"Path"`
	Rows int64  `column:"row_count" when:"Path"`
	// Cardinality is "one to one", "many to one", "one to many" or "many to many", from the child to the parent.
	Cardinality string `column:"cardinality" when:"Path"`
	// JoinSQL is the condition that joins the two tables, which it calls child and parent.
	JoinSQL string `column:"join_sql"`
	// IsExact says that Containment was counted.
	IsExact bool `column:"is_exact"`
	// RefersToMine says that the child is the column in the index.
	RefersToMine bool `column:"refers_to_mine"`
}

// likelyJoin is the score below which a match is more likely a coincidence than not worth a look.
const likelyJoin = 0.2

// Joins ranks the columns of an index, as "gbkmv index" builds it, that the catalog's columns can be joined to. The
// joins of one column come together, best first, and the columns come in the order of their best joins.
func (c *Catalog) Joins(ctx context.Context, ix *index.Index, opts JoinOptions) ([]Join, error) {
	return c.JoinsAmong(ctx, index.Segments{ix}, opts)
}

// JoinsAmong is Joins for an index in several segments.
func (c *Catalog) JoinsAmong(ctx context.Context, segments index.Segments, opts JoinOptions) ([]Join, error) {
	queries, err := c.findJoins(ctx, segments, opts)
	if err != nil {
		return nil, typed(err)
	}
	var found []Join
	for _, q := range queries {
		for _, m := range q.matches {
			found = append(found, newJoin(m))
		}
	}
	if len(found) == 0 || found[0].Score < likelyJoin {
		text := "nothing in the index looks like a real join"
		if len(found) > 0 {
			text += "; those listed probably overlap by chance"
		}
		c.warn(Warning{Kind: "no-joins", Message: text})
	}
	return found, nil
}

// A joinQuery is one of the catalog's columns and its matches, best first.
type joinQuery struct {
	values  *joins.Values
	matches []*joins.Match
}

func (c *Catalog) findJoins(ctx context.Context, segments index.Segments, opts JoinOptions) ([]*joinQuery, error) {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return nil, err
	}
	lake, err := c.openLake(segments)
	if err != nil {
		return nil, err
	}
	set, err := c.engine.Tables(ctx)
	if err != nil {
		return nil, err
	}
	if opts.Column != "" && len(set.Tables) > 1 {
		return nil, fmt.Errorf("a column is named, so the source must be one table, not %d; choose it with %s", len(set.Tables), c.host.Spelling.Of("Include"))
	}
	var queries []*joinQuery
	for _, table := range set.Tables {
		more, err := askLake(ctx, lake, table, opts)
		if err != nil {
			return nil, err
		}
		queries = append(queries, more...)
	}
	if opts.Verify {
		if err := c.verifyJoins(ctx, queries, opts.Threshold); err != nil {
			return nil, err
		}
	}
	for _, q := range queries {
		q.matches = slices.DeleteFunc(q.matches[:min(len(q.matches), opts.Top)], func(m *joins.Match) bool { return m.Score < joins.LeastListed })
	}
	queries = slices.DeleteFunc(queries, func(q *joinQuery) bool { return len(q.matches) == 0 })
	slices.SortStableFunc(queries, func(a, b *joinQuery) int { return cmp.Compare(b.matches[0].Score, a.matches[0].Score) })
	return queries, nil
}

func (c *Catalog) openLake(segments index.Segments) (*joins.Lake, error) {
	keyType, err := segments.KeyType()
	if err != nil {
		return nil, err
	}
	if keyType != "VARCHAR" {
		return nil, fmt.Errorf("joins are found in an index of columns, and this is one of sets with %s keys", keyType)
	}
	lake, err := joins.Open(segments...)
	if err == nil && !lake.IsDescribed() {
		c.warn(Warning{Kind: "old-index", Message: "the index does not say where its columns are or which are unique; " +
			"build it again from its files, and joins will be ranked better"})
	}
	return lake, err
}

func askLake(ctx context.Context, lake *joins.Lake, table *source.Table, opts JoinOptions) (queries []*joinQuery, err error) {
	var positions []int
	if opts.Column != "" {
		position, err := indexing.FindColumn(table, opts.Column)
		if err != nil {
			return nil, err
		}
		positions = []int{position}
	}
	sides, values, err := joins.Read(ctx, table, positions)
	if err != nil {
		return nil, err
	}
	for i, mine := range sides {
		matches, err := lake.Candidates(mine, values[i], opts.Threshold, opts.Top)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		joins.Rank(matches)
		q := &joinQuery{matches: matches[:min(len(matches), opts.Top)]}
		if opts.Verify {
			q.values = values[i]
		}
		queries = append(queries, q)
	}
	return queries, nil
}

func newJoin(m *joins.Match) Join {
	child, parent := m.Sides()
	join := Join{
		FromTable: child.Table.Name, FromColumns: []string{child.Name}, ToTable: parent.Table.Name, ToColumns: []string{parent.Name},
		Containment: m.Containment(m.Shared), Lower: m.Containment(m.Lower), Upper: m.Containment(m.Upper),
		Score: math.Round(1000*m.Score) / 1000, Reason: m.Reason, IsExact: m.IsExact, RefersToMine: m.RefersToMine,
		JoinSQL: joinsql.Equal(child.Name, cmp.Or(child.Type, "ANY"), parent.Name, cmp.Or(parent.Type, "ANY")),
	}
	if m.IsFolded {
		join.JoinSQL = fmt.Sprintf("lower(trim(child.%s::VARCHAR)) = lower(trim(parent.%s::VARCHAR))", quote.Name(child.Name), quote.Name(parent.Name))
	}
	if theirs := m.Theirs.Table; theirs.Path != "" {
		word := map[bool]string{true: "one", false: "many"}
		join.Path = theirs.Path
		join.Rows = theirs.Rows
		join.Cardinality = word[child.IsUnique()] + " to " + word[parent.IsUnique()]
	}
	return join
}

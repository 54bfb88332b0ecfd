package discover

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A claim is a match that has yet to be held against its table.
type claim struct {
	query *joinQuery
	match *joins.Match
}

// verifyJoins reads the columns that were matched, and drops the matches that do not stand. One whose table cannot be
// read keeps the index's figures, with a warning.
func (c *Catalog) verifyJoins(ctx context.Context, queries []*joinQuery, threshold float64) error {
	claims := map[string][]claim{} // by path
	for _, q := range queries {
		for _, m := range q.matches {
			if path := m.Theirs.Table.Path; m.Theirs.Table.Identity != "" && m.Score >= joins.LeastListed {
				claims[path] = append(claims[path], claim{q, m})
			}
		}
	}
	refuted := map[*joins.Match]bool{}
	for i, path := range slices.Sorted(maps.Keys(claims)) {
		c.engine.Step("verifying", i, len(claims))
		err := c.verifyFile(ctx, path, claims[path], func(cl claim, theirs *joins.Side, values *joins.Values) {
			refuted[cl.match] = !cl.match.Correct(cl.query.values, theirs, values, threshold)
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			c.warn(Warning{Kind: "unverified", Path: path, Message: "was not verified, so its figures are those of the index: " + err.Error()})
		}
	}
	for _, q := range queries {
		q.matches = slices.DeleteFunc(q.matches, func(m *joins.Match) bool { return refuted[m] })
		joins.Rank(q.matches)
	}
	return nil
}

func (c *Catalog) verifyFile(ctx context.Context, path string, claims []claim, correct func(claim, *joins.Side, *joins.Values)) error {
	opts := c.opts
	opts.Names = nil
	opts.Include = nil
	opts.Exclude = nil
	opts.OnWarning = nil
	opts.OnProgress = nil
	opts.Catalogs = nil
	if !strings.Contains(path, "://") {
		opts.Init = "" // only a URL needs its secrets
	}
	other, err := open(ctx, []string{path}, opts, engine.Config{Open: c.host.Open, Spelling: c.host.Spelling})
	if err != nil {
		return err
	}
	defer other.Close()
	set, err := other.engine.Tables(ctx)
	if err != nil {
		return err
	}
	byTable := map[string][]claim{}
	for _, cl := range claims {
		byTable[cl.match.Theirs.Table.Identity] = append(byTable[cl.match.Theirs.Table.Identity], cl)
	}
	var errs []error
	for _, identity := range slices.Sorted(maps.Keys(byTable)) {
		at := slices.IndexFunc(set.Tables, func(t *source.Table) bool { return t.Identity() == identity })
		if at < 0 {
			errs = append(errs, fmt.Errorf("it no longer has the table %s", byTable[identity][0].match.Theirs.Table.Name))
			continue
		}
		errs = append(errs, verifyTable(ctx, set.Tables[at], byTable[identity], correct))
	}
	return errors.Join(errs...)
}

func verifyTable(ctx context.Context, table *source.Table, claims []claim, correct func(claim, *joins.Side, *joins.Values)) error {
	places := make([]int, len(claims))
	for i, cl := range claims {
		position, err := indexing.FindColumn(table, cl.match.Theirs.Name)
		if err != nil {
			return err
		}
		places[i] = position
	}
	positions := slices.Compact(slices.Sorted(slices.Values(places)))
	sides, values, err := joins.Read(ctx, table, positions)
	if err != nil {
		return err
	}
	sides[0].Table.Name = claims[0].match.Theirs.Table.Name // as it is known in the lake
	for i, cl := range claims {
		at := slices.Index(positions, places[i])
		correct(cl, sides[at], values[at])
	}
	return nil
}

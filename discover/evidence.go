package discover

import (
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/queries"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A search is the counted candidates of some tables, with what people have said of their keys.
type search struct {
	scanned *engine.Scanned
	found   *engine.Keys
	review  *review
	joins   []queries.Join
	dbt     *dbtProject // nil without a manifest
	// warnings are about the saved keys, the queries and the manifest.
	warnings []Warning
}

// search reads the saved keys, the queries and the manifest first, so that a mistake in those shows before the long work.
func (c *Catalog) search(ctx context.Context, opts KeyOptions) (*search, error) {
	var file *saved.File
	var err error
	if opts.Keys != "" {
		file, err = saved.Read(ctx, c.host.AsideReader(), opts.Keys)
		if err != nil {
			return nil, err
		}
	}
	var log queries.Log
	logTable, err := c.readQueries(ctx, &log, opts.Queries)
	if err != nil {
		return nil, err
	}
	project, err := c.readManifest(opts.Manifest)
	if err != nil {
		return nil, err
	}
	s := &search{}
	detail := engine.ForKeys
	// Evidence may name any column.
	detail.SparesIdle = opts.Keys == "" && opts.Queries == "" && opts.Manifest == "" && (opts.IgnoreDeclared || !slices.ContainsFunc(c.engine.Views(), source.View.MayJoin))
	s.scanned, err = c.engine.Scan(ctx, detail)
	if err != nil {
		return nil, err
	}
	if table := s.scanned.Source(logTable); table != nil {
		if err := log.ReadTables(ctx, []*source.Table{table}); err != nil {
			return nil, err
		}
	}
	s.review, err = newReview(file, opts.Keys, saved.NewResolver(s.scanned.Tables, c.engine.Names()))
	if err != nil {
		return nil, err
	}
	s.warnings = s.review.warnings
	if err := c.findUsedJoins(ctx, s, &log, opts); err != nil {
		return nil, err
	}
	evidence := keys.Evidence{Accepted: s.review.accepted, Rejected: s.review.rejected}
	for _, join := range s.joins {
		evidence.Joins = append(evidence.Joins, keys.UsedJoin{Sides: join.Sides, Queries: join.Queries})
	}
	searching := survey.Options{Threshold: opts.Threshold, IgnoreDeclared: opts.IgnoreDeclared}
	if err := c.matchManifest(s, project, opts.Manifest, &searching, &evidence); err != nil {
		return nil, err
	}
	s.found, err = s.scanned.FindKeys(ctx, searching, evidence)
	return s, err
}

// readQueries reads what a name stands for. If no file has that name and one of the catalog's own tables does, it
// returns that table's instead.
func (c *Catalog) readQueries(ctx context.Context, log *queries.Log, name string) (table string, err error) {
	if name == "" {
		return "", nil
	}
	from := c.host.AsideReader()
	if tables := c.engine.Names().All(name); len(tables) == 1 && !from.Has(name) {
		return tables[0], nil
	}
	return "", log.Read(ctx, from, name)
}

func (c *Catalog) findUsedJoins(ctx context.Context, s *search, log *queries.Log, opts KeyOptions) (err error) {
	if !opts.IgnoreDeclared {
		for _, view := range c.engine.Views() {
			log.AddView(view.Within, view.Name, view.SQL)
		}
	}
	tables := queries.Tables{Names: c.engine.Names(), Columns: map[string][]string{}}
	for _, t := range s.scanned.Tables.All {
		for _, column := range t.Columns {
			tables.Columns[t.Name] = append(tables.Columns[t.Name], column.Name)
		}
	}
	warn := func(format string, args ...any) {
		s.warnings = append(s.warnings, Warning{Kind: "queries", Message: fmt.Sprintf(format, args...)})
	}
	s.joins, err = log.Joins(ctx, tables)
	switch {
	case err != nil && (opts.Queries != "" || ctx.Err() != nil):
		return err
	case err != nil:
		warn("the joins in the views were not read: %v", err)
	case log.Unparsed > 0:
		warn("%d of %d statements could not be parsed and were left out, the first in %s", log.Unparsed, log.Statements, log.FirstUnparsed)
	case opts.Queries != "" && len(s.joins) == 0:
		warn("none of the %d statements in %s joins the sources' tables", log.Statements, opts.Queries)
	}
	return nil
}

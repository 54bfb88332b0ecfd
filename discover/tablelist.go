package discover

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/engine"
)

// TableOptions say how to find the keys from which the roles of tables follow. They are those of KeyOptions, and the
// zero value is the default.
type TableOptions struct {
	Threshold      float64 `option:"threshold,positional" default:"0.5" above:"0" most:"1" help:"the least share of a key's distinct values that its parent must have"`
	IgnoreDeclared bool    `option:"ignore_declared" help:"search as if the databases declared no keys"`
	Keys           string  `option:"keys" help:"follow the decisions in this 'file' of saved keys"`
	Queries        string  `option:"queries" help:"learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements"`
	Manifest       string  `option:"manifest" help:"learn from the lineage and the tests in this 'file', the manifest.json of a dbt project"`
}

// Tables says what each table is in its warehouse, in the order of their names. It does all the work of
// [Catalog.ForeignKeys], so to get both, call that and then [Schema.Roles].
func (c *Catalog) Tables(ctx context.Context, opts TableOptions) ([]TableRole, error) {
	defer func(before engine.Omitted) { c.engine.Omitted = before }(c.engine.Omitted)
	c.engine.Omitted = engine.Omitted{Counts: true}
	schema, err := c.ForeignKeys(ctx, KeyOptions{Threshold: opts.Threshold, IgnoreDeclared: opts.IgnoreDeclared, Keys: opts.Keys, Queries: opts.Queries, Manifest: opts.Manifest})
	if err != nil {
		return nil, err
	}
	return schema.Roles(), nil
}

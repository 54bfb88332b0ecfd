package udf

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
)

var keyFunctions = []function{{
	Function: &capi.Table{
		Name: "gbkmv_foreign_keys", Parameters: []*capi.Type{capi.Any}, Bind: bindForeignKeys,
		Named: append([]capi.Field{field("threshold", capi.Double), field("runners_up", capi.Boolean)}, sourceParameters...),
	},
	usage: "gbkmv_foreign_keys(source, threshold := 0.5, runners_up := false)",
	description: "The foreign keys of some files: the fields of gbkmv_inclusions, then score, reason, is_chosen, orphans " +
		"(the distinct values that the parent lacks), orphan_rows and orphan_sql (a query for those rows).",
	example: "FROM gbkmv_foreign_keys('exports/')",
}}

func bindForeignKeys(call *capi.Call) (*capi.Rows, error) {
	opts := discover.KeyOptions{Threshold: named(call, "threshold", discover.DefaultKeyThreshold), All: named(call, "runners_up", false)}
	if err := opts.Check(); err != nil {
		return nil, err
	}
	columns := slices.Concat(pairFields, []capi.Field{
		field("score", capi.Double), field("reason", capi.Varchar), field("is_chosen", capi.Boolean),
		field("orphans", capi.BigInt), field("orphan_rows", capi.BigInt), field("orphan_sql", capi.Varchar),
	})
	return catalogRows(call, columns, discover.Options{}, func(ctx context.Context, catalog *discover.Catalog, yield func([]any) error) error {
		schema, err := catalog.Schema(ctx, opts)
		for i := 0; err == nil && i < len(schema.ForeignKeys); i++ {
			err = yield(schema.ForeignKeys[i].Row())
		}
		return err
	})
}

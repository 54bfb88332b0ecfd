package udf

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/sketchcore"
)

var discoveryFunctions = []function{
	{
		Function: &capi.Table{
			Name: "gbkmv_profile", Parameters: []*capi.Type{capi.Any}, Bind: bindProfile,
			Named: append([]capi.Field{field("k", capi.BigInt)}, sourceParameters...),
		},
		usage:       "gbkmv_profile(source, k := 4096)",
		description: "Profiles every column of some files: table_name, and then the fields that the aggregate gives.",
		example:     "SELECT * EXCLUDE (sketch) FROM gbkmv_profile('exports/')",
	},
	{
		Function: &capi.Table{
			Name: "gbkmv_inclusions", Parameters: []*capi.Type{capi.Any}, Bind: bindInclusions,
			Named: append([]capi.Field{
				field("threshold", capi.Double), field("min_distinct", capi.BigInt), field("estimate", capi.Boolean),
			}, sourceParameters...),
		},
		usage: "gbkmv_inclusions(source, threshold := 1, min_distinct := 1, estimate := false)",
		description: "The columns that are contained in other columns: from_table, from_columns, to_table, to_columns, " +
			"containment, is_exact, from_distinct and to_distinct. With estimate nothing is verified, and lower and upper follow.",
		example: "FROM gbkmv_inclusions('exports/', threshold := 0.95)",
	},
}

// pairFields begin the results of gbkmv_inclusions and gbkmv_foreign_keys.
var pairFields = []capi.Field{
	field("from_table", capi.Varchar), field("from_columns", capi.ListOf(capi.Varchar)),
	field("to_table", capi.Varchar), field("to_columns", capi.ListOf(capi.Varchar)),
	field("containment", capi.Double), field("is_exact", capi.Boolean),
	field("from_distinct", capi.BigInt), field("to_distinct", capi.BigInt),
}

// catalogRows is the result that rows makes of the call's source, once profiled.
func catalogRows(call *capi.Call, columns []capi.Field, opts discover.Options,
	rows func(context.Context, *discover.Catalog, func(row []any) error) error,
) (*capi.Rows, error) {
	s, err := bindSource(call)
	return &capi.Rows{Columns: columns, Run: func(ctx context.Context, emit func(...any) error) error {
		return s.withCatalog(ctx, opts, func(catalog *discover.Catalog) error {
			return rows(ctx, catalog, func(row []any) error { return emit(row...) })
		})
	}}, err
}

func bindProfile(call *capi.Call) (*capi.Rows, error) {
	opts := discover.Options{K: int(named[int64](call, "k", sketchcore.DefaultK)), SketchesOnly: true}
	if _, err := sketchcore.NewBuilder(opts.K); err != nil {
		return nil, err
	}
	columns := append([]capi.Field{field("table_name", capi.Varchar)}, profileFields...)
	return catalogRows(call, columns, opts, func(_ context.Context, catalog *discover.Catalog, yield func([]any) error) error {
		return catalog.ProfileRows(true, yield)
	})
}

func bindInclusions(call *capi.Call) (*capi.Rows, error) {
	opts := discover.InclusionOptions{
		Threshold: named(call, "threshold", 1.0), MinDistinct: named[int64](call, "min_distinct", 1), Estimate: named(call, "estimate", false),
	}
	if err := opts.Check(); err != nil {
		return nil, err
	}
	columns := pairFields
	if opts.Estimate {
		columns = append(slices.Clip(columns), field("lower", capi.Double), field("upper", capi.Double))
	}
	return catalogRows(call, columns, discover.Options{}, func(ctx context.Context, catalog *discover.Catalog, yield func([]any) error) error {
		return catalog.InclusionRows(ctx, opts, yield)
	})
}

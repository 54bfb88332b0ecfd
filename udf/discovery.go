package udf

import (
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
)

var discoveryFunctions = []function{
	profiling.tableFunction("gbkmv_profile", "Profiles every column of some files.", "SELECT * EXCLUDE (sketch) FROM gbkmv_profile('exports/')"),
	findingInclusions.tableFunction("gbkmv_inclusions",
		"The columns that are contained in other columns. With estimate nothing is verified, and lower and upper follow the other columns.",
		"FROM gbkmv_inclusions('exports/', threshold := 0.95)"),
	findingKeys.tableFunction("gbkmv_foreign_keys", "The foreign keys of some files.", "FROM gbkmv_foreign_keys('exports/')"),
}

type rowWriter = func(row []any) error

// A job is one of discover's methods, whose options are an O and whose rows are each an R.
type job[O, R any] struct {
	// inCaller names the function that does the job on the caller's tables, if there is one.
	inCaller string
	// withValues names the columns that discover fills with values of cells even under NoValues.
	withValues []string
	// result declares the columns under the given options.
	result func(O) *frontend.Result[R]
	run    func(ctx context.Context, catalog *discover.Catalog, opts O, result *frontend.Result[R], write rowWriter) error
}

var profiling = job[discover.ProfileOptions, discover.Profile]{
	withValues: []string{"min_value", "max_value"},
	result: func(discover.ProfileOptions) *frontend.Result[discover.Profile] {
		return frontend.NewResult[discover.Profile]("sketch")
	},
	run: func(ctx context.Context, catalog *discover.Catalog, opts discover.ProfileOptions, result *frontend.Result[discover.Profile], write rowWriter) error {
		profiles, err := catalog.Profile(ctx, opts)
		if err != nil {
			return err
		}
		return result.Each(profiles, write)
	},
}

var findingInclusions = job[discover.InclusionOptions, discover.Inclusion]{
	inCaller: "gbkmv_inclusions_sql",
	result: func(opts discover.InclusionOptions) *frontend.Result[discover.Inclusion] {
		if opts.Estimate {
			return frontend.NewResult[discover.Inclusion]("estimate")
		}
		return frontend.NewResult[discover.Inclusion]()
	},
	run: func(ctx context.Context, catalog *discover.Catalog, opts discover.InclusionOptions, result *frontend.Result[discover.Inclusion], write rowWriter) error {
		return result.Stream(catalog.Inclusions(ctx, opts), write)
	},
}

var findingKeys = job[discover.KeyOptions, discover.ForeignKey]{
	inCaller: "gbkmv_foreign_keys_sql",
	result: func(discover.KeyOptions) *frontend.Result[discover.ForeignKey] {
		return frontend.NewResult[discover.ForeignKey]()
	},
	run: func(ctx context.Context, catalog *discover.Catalog, opts discover.KeyOptions, result *frontend.Result[discover.ForeignKey], write rowWriter) error {
		configured.Engine(catalog).Omitted = engine.Omitted{Counts: true, Roles: true}
		schema, err := catalog.ForeignKeys(ctx, opts)
		if err != nil {
			return err
		}
		return result.Each(schema.ForeignKeys, write)
	},
}

// tableFunction declares the function that does the job on a source.
func (j job[O, R]) tableFunction(name, description, example string) function {
	var defaults O
	return function{
		Function: &capi.Table{
			Name: name, Parameters: []*capi.Type{capi.Any}, Named: parameters(new(O), new(discover.Options)), Bind: j.bind,
		},
		usage:       usage(name, "source", new(O)),
		description: description + " The columns are " + strings.Join(j.result(defaults).Names(), ", ") + ".",
		example:     example,
	}
}

func (j job[O, R]) bind(call *capi.Call) (*capi.Rows, error) {
	var opts O
	if err := readOptions(call.Named, &opts); err != nil {
		return nil, err
	}
	s, err := bindSource(call)
	return j.rows(s, opts), err
}

// rows does the job on a source when they are asked for.
func (j job[O, R]) rows(s *sourceCall, opts O) *capi.Rows {
	return &capi.Rows{Columns: resultFields(j.result(opts).Columns), Run: func(ctx context.Context, emit func(...any) error) error {
		err := s.withCatalog(ctx, func(catalog *discover.Catalog) error {
			result := j.result(opts)
			names := result.Names()
			return j.run(ctx, catalog, opts, result, func(row []any) error {
				if s.options.NoValues {
					for _, name := range j.withValues {
						row[slices.Index(names, name)] = nil
					}
				}
				return emit(row...)
			})
		})
		if j.inCaller != "" {
			return hintAtCallersTables(err, j.inCaller, s.names)
		}
		return err
	}}
}

package udf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

const defaultThreshold = 0.5

var searchParameters = []capi.Field{field("threshold", capi.Double), field("top", capi.BigInt), field("high_recall", capi.Boolean)}

var indexReadFunctions = []function{
	{
		Function: &capi.Table{Name: "gbkmv_contains", Parameters: []*capi.Type{capi.Any, capi.Any}, Named: slices.Concat(searchParameters, rankParameters), Bind: bindContains},
		usage:    "gbkmv_contains(index, query, threshold := 0.5, top := NULL, high_recall := false, score := NULL, within := NULL)",
		description: "The records that contain at least the threshold of the query, a list or a sketch, best first: key, " +
			"containment, lower, upper, size and is_exact. A list or a glob of indexes is searched as one, in which the later " +
			"record of a key wins. With high_recall the threshold applies to upper. An index built with TOKENS takes text as " +
			"its query. The score 'weighted' ranks the matches, takes the threshold and is their last column. within names a group.",
		example: "FROM gbkmv_contains('sets.gbkmv', ['a', 'b'], threshold := 0.5)",
	},
	{
		Function: &capi.SessionScalar{
			Name: "gbkmv_search", Begin: func(host *capi.Host) (capi.Session, error) { return beginSearches(host, (*searches).search) },
			Overloads: slices.Concat(searchOverloads(capi.Varchar), searchOverloads(capi.ListOf(capi.Varchar))),
			Result:    capi.ListOf(capi.StructOf(resultFields(indexing.MatchColumns("VARCHAR"))...)),
		},
		usage:       "gbkmv_search(index, query [, threshold = 0.5 [, top] [, high_recall]])",
		description: "The matches that the table function gbkmv_contains gives, as a list, for one query in each row. The keys are text.",
		example:     "SELECT q, unnest(gbkmv_search('sets.gbkmv', q), recursive := true) FROM (VALUES (['a']), (['d'])) t(q)",
	},
	rankFunction,
	{
		Function: &capi.Table{Name: "gbkmv_join", Parameters: []*capi.Type{capi.Any}, Named: searchParameters, Bind: bindJoin},
		usage:    "gbkmv_join(index, threshold := 0.5, top := NULL, high_recall := false)",
		description: "Every pair of records in which one contains at least the threshold of the other: container, query, " +
			"containment, lower, upper, size, is_exact and query_size. top applies to each query.",
		example: "FROM gbkmv_join('sets.gbkmv', threshold := 1)",
	},
	{
		Function: &capi.Table{
			Name: "gbkmv_joins", Parameters: []*capi.Type{capi.Any, capi.Any}, Bind: bindJoins,
			Named: parameters(new(discover.JoinOptions), new(discover.Options)),
		},
		usage: usage("gbkmv_joins", "index, source", new(discover.JoinOptions)),
		description: "The columns of an index that a file's columns can be joined to, likeliest first. The columns are " +
			strings.Join(frontend.NewResult[discover.Join]().Names(), ", ") + ".",
		example: "FROM gbkmv_joins('columns.gbkmv', 'exports/orders.parquet', \"column\" := 'customer_id')",
	},
	{
		Function:    &capi.Table{Name: "gbkmv_info", Parameters: []*capi.Type{capi.Any}, Bind: bindInfo},
		usage:       "gbkmv_info(index)",
		description: "Checks the whole file, and gives its parameters, its measured accuracy, its bytes by part and any warning. Each segment has a row.",
		example:     "SELECT records, bytes, exact_bytes, f1, warning FROM gbkmv_info('sets.gbkmv')",
	},
}

func searchOverloads(paths *capi.Type) [][]*capi.Type {
	return [][]*capi.Type{
		{paths, capi.Any}, {paths, capi.Any, capi.Double}, {paths, capi.Any, capi.Double, capi.BigInt},
		{paths, capi.Any, capi.Double, capi.Boolean}, {paths, capi.Any, capi.Double, capi.BigInt, capi.Boolean},
	}
}

func searchOptions(threshold float64, top int64, hasTop bool) (index.SearchOptions, error) {
	if hasTop && top < 1 {
		return index.SearchOptions{}, fmt.Errorf("top must be at least 1, not %d", top)
	}
	return index.SearchOptions{Threshold: threshold, Top: int(top)}, checkThreshold(threshold)
}

func bindSearchOptions(call *capi.Call) (index.SearchOptions, error) {
	_, hasTop := call.Named["top"]
	options, err := searchOptions(named(call, "threshold", defaultThreshold), named[int64](call, "top", 0), hasTop)
	options.HighRecall = named(call, "high_recall", false)
	return options, err
}

// indexRows is the result that run makes of the indexes that the call's first
// argument names. They are opened once to learn the type of their keys, and
// again for each execution, so that a prepared statement sees the current files.
func indexRows(call *capi.Call, columns func(keyType string) []frontend.Column,
	run func(ctx context.Context, segments index.Segments, emit func(...any) error) error,
) (*capi.Rows, error) {
	paths, err := indexPaths(&call.Args[0], 0)
	if err != nil {
		return nil, err
	}
	bound := newIndexFiles(call.Host)
	with := func(isBinding bool, use func(index.Segments, string) error) error {
		files := &indexFiles{indexPlaces: bound.indexPlaces, isBinding: isBinding}
		defer files.close()
		segments, err := files.openAll(paths, false)
		if err != nil {
			return err
		}
		keyType, err := segments.KeyType()
		if err != nil {
			return err
		}
		return use(segments, keyType)
	}
	var declared []frontend.Column
	if err := with(true, func(_ index.Segments, keyType string) error { declared = columns(keyType); return nil }); err != nil {
		return nil, err
	}
	return &capi.Rows{Columns: resultFields(declared), Run: func(ctx context.Context, emit func(...any) error) error {
		return with(false, func(segments index.Segments, keyType string) error {
			if !slices.Equal(columns(keyType), declared) {
				return errors.New("the type of the index's keys has changed since the statement was prepared; prepare it again")
			}
			return run(ctx, segments, emit)
		})
	}}, nil
}

func bindContains(call *capi.Call) (*capi.Rows, error) {
	options, err := bindSearchOptions(call)
	if err != nil {
		return nil, err
	}
	query, err := indexing.QueryAt(new(column.Hasher), &call.Args[1], 0)
	if err != nil {
		return nil, err
	}
	query.Elements = slices.Clone(query.Elements)
	ranking, err := bindRanking(call)
	if err != nil {
		return nil, err
	}
	return indexRows(call, ranking.Columns, func(_ context.Context, segments index.Segments, emit func(...any) error) error {
		return ranking.Write(segments, []indexing.Query{query}, options, func(row []any) error { return emit(row...) })
	})
}

func bindJoin(call *capi.Call) (*capi.Rows, error) {
	options, err := bindSearchOptions(call)
	if err != nil {
		return nil, err
	}
	threads, err := hostThreads(call.Host)
	if err != nil {
		return nil, err
	}
	return indexRows(call, indexing.PairColumns, func(ctx context.Context, segments index.Segments, emit func(...any) error) error {
		for pair, err := range segments.Join(ctx, index.JoinOptions{SearchOptions: options, Threads: threads}) {
			if err == nil {
				err = emit(indexing.PairRow(pair)...)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func bindInfo(call *capi.Call) (*capi.Rows, error) {
	columns, _ := indexing.Describe(index.Info{})
	return indexRows(call, func(string) []frontend.Column { return columns },
		func(_ context.Context, segments index.Segments, emit func(...any) error) error {
			return indexing.DescribeAll(segments, func(row []any) error { return emit(row...) })
		})
}

func bindJoins(call *capi.Call) (*capi.Rows, error) {
	var opts discover.JoinOptions
	if err := readOptions(call.Named, &opts); err != nil {
		return nil, err
	}
	from, err := bindSource(&capi.Call{Args: call.Args[1:], Named: call.Named, Host: call.Host})
	if err != nil {
		return nil, err
	}
	if opts.Verify && from.snapshots != nil {
		return nil, errors.New("verify needs a file as the source, not a snapshot")
	}
	columns := func(string) []frontend.Column { return frontend.NewResult[discover.Join]().Columns }
	return indexRows(call, columns, func(ctx context.Context, segments index.Segments, emit func(...any) error) error {
		return from.withCatalog(ctx, func(catalog *discover.Catalog) error {
			found, err := catalog.JoinsAmong(ctx, segments, opts)
			if err != nil {
				return err
			}
			return frontend.NewResult[discover.Join]().Each(found, func(row []any) error { return emit(row...) })
		})
	})
}

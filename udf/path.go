package udf

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
)

var pathFunction = function{
	Function: &capi.Table{
		Name: "gbkmv_path", Parameters: []*capi.Type{capi.Any, capi.ListOf(capi.Varchar)},
		Named: parameters(new(discover.PathOptions), new(discover.Options)), Bind: bindPath,
	},
	usage: usage("gbkmv_path", "source, tables", new(discover.PathOptions)),
	description: "One row with a query that joins the listed tables by the best keys, through the tables between them. The source may " +
		"be foreign keys saved as CSV, JSON, Parquet or Arrow. The columns are " + strings.Join(frontend.NewResult[discover.Path]().Names(), ", ") + ".",
	example: "SELECT sql, warnings FROM gbkmv_path('exports/', ['orders', 'customers'])",
}

func bindPath(call *capi.Call) (*capi.Rows, error) {
	var opts discover.PathOptions
	if err := readOptions(call.Named, &opts); err != nil {
		return nil, err
	}
	if call.Args[1].IsNull(0) {
		return nil, errors.New("the list of tables is NULL")
	}
	tables, err := texts(call.Args[1].Items(0))
	if err != nil {
		return nil, errors.New("the list of tables has a NULL")
	}
	s, err := bindSource(call)
	return &capi.Rows{Columns: resultFields(frontend.NewResult[discover.Path]().Columns), Run: func(ctx context.Context, emit func(...any) error) error {
		path, err := s.findPath(ctx, tables, opts)
		if err != nil {
			return err
		}
		return emit(frontend.NewResult[discover.Path]().Row(path)...)
	}}, err
}

// findPath reads a saved result only where the host may, since that read does not pass through DuckDB.
func (s *sourceCall) findPath(ctx context.Context, tables []string, opts discover.PathOptions) (path *discover.Path, err error) {
	access, err := readAccess(s.host)
	if err != nil {
		return nil, err
	}
	if err := access.check(opts.Keys); err != nil && opts.Keys != "" {
		return nil, fmt.Errorf("%s %w", opts.Keys, err)
	}
	if file := s.names[0]; len(s.names) == 1 && s.snapshots == nil && access.check(file) == nil && discover.IsSavedResult(file) {
		return configured.SavedPath(ctx, file, tables, opts, sqlSpelling(&opts))
	}
	err = s.withCatalog(ctx, func(catalog *discover.Catalog) (err error) {
		path, err = catalog.Path(ctx, tables, opts)
		return err
	})
	return path, err
}

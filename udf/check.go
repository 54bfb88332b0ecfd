package udf

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var checking = job[discover.CheckOptions, discover.CheckedKey]{
	result: func(discover.CheckOptions) *frontend.Result[discover.CheckedKey] {
		return frontend.NewResult[discover.CheckedKey]()
	},
	run: func(ctx context.Context, catalog *discover.Catalog, opts discover.CheckOptions, result *frontend.Result[discover.CheckedKey], write rowWriter) error {
		checked, err := catalog.CheckSaved(ctx, opts)
		if errors.Is(err, fs.ErrNotExist) && !isFile(opts.Keys) {
			return fmt.Errorf("%w\nFor keys in a table of this connection, use gbkmv_check_sql, or pass getvariable('keys') after: "+
				"SET VARIABLE keys = (SELECT gbkmv_snapshot(k) FROM %s k)", err, quote.Name(opts.Keys))
		} else if err != nil {
			return err
		}
		return result.Each(checked, write)
	},
}

var callersCheck = func() *callerJob[discover.CheckOptions, discover.CheckedKey] {
	c := newCallerJob("check", checking, "max_jump")
	c.positional[0] = "keys"
	return c
}()

var checkFunctions = []function{
	{
		Function: &capi.Table{
			Name: "gbkmv_check", Parameters: []*capi.Type{capi.Any, capi.Any}, Bind: bindCheck,
			Named: slices.DeleteFunc(parameters(new(discover.CheckOptions), new(discover.Options)), func(f capi.Field) bool { return f.Name == "keys" }),
		},
		usage: strings.Replace(usage("gbkmv_check", "source", new(discover.CheckOptions)), "keys := NULL", "keys", 1),
		description: "Counts saved keys again in some files, and says whether each still holds and its table was loaded well. The keys " +
			"are a file, or the gbkmv_snapshot of a table. The columns are " + strings.Join(checking.result(discover.CheckOptions{}).Names(), ", ") + ".",
		example: "COPY (FROM gbkmv_foreign_keys('exports/')) TO 'keys.parquet'; SELECT from_table, holds, problem FROM gbkmv_check('exports/', 'keys.parquet')",
	},
	describeKeys(callersCheck.function("COPY (FROM query(gbkmv_foreign_keys_sql(['orders', 'customers']))) TO 'keys.parquet'; " +
		"FROM query(gbkmv_check_sql(['orders', 'customers'], 'keys.parquet'))")),
}

func describeKeys(f function) function {
	f.usage = strings.Replace(f.usage, "names [, keys [, max_jump]]", "names, keys [, max_jump]", 1)
	f.description += " The keys are a table of the caller's, or a file."
	return f
}

func bindCheck(call *capi.Call) (*capi.Rows, error) {
	var opts discover.CheckOptions
	if err := readOptions(call.Named, &opts); err != nil {
		return nil, err
	}
	s, err := bindSource(call)
	if err != nil {
		return nil, err
	}
	switch keys := &call.Args[1]; {
	case keys.IsNull(0):
		return nil, errors.New("the keys are NULL, as the snapshot of a table without rows is")
	case keys.Type.Kind == column.Text:
		opts.Keys = string(keys.Raw(0))
	case keys.Type.Kind == column.Blob:
		opts.Keys = "the snapshot"
		s.handed = map[string][]byte{opts.Keys: append([]byte{}, keys.Raw(0)...)}
	default:
		return nil, fmt.Errorf("the keys must be a path, or the gbkmv_snapshot of a table, not %s", keys.Type.Name)
	}
	return checking.rows(s, opts), nil
}

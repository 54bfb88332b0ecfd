package udf

import (
	"context"
	"errors"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// warningsFunction stands in for standard error, which a SQL function does not have.
var warningsFunction = function{
	Function: &capi.Table{Name: "gbkmv_warnings", Parameters: []*capi.Type{capi.Any}, Named: parameters(new(discover.Options)), Bind: bindWarnings},
	usage:    "gbkmv_warnings(source)",
	description: "What the command line would say of reading a source: path, message and is_error. An error is a file that " +
		"ignore_errors leaves out; the rest are guesses, such as a title that was passed over.",
	example: "FROM gbkmv_warnings('exports/')",
}

func bindWarnings(call *capi.Call) (*capi.Rows, error) {
	bound, err := bindSource(call)
	if err != nil {
		return nil, err
	}
	columns := []capi.Field{field("path", capi.Varchar), field("message", capi.Varchar), field("is_error", capi.Boolean)}
	return &capi.Rows{Columns: columns, Run: func(ctx context.Context, emit func(...any) error) error {
		var rows [][]any
		add := func(path, message string, isError bool) {
			rows = append(rows, []any{path, message, isError})
		}
		s := *bound
		s.options.Strict, s.options.OnWarning = false, func(w discover.Warning) { add(w.Path, w.Message, false) }
		err := s.withTables(ctx, func(set *source.Set) error {
			for _, table := range set.Tables {
				// Damage inside a Parquet or Arrow file shows only when it is read.
				err := table.Scan(ctx, nil, func() func([]column.Vector) error { return func([]column.Vector) error { return nil } })
				if failure, ok := errors.AsType[source.Failure](err); ok {
					set.Failed = append(set.Failed, failure)
				} else if err != nil {
					return err
				}
			}
			for _, failure := range set.Failed {
				add(failure.Path, failure.Err.Error(), true)
			}
			return nil
		})
		for i := 0; err == nil && i < len(rows); i++ {
			err = emit(rows[i]...)
		}
		return err
	}}, nil
}

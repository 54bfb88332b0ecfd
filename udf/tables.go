package udf

import (
	"context"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
)

var tablesFunctions = []function{
	describingTables.tableFunction("gbkmv_tables",
		"What each of some files' tables is in its warehouse: the columns that identify a row, its kind, its layer and the tables that it was made from.",
		"SELECT table_name, grain, kind FROM gbkmv_tables('exports/')"),
	callersTables.function("FROM query(gbkmv_tables_sql(['orders', 'customers']))"),
}

var callersTables = newCallerJob("tables", describingTables, "ignore_declared")

var describingTables = job[discover.TableOptions, discover.TableRole]{
	inCaller: "gbkmv_tables_sql",
	result: func(discover.TableOptions) *frontend.Result[discover.TableRole] {
		return frontend.NewResult[discover.TableRole]()
	},
	run: func(ctx context.Context, catalog *discover.Catalog, opts discover.TableOptions, result *frontend.Result[discover.TableRole], write rowWriter) error {
		roles, err := catalog.Tables(ctx, opts)
		if err != nil {
			return err
		}
		return result.Each(roles, write)
	},
}

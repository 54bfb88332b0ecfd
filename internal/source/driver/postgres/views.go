package postgres

import (
	"context"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// With only pg_catalog on the search path, each definition names its tables with their schemas.
const listDefinitions = `SELECT n.nspname, c.relname, pg_get_viewdef(c.oid) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
	WHERE c.relkind IN ('v', 'm') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' ORDER BY 1, 2`

func listViews(ctx context.Context, conn *pgconn.PgConn) (views []driver.View, err error) {
	err = eachRow(ctx, conn, listDefinitions, nil, func(row []string) {
		views = append(views, driver.View{Entry: driver.Entry{Schema: row[0], Name: row[1]}, SQL: row[2]})
	})
	return views, err
}

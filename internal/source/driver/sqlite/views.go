package sqlite

import (
	"context"
	"database/sql"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

func listViews(ctx context.Context, tx *sql.Tx) (views []driver.View, err error) {
	err = each(ctx, tx, "SELECT name, sql FROM sqlite_schema WHERE type = 'view' ORDER BY name", func(row []any) error {
		views = append(views, driver.View{Entry: driver.Entry{Name: text(row[0])}, SQL: text(row[1])})
		return nil
	})
	return views, err
}

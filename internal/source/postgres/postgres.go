// Package postgres reads a PostgreSQL database over its own protocol, so that nothing has to be downloaded. It stands
// apart so that only the command line carries it.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

const connectTimeout = 15 * time.Second

// One snapshot serves all tables, or rows written meanwhile would look like orphans. With row security off, a table
// that would be filtered is an error.
const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
	SET LOCAL client_encoding = 'UTF8'; SET LOCAL DateStyle = 'ISO'; SET LOCAL TimeZone = 'UTC';
	SET LOCAL bytea_output = 'hex'; SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off;
	SAVEPOINT before_table`

const listTables = `SELECT n.nspname, c.relname
	FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
	WHERE (c.relkind IN ('r', 'p') AND NOT c.relispartition OR c.relkind = 'm' AND c.relispopulated)
		AND c.relnatts > 0 AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
	ORDER BY 1, 2`

// Import is the grid.Importer for a postgres:// URL. It reads the tables and materialized views of every schema.
func Import(ctx context.Context, url string, to grid.Destination) ([]grid.Entry, error) {
	conn, err := connect(ctx, url)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx)
	if err := conn.Exec(ctx, begin).Close(); err != nil {
		return nil, err
	}
	tables := conn.ExecParams(ctx, listTables, nil, nil, nil, nil).Read()
	if tables.Err != nil {
		return nil, tables.Err
	}
	var entries []grid.Entry
	for _, row := range tables.Rows {
		entries = append(entries, grid.Entry{Schema: string(row[0]), Name: string(row[1])})
	}
	entries = to.Choose(entries)
	for i := range entries {
		entry := &entries[i]
		table := source.QuoteName(entry.Schema) + "." + source.QuoteName(entry.Name)
		if entry.Sheet, entry.Err = copyTable(ctx, conn, table, to); entry.Err == nil {
			continue
		}
		if err := conn.Exec(ctx, "ROLLBACK TO before_table").Close(); err != nil {
			return nil, fmt.Errorf("while reading %s: %w", table, entry.Err)
		}
	}
	return entries, nil
}

func connect(ctx context.Context, url string) (*pgconn.PgConn, error) {
	scheme, rest, _ := strings.Cut(url, "://")
	// A parser's own message quotes the part that it refuses, which may be a piece of the password.
	malformed := errors.New("is not a valid URL of the form postgres://user:password@host:port/database; " +
		"percent-encode any / ? # @ or % in the password, or put it in PGPASSWORD")
	authority := rest[:strings.IndexAny(rest+"/", "/?#")]
	if after, _, _ := strings.Cut(rest[len(authority):], "="); strings.Contains(after, "@") || strings.Count(authority, "@") > 1 {
		return nil, malformed
	}
	config, err := pgconn.ParseConfig(strings.ToLower(scheme) + "://" + rest)
	if err != nil {
		return nil, malformed
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "gbkmv"
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return nil, fmt.Errorf("the server refused the connection: %s", refusal.Message)
	}
	if failure, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		// There is a line for each address, with and without TLS.
		lines := strings.Split(failure.Unwrap().Error(), "\n")
		return nil, fmt.Errorf("cannot connect: %s", lines[len(lines)-1])
	}
	return conn, err
}

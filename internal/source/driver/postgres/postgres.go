// Package postgres reads a PostgreSQL database over its own protocol, so that nothing has to be downloaded. Package
// udf/embedded imports it, so that the loadable extension does not carry it.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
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

func init() { driver.Register(postgres{}) }

type postgres struct{}

func (postgres) Format() driver.Format {
	return driver.Format{Name: "PostgreSQL", Schemes: []string{"postgres", "postgresql"}, Database: true}
}

// Read copies the tables and materialized views of every schema.
func (postgres) Read(ctx context.Context, in *driver.Input) error {
	conn, err := connect(ctx, in.Location)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := conn.Exec(ctx, begin).Close(); err != nil {
		return err
	}
	tables := conn.ExecParams(ctx, listTables, nil, nil, nil, nil).Read()
	if tables.Err != nil {
		return tables.Err
	}
	var entries []driver.Entry
	for _, row := range tables.Rows {
		entries = append(entries, driver.Entry{Schema: string(row[0]), Name: string(row[1])})
	}
	for _, entry := range in.Choose(entries) {
		table := quote.Name(entry.Schema) + "." + quote.Name(entry.Name)
		sheet, err := copyTable(ctx, conn, table, in)
		if err == nil {
			call := driver.Call{Function: "postgres_scan", Options: quote.String(entry.Schema) + ", " + quote.String(entry.Name)}
			_, err = in.AddSheet(ctx, entry, sheet, call)
		}
		if err != nil && (in.Fail(ctx, entry, err) != nil || conn.Exec(ctx, "ROLLBACK TO before_table").Close() != nil) {
			in.Tables, in.Failed = nil, nil // the connection is lost
			return fmt.Errorf("while reading %s: %w", table, err)
		}
	}
	return nil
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

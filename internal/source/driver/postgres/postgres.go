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
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

const connectTimeout = 15 * time.Second

// One snapshot serves all tables, or rows written meanwhile would look like orphans. With row security off, a table
// that would be filtered is an error.
const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
	SET LOCAL client_encoding = 'UTF8'; SET LOCAL DateStyle = 'ISO'; SET LOCAL TimeZone = 'UTC';
	SET LOCAL bytea_output = 'hex'; SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off;
	SET LOCAL search_path = pg_catalog`

// A view's functions may rely on the usual search path.
const afterCatalog = `RESET search_path; SAVEPOINT before_table`

func init() { driver.Register(postgres{}) }

type postgres struct{}

func (postgres) Format() driver.Format {
	return driver.Format{Name: "PostgreSQL", Schemes: []string{"postgres", "postgresql"}, Database: true}
}

// Read copies the tables and views of every schema.
func (postgres) Read(ctx context.Context, in *driver.Input) error {
	conn, err := connect(ctx, in.Location)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := conn.Exec(ctx, begin).Close(); err != nil {
		return err
	}
	relations, err := readCatalog(ctx, conn)
	if err == nil {
		in.Views, err = listViews(ctx, conn)
	}
	if err != nil {
		return err
	}
	if err := conn.Exec(ctx, afterCatalog).Close(); err != nil {
		return err
	}
	var entries, repeating []driver.Entry
	byEntry := map[driver.Entry]*relation{}
	for _, r := range relations {
		byEntry[r.Entry] = r
		if r.repeats {
			repeating = append(repeating, r.Entry)
		} else {
			entries = append(entries, r.Entry)
		}
	}
	for _, entry := range in.Choose(entries, repeating...) {
		err := add(ctx, conn, in, byEntry[entry])
		if err != nil && (in.Fail(ctx, entry, withoutValues(in, err)) != nil || conn.Exec(ctx, "ROLLBACK TO before_table").Close() != nil) {
			in.Tables, in.Failed = nil, nil // the connection is lost
			return fmt.Errorf("while reading %s.%s: %w", entry.Schema, entry.Name, withoutValues(in, err))
		}
	}
	in.AlignKeyTypes()
	return nil
}

func add(ctx context.Context, conn *pgconn.PgConn, in *driver.Input, r *relation) error {
	sheet, err := copyRelation(ctx, conn, in, r)
	if err != nil {
		return err
	}
	t, err := in.AddSheet(ctx, r.Entry, sheet, driver.Call{Function: "postgres_scan", Options: quote.String(r.Schema) + ", " + quote.String(r.Name)})
	if err != nil {
		return err
	}
	t.Keys = r.keys
	for i, a := range r.attributes {
		t.Columns[i].Collation = a.collation
		if !a.readable {
			t.Columns[i].Unreadable = errors.New("permission denied")
		}
	}
	return nil
}

// withoutValues replaces the text of an error in a view's data, which quotes the value, if no cell may be shown.
func withoutValues(in *driver.Input, err error) error {
	const dataException = "22"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && in.NoValues && strings.HasPrefix(refusal.Code, dataException) {
		return fmt.Errorf("SQLSTATE %s, whose text may quote a cell; it is shown without %s", refusal.Code, in.Spelling.Of("NoValues"))
	}
	return err
}

func connect(ctx context.Context, url string) (*pgconn.PgConn, error) {
	scheme, rest, _ := strings.Cut(url, "://")
	// A parser's own message quotes the part that it refuses, which may be a piece of the password.
	malformed := errors.New("is not a valid URL of the form postgres://user:password@host:port/database; " +
		"percent-encode any / ? # @ or % in the password, or put it in PGPASSWORD")
	if locate.HasLoosePassword(url) {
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

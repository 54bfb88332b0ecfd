// Package mysql reads a MySQL or MariaDB database over its own protocol, so that nothing has to be downloaded. Package
// udf/embedded imports it, so that the loadable extension does not carry it.
package mysql

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"

	client "github.com/go-sql-driver/mysql"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// One snapshot serves all tables, or rows written meanwhile would look like orphans. The settings undo those of a server
// that would pad text, shift times or end a result early.
var begin = []string{
	"SET NAMES utf8mb4",
	"SET SESSION sql_mode = '', time_zone = '+00:00', sql_select_limit = 18446744073709551615, sql_big_selects = 1, net_write_timeout = 600",
	"SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ",
	"START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
}

func init() { driver.Register(mysql{}) }

type mysql struct{}

func (mysql) Format() driver.Format {
	return driver.Format{Name: "MySQL", Schemes: []string{"mysql", "mariadb"}, Database: true}
}

// Read copies the tables and views of the URL's database, or with none, of every database but the server's own.
func (mysql) Read(ctx context.Context, in *driver.Input) error {
	config, err := parseURL(in.Location)
	if err != nil {
		return err
	}
	connector, err := client.NewConnector(config)
	if err != nil {
		return err
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	conn, err := connect(ctx, db, config.Timeout)
	if err != nil {
		return err
	}
	defer conn.Close()
	for _, statement := range begin {
		if _, err := conn.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	found, err := readCatalog(ctx, conn, config.DBName != "")
	if err != nil {
		return err
	}
	for _, entry := range slices.Concat(found.entries, found.repeating) {
		if definition := found.relations[entry].definition; definition != "" {
			in.Views = append(in.Views, driver.View{Entry: entry, SQL: definition})
		}
	}
	var unsteady []string
	for _, entry := range in.Choose(found.entries, found.repeating...) {
		r := found.relations[entry]
		err := add(ctx, conn, in, r)
		if err != nil && (in.Fail(ctx, entry, withoutValues(in, err)) != nil || conn.PingContext(ctx) != nil) {
			in.Tables = nil // the connection is lost
			in.Failed = nil
			return fmt.Errorf("while reading %s.%s: %w", entry.Schema, entry.Name, withoutValues(in, err))
		}
		if err == nil && r.lacksSnapshots {
			unsteady = append(unsteady, entry.Name)
		}
	}
	if len(unsteady) > 0 {
		in.Notef(grid.AboutVersion, "the engine of %d of its tables, such as %q, has no snapshots; rows written while they were read may look like orphans",
			len(unsteady), unsteady[0])
	}
	for _, name := range slices.Sorted(maps.Keys(found.alphabets)) {
		if err := found.alphabets[name].settle(ctx, conn); err != nil {
			in.Notef(grid.AboutVersion, "the server does not say which letters are equal in %s, so accents count in its keys: %v", name, err)
		}
	}
	in.AlignKeyTypes()
	return nil
}

func add(ctx context.Context, conn *sql.Conn, in *driver.Input, r *relation) error {
	sheet, zeroDates, err := copyRelation(ctx, conn, in, r)
	if err != nil {
		return err
	}
	t, err := in.AddSheet(ctx, r.Entry, sheet, driver.Call{})
	if err != nil {
		return err
	}
	// DuckDB's extension has no function that scans a table, so this is its name once the server is attached.
	t.Origin = quote.Name(r.Schema) + "." + quote.Name(r.Name)
	t.Keys = r.keys
	for i, c := range r.columns {
		t.Columns[i].Collation = c.collation
		if c.alphabet != nil {
			c.alphabet.columns = append(c.alphabet.columns, &t.Columns[i].Collation)
		}
		if zeroDates[i] > 0 {
			t.Columns[i].Note = grid.Notef(grid.AboutNullWord, "holds %d dates whose month or day is zero, which were read as NULL", zeroDates[i])
		}
	}
	return nil
}

// withoutValues replaces the text of an error in a view's data, which quotes the value, if no cell may be shown.
func withoutValues(in *driver.Input, err error) error {
	const accessRule = "42"
	if refusal, ok := errors.AsType[*client.MySQLError](err); ok && in.NoValues && string(refusal.SQLState[:2]) != accessRule {
		return fmt.Errorf("error %d, whose text may quote a cell; it is shown without %s", refusal.Number, in.Spelling.Of("NoValues"))
	}
	return err
}

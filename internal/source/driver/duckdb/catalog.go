package duckdb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

var catalogFormat = driver.Register(attached{})

// attached reads a catalog that is in the session's DuckDB already.
type attached struct{}

func (attached) Format() driver.Format { return driver.Format{Name: "catalog", Database: true} }

// FindCatalog returns the source that NAME or NAME.SCHEMA stands for.
func FindCatalog(ctx context.Context, session *driver.Session, given string) (*locate.File, error) {
	name, _, err := resolve(ctx, session, given)
	return &locate.File{Path: given, Location: name, Format: catalogFormat, Named: true, Claimed: true}, err
}

func (attached) Read(ctx context.Context, in *driver.Input) error {
	name, schema, err := resolve(ctx, in.Session, in.Path)
	if err != nil {
		return err
	}
	c := &catalog{Input: in, name: name, shownAs: name, schema: schema}
	in.ReadsElsewhere = true
	if err := c.read(ctx); err != nil {
		return err
	}
	if len(c.tables)+len(c.views) == 0 {
		return errors.New("has no tables and no views")
	}
	return nil
}

// resolve finds a catalog, and perhaps one of its schemas. Either name may hold dots.
func resolve(ctx context.Context, session *driver.Session, given string) (name, schema string, err error) {
	catalogs, err := session.DB.Query(ctx, "SELECT database_name FROM duckdb_databases() WHERE NOT internal ORDER BY length(database_name) DESC")
	if err != nil {
		return "", "", err
	}
	var known []string
	for _, row := range catalogs {
		name = fmt.Sprint(row[0])
		if strings.EqualFold(name, given) {
			return name, "", nil
		}
		known = append(known, name)
		if !strings.HasPrefix(strings.ToLower(given), strings.ToLower(name)+".") {
			continue
		}
		schemas, err := session.DB.Query(ctx, "SELECT schema_name FROM duckdb_schemas() WHERE database_name = "+quote.String(name))
		if err != nil {
			return "", "", err
		}
		for _, row := range schemas {
			schema = fmt.Sprint(row[0])
			if strings.EqualFold(name+"."+schema, given) {
				return name, schema, nil
			}
			known = append(known, name+"."+schema)
		}
	}
	hint := cmp.Or(message.Hint(given, known), fmt.Sprintf(`; it takes a name that %s has attached, or "memory" for what that has made`, session.Spelling.Of("Init")))
	return "", "", session.Spelling.Invalid("Catalogs", "%q is no catalog or schema%s", locate.Redact(given), hint)
}

// A catalog is the tables and views of one attached database.
type catalog struct {
	*driver.Input
	name    string // in the session's DuckDB
	shownAs string // in the user's own
	schema  string // "" for all

	// Both are by name in lower case.
	tables map[driver.Entry]*table
	views  map[driver.Entry]*view
}

type table struct {
	rows        int64 // an estimate
	hasCollated bool  // some column may have a collation
	keys        []driver.Key
}

func fold(e driver.Entry) driver.Entry {
	return driver.Entry{Schema: strings.ToLower(e.Schema), Name: strings.ToLower(e.Name)}
}

// list queries one of DuckDB's lists of objects for those of the catalog. A row begins with the schema and the first item.
func (c *catalog) list(ctx context.Context, function, items, condition string, visit func(entry driver.Entry, rest []any)) error {
	where := "database_name = " + quote.String(c.name) + " AND schema_name NOT IN ('information_schema', 'pg_catalog')"
	if c.schema != "" {
		where = "database_name = " + quote.String(c.name) + " AND schema_name = " + quote.String(c.schema)
	}
	rows, err := c.DB.Query(ctx, fmt.Sprintf("SELECT schema_name, %s FROM %s() WHERE %s AND %s ORDER BY ALL", items, function, where, condition))
	for _, row := range rows {
		visit(driver.Entry{Schema: fmt.Sprint(row[0]), Name: fmt.Sprint(row[1])}, row[2:])
	}
	return err
}

func (c *catalog) read(ctx context.Context) error {
	c.tables, c.views = map[driver.Entry]*table{}, map[driver.Entry]*view{}
	var entries, views, repeating []driver.Entry
	err := c.list(ctx, "duckdb_tables", "table_name, estimated_size, sql ILIKE '%COLLATE%'", "NOT internal", func(entry driver.Entry, rest []any) {
		rows, _ := rest[0].(int64)
		entries, c.tables[fold(entry)] = append(entries, entry), &table{rows: rows, hasCollated: rest[1] == true}
	})
	if err == nil {
		views, err = c.listViews(ctx)
	}
	if err == nil {
		err = c.listKeys(ctx)
	}
	if err != nil {
		return err
	}
	for _, entry := range views {
		if reach := c.reachOf(entry); reach.ownTables && !reach.otherData {
			repeating = append(repeating, entry)
		} else {
			entries, c.ReadsElsewhere = append(entries, entry), true
		}
	}
	for _, entry := range c.Choose(entries, repeating...) {
		if err := c.add(ctx, entry); err != nil && c.Fail(ctx, entry, err) != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (c *catalog) add(ctx context.Context, entry driver.Entry) error {
	if refusal := c.reachOf(entry).refusal; refusal != nil {
		return refusal
	}
	within := "." + quote.Name(entry.Schema) + "." + quote.Name(entry.Name)
	t, err := c.Describe(ctx, quote.Name(c.name)+within)
	if err != nil {
		if strings.Contains(err.Error(), "No files found") {
			return fmt.Errorf("%w; a view's relative paths start from the working folder", err)
		}
		return err
	}
	t.Entry, t.Origin = entry, quote.Name(c.shownAs)+within
	if listed := c.tables[fold(entry)]; listed != nil {
		const bytesPerCell = 8
		t.Keys, t.Bytes = listed.keys, listed.rows*int64(len(t.Columns))*bytesPerCell
		if listed.hasCollated {
			c.findCollations(ctx, t)
		}
	}
	c.Add(t)
	return nil
}

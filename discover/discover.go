// Package discover finds the inclusion dependencies and foreign keys of tables that declare none.
//
// [Open] turns files, folders and databases into a [Catalog], whose methods read the tables and return plain data.
// The gbkmv command, the SQL functions and the Python package all call this package, so they give the same rows.
//
// DuckDB does the reading, and this package does not link it. Import udf/embedded for that, as you would a
// database/sql driver:
//
//	import _ "github.com/gbkmv/gbkmv/udf/embedded"
package discover

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/engine"
)

// A Catalog is the tables of some sources. Each method reads them anew. It is not safe for concurrent use.
type Catalog struct {
	opts   Options
	host   engine.Config
	engine *engine.Engine
}

// Open finds the tables of the sources, each a file, a folder, a glob or the URL of a database, and reads far enough
// to know their columns. A source that matches nothing is an error. So is an unreadable file if opts.Strict is set, or
// if no other can be read; otherwise see [Catalog.Unread].
func Open(ctx context.Context, sources []string, opts Options) (*Catalog, error) {
	return open(ctx, sources, opts, engine.Config{})
}

func open(ctx context.Context, sources []string, opts Options, config engine.Config) (*Catalog, error) {
	asked, err := opts.forEngine(config.Spelling)
	if err != nil {
		return nil, typed(err)
	}
	opened, err := engine.Open(ctx, sources, asked, config)
	if err != nil {
		return nil, typed(err)
	}
	return &Catalog{opts: opts, host: config, engine: opened}, nil
}

// Validate returns the [OptionError] that Open would for these sources, without reading anything.
func (o Options) Validate(_ context.Context, sources []string) error {
	return o.validate(sources, engine.Config{})
}

func (o Options) validate(sources []string, config engine.Config) error {
	asked, err := o.forEngine(config.Spelling)
	if err != nil {
		return typed(err)
	}
	return typed(engine.Check(sources, asked, config))
}

// Close removes the catalog's temporary files and lets go of its databases.
func (c *Catalog) Close() error { return c.engine.Close() }

// Unread lists the files and tables that could not be read, and are missing from results. Damage inside a file may
// show only when its rows are read, so ask after the last method.
func (c *Catalog) Unread() []*ReadError {
	var unread []*ReadError
	for _, failure := range c.engine.Unread() {
		unread = append(unread, &ReadError{failure.Path, failure.Err})
	}
	return unread
}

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
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A Catalog is the tables of some sources. Each method reads them anew. It is not safe for concurrent use.
type Catalog struct {
	opts     Options
	host     frontend.Host
	memory   int64 // the limit in bytes, or 0
	progress *progress
	set      *source.Set
	release  func() error
}

// Open finds the tables of the sources, each a file, a folder, a glob or the URL of a database, and reads far enough
// to know their columns. A source that matches nothing is an error. So is an unreadable file if opts.Strict is set, or
// if no other can be read; otherwise see [Catalog.Unread].
func Open(ctx context.Context, sources []string, opts Options) (*Catalog, error) {
	c := &Catalog{opts: opts, host: frontend.HostOf(ctx), progress: &progress{report: opts.OnProgress}}
	if err := c.open(ctx, sources); err != nil {
		return nil, typed(err)
	}
	if c.host.Opened != nil {
		c.host.Opened(c.set)
	}
	return c, nil
}

// Validate returns the [OptionError] that Open would for these sources, without reading anything.
func (o Options) Validate(ctx context.Context, sources []string) error {
	_, err := (&Catalog{opts: o, host: frontend.HostOf(ctx), progress: &progress{}}).readingOptions(sources)
	return typed(err)
}

func (c *Catalog) readingOptions(sources []string) (reading source.Options, err error) {
	if err := frontend.Settle(&c.opts, c.host.Spelling); err != nil {
		return reading, err
	}
	c.memory, err = frontend.ParseMemoryLimit(c.opts.MemoryLimit, c.host.Spelling)
	if err != nil {
		return reading, err
	}
	reading = c.opts.reading()
	reading.Standalone, reading.Spelling = true, c.host.Spelling
	reading.Warn = func(path, kind, message string) { c.warn(Warning{Kind: kind, Path: path, Message: message}) }
	if c.opts.OnProgress != nil {
		reading.Progress = func(done, total int) { c.progress.step("reading", done, total) }
		reading.Scanned = c.progress.addRows
	}
	if c.host.Opened == nil { // which needs final types
		reading.GuessAbove = guessAbove
	}
	if c.host.Reading != nil {
		c.host.Reading(&reading)
	}
	return reading, reading.Check(sources)
}

func (c *Catalog) open(ctx context.Context, sources []string) error {
	reading, err := c.readingOptions(sources)
	if err != nil {
		return err
	}
	if c.host.Open != nil {
		c.set, c.release, err = c.host.Open(ctx, sources, reading)
		return err
	}
	c.set, c.release, err = frontend.OpenSources(ctx, sources, reading, c.memory)
	return err
}

// Close removes the catalog's temporary files and lets go of its databases.
func (c *Catalog) Close() error {
	release := c.release
	if release == nil {
		return nil
	}
	c.release = nil
	return release()
}

// Unread lists the files and tables that could not be read, and are missing from results. Damage inside a file may
// show only when its rows are read, so ask after the last method.
func (c *Catalog) Unread() []*ReadError {
	var unread []*ReadError
	for _, failure := range c.set.Failed {
		unread = append(unread, &ReadError{failure.Path, failure.Err})
	}
	return unread
}

// profile makes the first scan, which every method begins with. A table that fails is not tried again.
func (c *Catalog) profile(ctx context.Context, opts inclusion.Options) (*inclusion.Catalog, error) {
	if c.release == nil {
		return nil, errClosed
	}
	opts.Threads, opts.Memory, opts.Strict, opts.Progress = c.opts.Threads, c.memory/2, c.opts.Strict, c.progress.step
	if c.host.Profiling != nil {
		c.host.Profiling(&opts)
	}
	profiles, err := inclusion.Profile(ctx, c.set.Tables, opts)
	if err != nil {
		return nil, err
	}
	c.set.Failed = append(c.set.Failed, profiles.Failed...)
	if len(profiles.Tables) == 0 && len(profiles.Failed) > 0 {
		return nil, fmt.Errorf("no table could be read: %w", profiles.Failed[0])
	}
	c.set.Tables = slices.Grow(c.set.Tables[:0:0], len(profiles.Tables))
	for _, table := range profiles.Tables {
		c.set.Tables = append(c.set.Tables, table.Source)
	}
	return profiles, nil
}

// Package driver says what a kind of source is, and holds what the kinds share. Each kind has a folder beneath this
// one, with a type that is a Driver and an init function that registers it.
//
// A driver makes its tables in one of three ways. Session.Describe takes a FROM clause, which DuckDB then scans.
// Input.AddSheet takes cells of text, and finds their types. A Table with a Reader does its own scanning.
package driver

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A Driver reads one kind of source.
type Driver interface {
	// Format says how such a source is recognised.
	Format() Format
	// Read adds the tables of one source to it. It is called for several sources at a time.
	Read(ctx context.Context, in *Input) error
}

// A Joiner is a Driver whose files may be the parts of one table. Files that are read as sheets need none.
type Joiner interface {
	// Join makes one table of parts that have one each, with columns matched by name. partitions has the key=value
	// folders above each part.
	Join(ctx context.Context, parts []*Input, partitions [][]locate.Partition) (*Table, error)
}

// A Format says how a kind of source is recognised: by extension, first bytes, a folder's entries or a URL's scheme.
type Format = locate.Format

var drivers = map[*Format]Driver{}

// Register makes a kind of source known. It is called from an init function.
func Register(d Driver) *Format {
	format := new(d.Format())
	drivers[format] = d
	locate.Register(format)
	return format
}

// Of returns the driver that reads a format, or nil.
func Of(format *Format) Driver { return drivers[format] }

package grid

import "context"

// An Entry is one table of a file or server that may hold several.
type Entry struct {
	// Schema is empty where there are none, and Name too for the only table of a plain file.
	Schema, Name string
	Sheet        *Sheet
	// Err says why this table could not be read, when others could.
	Err error
}

// A Destination is what an importer needs from its caller.
type Destination struct {
	// Choose picks the tables to read from all that there are.
	Choose func([]Entry) []Entry
	// NewSpool makes a spool, whose file the caller closes and removes in the end.
	NewSpool func() (*Spool, error)
}

// An Importer copies the tables of a database into spools.
type Importer func(ctx context.Context, location string, to Destination) ([]Entry, error)

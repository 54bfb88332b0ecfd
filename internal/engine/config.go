package engine

import (
	"context"
	"io"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A Config is what a front end decides, whatever its user asks for. The zero value is that of a Go program.
type Config struct {
	// Open says where tables come from. If it is nil, they are read in a private database.
	Open Opener
	// Stdin, Origins, Memos and Outputs are those of source.Options.
	Stdin   io.Reader
	Origins []string
	Memos   []string
	Outputs []source.Output

	// Aside says how saved keys and queries are read. Without its Open, they too are read in a private database.
	Aside aside.Reader
	// Views are those of the caller's own database, where Open gives its tables.
	Views []source.View

	// Spelling names options in messages.
	Spelling message.Spelling

	// Pieces, if set, says who reads the tables in place of this process.
	Pieces Pieces
	// K, unless 0, is the size of the sketches for a job that has no option for it.
	K int

	// ScansAtOnce bounds the tables read at once, for a host that serves waiting scans together. 0 is one for each thread.
	ScansAtOnce int
	// MostMemory, unless 0, bounds the bytes of the exact sets, however high the user's limit is.
	MostMemory int64
}

// An Opener opens the named sources. The engine calls release when it is closed, and release must close the set.
type Opener func(ctx context.Context, names []string, opts source.Options) (set *source.Set, release func() error, err error)

// Options are what the user asks for.
type Options struct {
	// Reading says how to read the sources. Its Threads and Strict hold for every stage.
	Reading source.Options
	// MemoryLimit is in bytes, or 0 for none.
	MemoryLimit int64
	// State, unless "", is the folder that keeps counts from one run to the next.
	State string
	// OnProgress may be nil. Its calls do not overlap.
	OnProgress func(Progress)
}

// guessAbove is the size from which it pays to find a text file's types during its first scan, and not before.
const guessAbove = 4 << 20

// Check returns the error that Open would for a mistake in the options, without reading anything.
func Check(names []string, opts Options, config Config) error {
	reading := config.complete(opts.Reading)
	return reading.Check(names)
}

// complete adds to the user's options for reading those that are not the user's to set.
func (c Config) complete(reading source.Options) source.Options {
	reading.Stdin = c.Stdin
	reading.Origins = c.Origins
	reading.Memos = c.Memos
	reading.Outputs = c.Outputs
	reading.Spelling = c.Spelling
	reading.Standalone = true // an Opener that works inside a host takes this back
	reading.GuessAbove = guessAbove
	return reading
}

// Package engine runs the stages of discovery over the tables of some sources. All that a front end does in its own way
// is in a Config.
package engine

import (
	"context"
	"errors"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/state"
)

// ErrClosed is the error of work that is asked for after Close.
var ErrClosed = errors.New("the catalog is closed")

// An Engine holds open tables, and the limits under which they are read. It is not safe for concurrent use, Step aside.
type Engine struct {
	// Omitted is for a front end to set, before a search for keys.
	Omitted Omitted

	config   Config
	threads  int   // 0 is one for each CPU
	memory   int64 // the user's limit in bytes, or 0
	strict   bool  // whether an unreadable table is an error
	progress progress

	state   *state.Folder // nil without Options.State
	set     *source.Set
	release func() error // nil once closed
}

// Omitted are the parts of a schema that nobody will look at, and that cost time. The keys are the same without them.
type Omitted struct {
	// Counts are those of the idle columns. Roles are all of a table's but its grain.
	Counts, Roles bool
}

// Open finds the tables of the named sources, and reads far enough to know their columns.
func Open(ctx context.Context, names []string, opts Options, config Config) (*Engine, error) {
	if err := Check(names, opts, config); err != nil {
		return nil, err
	}
	e := &Engine{
		config:   config,
		threads:  opts.Reading.Threads,
		memory:   opts.MemoryLimit,
		strict:   opts.Reading.Strict,
		progress: progress{report: opts.OnProgress},
	}
	reading := config.complete(opts.Reading)
	if opts.OnProgress != nil {
		reading.Progress = func(done, total int) { e.Step("reading", done, total) }
		reading.Scanned = e.progress.addRows
	}
	if opts.State != "" {
		e.openState(opts.State, &reading)
	}
	var err error
	if config.Open != nil {
		e.set, e.release, err = config.Open(ctx, names, reading)
	} else {
		e.set, e.release, err = openPrivately(ctx, names, reading, e.memory)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// Close removes the temporary files and lets go of the databases. A second call does nothing.
func (e *Engine) Close() error {
	release := e.release
	if release == nil {
		return nil
	}
	e.release = nil
	if e.state != nil {
		e.state.Close()
	}
	return release()
}

// Tables returns the tables with their final column types, for work that is not a stage, such as building an index.
// That takes a pass over each large text file that has not had a scan. A table that the caller then fails to read
// belongs in the set's Failed, where Unread finds it.
func (e *Engine) Tables(ctx context.Context) (*source.Set, error) {
	if e.release == nil {
		return nil, ErrClosed
	}
	if err := e.set.DecideTypes(ctx); err != nil {
		return nil, err
	}
	return e.set, nil
}

// TableNames lists the tables that have not turned out to be unreadable. It reads nothing.
func (e *Engine) TableNames() []string {
	names := make([]string, len(e.set.Tables))
	for i, table := range e.set.Tables {
		names[i] = table.Name
	}
	return names
}

// Unread lists the files and tables that could not be read so far.
func (e *Engine) Unread() []source.Failure { return e.set.Failed }

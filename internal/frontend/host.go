// Package frontend is what the command, the SQL functions and Python share with package discover, and Go programs do
// not see. It reads discover's declarations of options and result columns, so that each front end gets its flags,
// parameters and rows from them. And it carries a front end's own ways of opening tables, in a context.
package frontend

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Host is how a front end departs from a plain Go program. Any field may be nil.
type Host struct {
	// Spelling names options in messages.
	Spelling message.Spelling
	// Reading changes the options with which the sources are opened.
	Reading func(*source.Options)
	// Open opens the sources in place of a database of discover's own. release is called when the catalog is closed,
	// and must close the set.
	Open func(ctx context.Context, names []string, opts source.Options) (set *source.Set, release func() error, err error)
	// Opened is given the tables, for work that is not discover's, such as building an index. Set it only where
	// it is needed: large text files are then read for their types at once, and not during their first scan.
	Opened func(*source.Set)
	// Profiling changes the options of the first scan.
	Profiling func(*inclusion.Options)
}

type hostKey struct{}

// With returns a context in which discover.Open follows the host.
func With(ctx context.Context, host Host) context.Context {
	return context.WithValue(ctx, hostKey{}, host)
}

// HostOf returns the context's host, which is the zero Host for a Go program.
func HostOf(ctx context.Context) Host {
	host, _ := ctx.Value(hostKey{}).(Host)
	return host
}

// ParseMemoryLimit returns the bytes that the option MemoryLimit stands for, or 0 for none.
func ParseMemoryLimit(text string, spell message.Spelling) (int64, error) {
	if text == "" {
		return 0, nil
	}
	size, err := sketchcore.ParseBudget(text)
	if err != nil || size.IsExact() || size.Bytes(0) < 1e6 {
		return 0, spell.Invalid("MemoryLimit", "must be a size of at least 1MB, such as 2GB, not %q", text)
	}
	return size.Bytes(0), nil
}

// OpenDatabase starts an in-memory DuckDB. A limit of 0 leaves DuckDB's default.
func OpenDatabase(threads int, memoryLimit int64) (*capi.Database, error) {
	// DuckDB would spill into the working folder.
	settings := map[string]string{"temp_directory": filepath.Join(os.TempDir(), "spill-"+rand.Text())}
	if threads > 0 {
		settings["threads"] = strconv.Itoa(threads)
	}
	if memoryLimit > 0 {
		settings["memory_limit"] = fmt.Sprint(memoryLimit, "B")
	}
	return capi.Open(settings)
}

// OpenIn opens sources in a database, which it closes on failure, and which release closes otherwise.
func OpenIn(ctx context.Context, db *capi.Database, names []string, opts source.Options) (set *source.Set, release func() error, err error) {
	tune(ctx, db, names, opts)
	return openSet(ctx, db, db.Close, names, opts)
}

// openSet opens sources, and calls closeDB on failure or after their release.
func openSet(ctx context.Context, db source.Database, closeDB func(), names []string, opts source.Options) (*source.Set, func() error, error) {
	set, err := source.Open(ctx, db, names, opts)
	if err != nil {
		closeDB()
		return nil, nil, err
	}
	return set, func() error {
		defer closeDB()
		return set.Close()
	}, nil
}

// tune fits a private database to scans of the sources. The settings only save time, so a release that lacks one is no error.
func tune(ctx context.Context, db *capi.Database, names []string, opts source.Options) {
	// This optimizer makes a join of the query for a table's first rows, which then takes twice as long.
	_, _ = db.Query(ctx, "SET disabled_optimizers = 'late_materialization'")
	if opts.Init == "" && !slices.ContainsFunc(names, locate.IsURL) {
		// The system reads ahead in local files. For DuckDB 2.0 to do so too takes more time, and some 150 MB.
		_, _ = db.Query(ctx, "SET async_threads = 0")
	}
}

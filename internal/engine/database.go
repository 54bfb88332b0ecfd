package engine

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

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

// A Database is one that the sources have to themselves.
type Database interface {
	source.Database
	Close()
}

// OpenIn opens sources in a database, which it closes on failure, and which release closes otherwise.
func OpenIn(ctx context.Context, db Database, names []string, opts source.Options) (set *source.Set, release func() error, err error) {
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
func tune(ctx context.Context, db Database, names []string, opts source.Options) {
	// This optimizer makes a join of the query for a table's first rows, which then takes twice as long.
	_, _ = db.Query(ctx, "SET disabled_optimizers = 'late_materialization'")
	if opts.Init == "" && !slices.ContainsFunc(names, locate.IsURL) {
		// The system reads ahead in local files. For DuckDB 2.0 to do so too takes more time, and some 150 MB.
		_, _ = db.Query(ctx, "SET async_threads = 0")
	} else {
		// Otherwise each scan asks the server again for the size of each object.
		_, _ = db.Query(ctx, "SET GLOBAL enable_http_metadata_cache = true")
	}
}

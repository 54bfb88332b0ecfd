package engine

import (
	"context"
	"sync"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// openPrivately is OpenIn with a database from OpenDatabase, which is started only if some source needs it. Text does
// not, and starting DuckDB takes longer than reading most files of text.
func openPrivately(ctx context.Context, names []string, opts source.Options, memoryLimit int64) (set *source.Set, release func() error, err error) {
	var started *capi.Database
	start := sync.OnceValues(func() (db *capi.Database, err error) {
		started, err = OpenDatabase(opts.Threads, memoryLimit)
		if err == nil {
			// The first need may come after the opening, and its context, have ended.
			tune(context.WithoutCancel(ctx), started, names, opts)
		}
		return started, err
	})
	stop := func() {
		if started != nil {
			started.Close()
		}
	}
	return openSet(ctx, lazyDatabase(start), stop, names, opts)
}

// A lazyDatabase returns the same database on every call.
type lazyDatabase func() (*capi.Database, error)

func (start lazyDatabase) Query(ctx context.Context, sql string) ([][]any, error) {
	db, err := start()
	if err != nil {
		return nil, err
	}
	return db.Query(ctx, sql)
}

func (start lazyDatabase) Scan(ctx context.Context, sql string, newSink func() func([]column.Vector) error) error {
	db, err := start()
	if err != nil {
		return err
	}
	return db.Scan(ctx, sql, newSink)
}

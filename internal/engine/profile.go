package engine

import (
	"context"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/source"
)

// Profile makes the first scan, which all discovery begins with. A table that fails is not tried again.
func (e *Engine) Profile(ctx context.Context, opts inclusion.Options) (*inclusion.Catalog, error) {
	if e.release == nil {
		return nil, ErrClosed
	}
	opts.Threads = e.threads
	opts.ScansAtOnce = e.config.ScansAtOnce
	opts.Memory = e.memoryForSets()
	opts.Strict = e.strict
	opts.Progress = e.Step
	profiles, err := inclusion.Profile(ctx, e.set.Tables, opts)
	if err != nil {
		return nil, err
	}
	e.set.Failed = append(e.set.Failed, profiles.Failed...)
	if len(profiles.Tables) == 0 && len(profiles.Failed) > 0 {
		return nil, fmt.Errorf("no table could be read: %w", profiles.Failed[0])
	}
	e.set.Tables = make([]*source.Table, len(profiles.Tables))
	for i, table := range profiles.Tables {
		e.set.Tables[i] = table.Source
	}
	return profiles, nil
}

// memoryForSets is the bytes that exact sets may take, or 0 for the default. Half of the user's limit is left to DuckDB.
func (e *Engine) memoryForSets() int64 {
	half := e.memory / 2
	most := e.config.MostMemory
	if most > 0 && (half == 0 || half > most) {
		return most
	}
	return half
}

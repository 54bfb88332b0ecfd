package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/joinsql"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Scanned is some tables after their first scan, with which all discovery begins.
type Scanned struct {
	Search
	// Failed lists the tables that could not be read, and are left out.
	Failed []source.Failure

	sources   map[string]*source.Table
	forgotten map[string]map[int]*catalog.Column // those of the sparing
}

// Scan makes the first scan of the engine's tables. A table that fails is not tried again.
func (e *Engine) Scan(ctx context.Context, detail catalog.Detail) (*Scanned, error) {
	if e.release == nil {
		return nil, ErrClosed
	}
	limits := e.limits()
	detail.K = cmp.Or(detail.K, e.config.K)
	s, err := scan(ctx, e.set.Tables, detail, limits, e.newReader(limits), e.strict)
	if err != nil {
		return nil, err
	}
	e.set.Failed = append(e.set.Failed, s.Failed...)
	if len(s.Tables.All) == 0 && len(s.Failed) > 0 {
		return nil, fmt.Errorf("no table could be read: %w", s.Failed[0])
	}
	e.set.Tables = slices.DeleteFunc(slices.Clone(e.set.Tables), func(t *source.Table) bool { return s.Source(t.Name) == nil })
	return s, nil
}

// Scan makes the first scan of some tables. If it is strict, one that cannot be read is an error.
func Scan(ctx context.Context, tables []*source.Table, detail catalog.Detail, limits count.Limits, isStrict bool) (*Scanned, error) {
	return scan(ctx, tables, detail, limits, local{count.NewSharing(limits)}, isStrict)
}

func scan(ctx context.Context, tables []*source.Table, detail catalog.Detail, limits count.Limits, counter reader, isStrict bool) (*Scanned, error) {
	detail.K = cmp.Or(detail.K, sketchcore.DefaultK)
	// Cells that a reader has converted are also compared as they are written, which takes examples of them.
	detail.Examples = detail.Comparable && (detail.Examples || slices.ContainsFunc(tables, convertsCells))
	workers := cmp.Or(limits.Threads, threads.Count)
	spared := &sparing{counter: counter, detail: detail, workers: workers, unread: map[string][]int{}, forgotten: map[string]map[int]*catalog.Column{}}
	scanners, err := spared.scanners(ctx, tables)
	if err != nil {
		return nil, err
	}
	failures := make([]source.Failure, len(tables))
	facts, err := counter.Describe(ctx, scanners, detail, func(i int, err error) (isFailure bool) {
		failures[i], isFailure = errors.AsType[source.Failure](err)
		return isFailure && !isStrict
	})
	for i := 0; err == nil && i < len(tables); i++ {
		facts[i], err = spared.widen(tables[i], facts[i])
	}
	if err == nil && detail.Fields {
		tables, err = openFields(ctx, tables, make([]int, len(tables)), facts, counter, detail)
	}
	if err == nil && detail.SparesIdle {
		err = spared.settle(ctx, tables, facts)
	}
	if err != nil {
		return nil, err
	}
	s := &Scanned{sources: map[string]*source.Table{}, forgotten: spared.forgotten}
	for i, t := range tables {
		if facts[i] == nil {
			s.Failed = append(s.Failed, failures[i])
		} else {
			s.sources[t.Name] = t
		}
	}
	facts = slices.DeleteFunc(facts, func(t *catalog.Table) bool { return t == nil })
	s.Finder = inclusion.Finder{Tables: known.New(facts, detail), Counter: counter, Threads: workers}
	return s, nil
}

// convertsCells reports whether some value of the table may differ from the characters of its cell.
func convertsCells(t *source.Table) bool {
	return t.IsProvisional() || slices.ContainsFunc(t.Columns, func(c source.Column) bool { return c.Notation != "" || c.EmptyIsNull })
}

// Source returns the table of a name, or nil.
func (s *Scanned) Source(table string) *source.Table { return s.sources[table] }

// SQL returns the writer of a key's SQL. If the parent is in parts, it joins the one that the key is listed under.
func (s *Scanned) SQL(key side.Key) joinsql.Reference {
	parts := side.PartsOf(key.To.Table)
	r := joinsql.Reference{Key: key, From: s.sources[key.From.Table], To: s.sources[key.ListedParent()]}
	for i := 0; len(parts) > 1 && i < len(parts); i++ {
		r.Parts = append(r.Parts, s.sources[parts[i]])
	}
	for _, other := range key.To.Or {
		r.Others = append(r.Others, s.sources[other.Table])
	}
	return r
}

func (e *Engine) limits() count.Limits {
	return count.Limits{Memory: e.memoryForSets(), Threads: e.threads, ScansAtOnce: e.config.ScansAtOnce, Progress: e.Step}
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

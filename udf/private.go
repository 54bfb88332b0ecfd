package udf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A sourceCall is what a table function needs to read its source later, in a
// private database. A connection to the host's would keep its file locked.
type sourceCall struct {
	host      *capi.Host
	names     []string
	memos     []string // see source.Options
	outputs   []source.Output
	snapshots [][]byte // the tables themselves, unless nil
	options   discover.Options
	settings  map[string]string
	// handed are the snapshots that stand for saved keys, by the names that the options give them.
	handed map[string][]byte
}

// bindSource reads the call's first argument, the named parameters of discover.Options, and the host's limits on
// threads and memory.
func bindSource(call *capi.Call) (*sourceCall, error) {
	s := &sourceCall{host: call.Host, settings: map[string]string{}}
	if err := errors.Join(s.readNames(&call.Args[0]), readOptions(call.Named, &s.options)); err != nil {
		return nil, err
	}
	if _, given := call.Named["quote"]; given && s.options.Quote == "" {
		s.options.Quote = "none" // as in read_csv
	}
	for _, name := range []string{"threads", "memory_limit"} {
		value, err := call.Host.Setting(name)
		if err != nil {
			return nil, err
		}
		s.settings[name] = fmt.Sprint(value)
		if threads, ok := value.(int64); ok {
			s.options.Threads = int(threads)
		} else if size, err := sketchcore.ParseBudget(s.settings[name]); err == nil {
			s.options.MemoryLimit = fmt.Sprint(max(size.Bytes(0), 1e6), "B")
		} else {
			delete(s.settings, name) // unlimited
		}
	}
	return s, configured.Validate(s.names, s.options, engine.Config{Spelling: sqlSpelling()})
}

// readNames takes one source, a list of them, or a map from table name to source.
func (s *sourceCall) readNames(v *column.Vector) (err error) {
	switch {
	case v.IsNull(0):
		return errors.New("the source is NULL")
	case v.Type.Kind == column.List:
		s.names, err = texts(v.Items(0))
	case v.Type.Kind == column.Map:
		entries := v.Items(0)
		s.options.Names, err = texts(entries.Field(0))
		if err == nil && entries.Field(1).Type.Kind == column.Blob {
			return s.readSnapshots(entries.Field(1))
		} else if err == nil {
			s.names, err = texts(entries.Field(1))
		}
	default:
		s.names, err = texts(*v)
	}
	if err != nil || len(s.names) == 0 {
		return fmt.Errorf("the source must be a path, a list of paths, or a MAP from table name to path, not %s", v.Text(0))
	}
	return nil
}

// readSnapshots takes tables as Arrow IPC bytes. NULL, which an aggregate gives for no rows, is left out.
func (s *sourceCall) readSnapshots(blobs column.Vector) error {
	for i, name := range s.options.Names {
		if !blobs.IsNull(i) {
			s.names, s.snapshots = append(s.names, name), append(s.snapshots, append([]byte{}, blobs.Raw(i)...))
		}
	}
	s.options.Names = s.names
	if len(s.names) == 0 {
		return errors.New("the source has no table with any rows")
	}
	return nil
}

func texts(v column.Vector) ([]string, error) {
	all := make([]string, v.Len)
	for i := range all {
		if v.IsNull(i) || v.Type.Kind != column.Text {
			return nil, errors.New("not text")
		}
		all[i] = string(v.Raw(i))
	}
	return all, nil
}

// named returns a named argument that DuckDB has cast to T's SQL type.
func named[T bool | int64 | float64 | string](call *capi.Call, name string, fallback T) T {
	if v, ok := call.Named[name]; ok {
		return v.Value(0).(T)
	}
	return fallback
}

// open starts the private database, under the file access that the host has at this time, and opens the source in it.
func (s *sourceCall) open(ctx context.Context, names []string, opts source.Options) (*source.Set, func() error, error) {
	rules, err := readRules(s.host, s.settings)
	if err != nil {
		return nil, nil, err
	}
	opts.Arrow = s.snapshots
	return rules.open(ctx, names, opts)
}

func (r hostRules) open(ctx context.Context, names []string, opts source.Options) (*source.Set, func() error, error) {
	access := r.access
	db, err := capi.Open(r.settings)
	if err != nil {
		return nil, nil, err
	}
	scratch, removeScratch := access.makeScratch()
	if _, err := db.Query(ctx, access.statements(scratch)); err != nil {
		db.Close()
		removeScratch()
		return nil, nil, err
	}
	opts.Standalone = false
	opts.Allow = access.check
	opts.TempDir = scratch
	if scratch == "" {
		opts.NoTemp = errors.New("needs a temporary file, but enable_external_access is off and the host has no temp_directory")
	}
	set, release, err := engine.OpenIn(ctx, db, r.searchPath.findSources(names, access), opts)
	if err != nil {
		removeScratch()
		return nil, nil, err
	}
	return set, func() error {
		defer removeScratch()
		return release()
	}, nil
}

// withCatalog opens the source for the length of use.
func (s *sourceCall) withCatalog(ctx context.Context, use func(*discover.Catalog) error) error {
	rules, err := readRules(s.host, s.settings)
	if err != nil {
		return err
	}
	if state := s.options.State; state != "" {
		if err := rules.access.check(filepath.Join(state, "entry")); err != nil {
			return fmt.Errorf("the state in %s %w", state, err)
		}
	}
	config := engine.Config{
		Open:     s.open,
		Aside:    rules.asideReader(s.handed),
		Memos:    s.memos,
		Outputs:  s.outputs,
		Spelling: sqlSpelling(new(discover.KeyOptions), new(discover.InclusionOptions), new(discover.PathOptions)),
	}
	catalog, err := configured.Open(ctx, s.names, s.options, config)
	if err == nil {
		defer catalog.Close()
		err = cmp.Or(use(catalog), outOfMemory(configured.Engine(catalog).Unread()))
	}
	if failure, ok := errors.AsType[source.Failure](err); ok && s.options.Strict && !slices.Contains(s.names, failure.Path) {
		return fmt.Errorf("%w (%s reads the other files)", err, config.Spelling.Of("Strict", false))
	}
	return err
}

// withTables is withCatalog for work on the tables themselves.
func (s *sourceCall) withTables(ctx context.Context, use func(*source.Set) error) error {
	return s.withCatalog(ctx, func(catalog *discover.Catalog) error {
		set, err := configured.Engine(catalog).Tables(ctx)
		if err != nil {
			return err
		}
		return use(set)
	})
}

// outOfMemory finds a table that was left out for lack of memory, which is no fault of its file to be ignored.
func outOfMemory(unread []source.Failure) error {
	for _, failure := range unread {
		if strings.Contains(failure.Err.Error(), "Out of Memory Error") {
			return failure
		}
	}
	return nil
}

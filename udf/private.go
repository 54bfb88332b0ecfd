package udf

import (
	"context"
	"errors"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/capi"
	"github.com/gbkmv/gbkmv/internal/column"
	"github.com/gbkmv/gbkmv/internal/discovery"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// sourceParameters are the named parameters of every function that reads a source.
var sourceParameters = []capi.Field{field("ignore_errors", capi.Boolean)}

// A sourceCall is what a table function needs to read its source later, in a
// private database. A connection to the host's would keep its file locked.
type sourceCall struct {
	names    []string
	options  source.Options
	settings map[string]string
	memory   int64
}

// bindSource reads the call's first argument, its sourceParameters and the
// host's settings.
func bindSource(call *capi.Call) (*sourceCall, error) {
	s := &sourceCall{settings: map[string]string{}}
	if err := s.readNames(&call.Args[0]); err != nil {
		return nil, err
	}
	s.options.Strict = !named(call, "ignore_errors", false)
	if allowed, err := call.Host.Setting("enable_external_access"); err != nil || allowed != true {
		return nil, errors.Join(err, errors.New("cannot read files, because enable_external_access is off"))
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
			s.memory = size.Bytes(0) / 2
		} else {
			delete(s.settings, name) // unlimited
		}
	}
	return s, s.options.Check()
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
		if s.options.Names, err = texts(entries.Field(0)); err == nil {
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

// withTables opens the source for the length of use.
func (s *sourceCall) withTables(ctx context.Context, use func(*capi.Database, *source.Set) error) error {
	db, err := capi.Open(s.settings)
	if err != nil {
		return err
	}
	defer db.Close()
	set, err := source.Open(ctx, db, s.names, s.options)
	if err != nil {
		return err
	}
	defer set.Close()
	return use(db, set)
}

// withCatalog is withTables with every table profiled.
func (s *sourceCall) withCatalog(ctx context.Context, opts discovery.Options, use func(*discovery.Catalog) error) error {
	return s.withTables(ctx, func(_ *capi.Database, set *source.Set) error {
		opts.Threads, opts.Memory, opts.Strict = s.options.Threads, s.memory, s.options.Strict
		catalog, err := discovery.Profile(ctx, set.Tables, opts)
		if err != nil {
			return err
		}
		return use(catalog)
	})
}

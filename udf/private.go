package udf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// sourceParameters are the named parameters of every function that reads a source.
var sourceParameters = []capi.Field{
	field("ignore_errors", capi.Boolean), field("include", capi.Any), field("exclude", capi.Any),
	field("delimiter", capi.Varchar), field("quote", capi.Varchar), field("header", capi.Boolean), field("skip", capi.BigInt),
	field("encoding", capi.Varchar), field("nullstr", capi.Any), field("decimal_separator", capi.Varchar), field("date_order", capi.Varchar),
}

// sourceParameter spells an option of package source as its named parameter.
func sourceParameter(option string, values ...any) string {
	name := strings.NewReplacer("nulls", "nullstr", "decimal", "decimal_separator", "dateorder", "date_order").Replace(strings.ToLower(option))
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = fmt.Sprint(value)
		if text, ok := value.(string); ok {
			words[i] = source.QuoteString(text)
		}
	}
	return strings.TrimSuffix(name+" := "+strings.Join(words, " or "), " := ")
}

// A sourceCall is what a table function needs to read its source later, in a
// private database. A connection to the host's would keep its file locked.
type sourceCall struct {
	host     *capi.Host
	names    []string
	options  source.Options
	settings map[string]string
	memory   int64
}

// bindSource reads the call's first argument, its sourceParameters and the
// host's limits on threads and memory.
func bindSource(call *capi.Call) (*sourceCall, error) {
	s := &sourceCall{host: call.Host, settings: map[string]string{}}
	if err := errors.Join(s.readNames(&call.Args[0]), s.readOptions(call)); err != nil {
		return nil, err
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
	return s, s.options.Check(s.names)
}

func (s *sourceCall) readOptions(call *capi.Call) (err error) {
	o := &s.options
	o.Spelling = sourceParameter
	o.Strict = !named(call, "ignore_errors", false)
	o.Delimiter, o.Encoding = named(call, "delimiter", ""), named(call, "encoding", "")
	if o.Quote = named(call, "quote", ""); named(call, "quote", "unset") == "" {
		o.Quote = "none" // as in read_csv
	}
	o.Decimal, o.DateOrder = named(call, "decimal_separator", ""), named(call, "date_order", "")
	if _, ok := call.Named["header"]; ok {
		o.Header = fmt.Sprint(named(call, "header", true))
	}
	if _, ok := call.Named["skip"]; ok {
		o.Skip = new(int(named[int64](call, "skip", 0)))
	}
	for name, list := range map[string]*[]string{"include": &o.Include, "exclude": &o.Exclude, "nullstr": &o.Nulls} {
		v, ok := call.Named[name]
		if !ok {
			continue
		}
		if v.Type.Kind == column.List {
			v = v.Items(0)
		}
		if *list, err = texts(v); err != nil {
			return fmt.Errorf("%s must be text or a list of text", name)
		}
	}
	return nil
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
		if s.options.Names, err = texts(entries.Field(0)); err == nil && entries.Field(1).Type.Kind == column.Blob {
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
			s.names, s.options.Arrow = append(s.names, name), append(s.options.Arrow, append([]byte{}, blobs.Raw(i)...))
		}
	}
	if s.options.Names = s.names; len(s.names) == 0 {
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

// withTables opens the source for the length of use, under the file access that the host has at that time.
func (s *sourceCall) withTables(ctx context.Context, use func(*capi.Database, *source.Set) error) error {
	access, err := readAccess(s.host)
	if err != nil {
		return err
	}
	scratch, remove := access.makeScratch()
	defer remove()
	db, err := capi.Open(s.settings)
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.Query(ctx, access.statements(scratch)); err != nil {
		return err
	}
	opts := s.options
	opts.Allow, opts.TempDir = access.check, scratch
	if scratch == "" {
		opts.NoTemp = errors.New("needs a temporary file, but enable_external_access is off and the host has no temp_directory")
	}
	set, err := source.Open(ctx, db, s.names, opts)
	if err != nil {
		return s.advise(err)
	}
	defer set.Close()
	return use(db, set)
}

// advise puts the error of a source in SQL's terms.
func (s *sourceCall) advise(err error) error {
	message := err.Error()
	if failure, ok := errors.AsType[source.Failure](err); ok && s.options.Strict && !slices.Contains(s.names, failure.Path) {
		message += " (ignore_errors := true reads the other files)"
	}
	return errors.New(message)
}

// withCatalog is withTables with every table profiled.
func (s *sourceCall) withCatalog(ctx context.Context, opts discover.Options, use func(*discover.Catalog) error) error {
	return s.withTables(ctx, func(_ *capi.Database, set *source.Set) error {
		opts.Threads, opts.Memory, opts.Strict = s.options.Threads, s.memory, s.options.Strict
		catalog, err := discover.Profile(ctx, set.Tables, opts)
		if err != nil {
			return s.advise(err)
		}
		if len(catalog.Tables) == 0 && len(catalog.Failed) > 0 {
			return fmt.Errorf("no table could be read: %w", catalog.Failed[0])
		}
		return use(catalog)
	})
}

package udf

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/duckdb/rounds"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// This file runs package discover on the tables of the caller's own connection, which package rounds scans.

var (
	callersInclusions = newCallerJob("inclusions", findingInclusions, "min_distinct")
	callersKeys       = newCallerJob("foreign_keys", findingKeys, "runners_up")
)

var callerFunctions = []function{
	callersInclusions.function("FROM query(gbkmv_inclusions_sql(['orders', 'customers'], 0.95))"),
	callersKeys.function("FROM query(gbkmv_foreign_keys_sql(['orders', 'customers']))"),
}

func init() {
	capi.Provide(rounds.Functions(callersInclusions.rounds, callersKeys.rounds, callersTables.rounds, callersContext.rounds, callersCheck.rounds, callersMatch))
}

const (
	// scansAtOnce lets the scans of many tables share a round, which has a cost for every table that it passes over.
	scansAtOnce = 64
	// mostMemory bounds the exact sets. They are beside the host's own memory, which may fill its limit with cached blocks.
	mostMemory = 512 << 20
)

// callerOptions are those that every job on the caller's tables has, beside its own.
type callerOptions struct {
	Include  []string `option:"include"`
	Exclude  []string `option:"exclude"`
	Warnings bool     `option:"warnings"`
	NoValues bool     `option:"no_values"`
}

// A callerJob is a job that the caller's statement runs.
type callerJob[O, R any] struct {
	job[O, R]
	rounds     *rounds.Job
	positional []string // the options that may follow the names
}

func newCallerJob[O, R any](name string, j job[O, R], secondOption string) *callerJob[O, R] {
	c := &callerJob[O, R]{job: j, positional: []string{"threshold", secondOption}}
	columns := append(resultFields(c.widestResult().Columns), field("warning", capi.Varchar))
	c.rounds = &rounds.Job{Name: name, Columns: columns, Bind: c.bind}
	return c
}

// widestResult has every column that some options give. The statement picks those that its own options give.
func (c *callerJob[O, R]) widestResult() *frontend.Result[R] {
	var opts O
	for _, o := range frontend.Options(&opts) {
		if o.Value.Kind() == reflect.Bool {
			o.Value.SetBool(true)
		}
	}
	return c.result(opts)
}

func (c *callerJob[O, R]) function(example string) function {
	name, names := "gbkmv_"+c.rounds.Name+"_sql", capi.ListOf(capi.Varchar)
	return function{
		Function: &capi.Scalar{
			Name: name, Overloads: [][]*capi.Type{{names}, {names, capi.Any}, {names, capi.Any, capi.Any}},
			Result: capi.Varchar, Row: c.statement, TakesNull: true,
		},
		usage: fmt.Sprintf("%s(names [, %s [, %s]])", name, c.positional[0], c.positional[1]),
		description: "A query for the rows of gbkmv_" + c.rounds.Name + " on the named tables, views or data frames. query() runs it " +
			"in the caller's own connection, which reads them in place. The options go by position, or by name in one " +
			"struct: " + strings.Join(c.optionNames(), ", ") + ".",
		example: example,
	}
}

func (c *callerJob[O, R]) optionNames() []string { return parameterNames(new(O), new(callerOptions)) }

func parameterNames(structs ...any) (names []string) {
	for _, parameter := range parameters(structs...) {
		names = append(names, parameter.Name)
	}
	return names
}

// namedOptions takes the arguments that follow the names. A scalar function cannot have named parameters.
func (c *callerJob[O, R]) namedOptions(args []column.Vector, row int) (map[string]column.Vector, error) {
	named := map[string]column.Vector{}
	for i := range args {
		switch arg := args[i].Slice(row, row+1); {
		case arg.IsNull(0): // which leaves the default
		case arg.Type.Kind != column.Struct:
			named[c.positional[i]] = arg
		default:
			maps.Copy(named, structFields(arg))
		}
	}
	return named, refuseUnknown(named, c.optionNames())
}

func refuseUnknown(named map[string]column.Vector, known []string) error {
	for name := range named {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no option %q%s", name, message.Hint(name, known))
		}
	}
	return nil
}

// structFields returns the fields of a struct of one row that are not NULL.
func structFields(v column.Vector) map[string]column.Vector {
	fields := map[string]column.Vector{}
	for i, f := range v.Type.Fields {
		if value := v.Field(i); !value.IsNull(0) {
			fields[strings.ToLower(f.Name)] = value
		}
	}
	return fields
}

// statement writes the query. It carries the names and the options as constants, for bind to read.
func (c *callerJob[O, R]) statement(_ *capi.Batch, args []column.Vector, row int) (any, error) {
	given, err := listedNames(&args[0], row)
	if err != nil {
		return nil, err
	}
	tables, err := parseTableNames(given)
	if err != nil {
		return nil, err
	}
	named, err := c.namedOptions(args[1:], row)
	if err != nil {
		return nil, err
	}
	var opts O
	var shared callerOptions
	if err := errors.Join(readOptions(named, &opts), readOptions(named, &shared)); err != nil {
		return nil, err
	}
	constants := []string{"'tables': " + quote.List(given)}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		constants = append(constants, quote.String(name)+": "+optionConstant(named[name]))
	}
	handed, err := handOver(&opts)
	if err != nil {
		return nil, err
	}
	constants = append(constants, handed...)
	columns := c.result(opts).Names()
	if shared.Warnings {
		columns = append(columns, "warning")
	}
	froms := make([]string, len(tables))
	for i, t := range tables {
		froms[i] = t.from
	}
	return c.rounds.Statement(froms, "{"+strings.Join(constants, ", ")+"}", columns), nil
}

// listedNames refuses an empty list, and the NULL that list() gives for no rows.
func listedNames(list *column.Vector, row int) ([]string, error) {
	if list.IsNull(row) || list.Items(row).Len == 0 {
		return nil, errors.New("the list of names is empty or NULL, and must have at least one table; SHOW TABLES lists only the current schema, and SHOW ALL TABLES every one")
	}
	names, err := texts(list.Items(row))
	if err != nil {
		return nil, errors.New("the names must be a list of at least one table, and no NULL")
	}
	return names, nil
}

// optionConstant spells a value that readOptions has accepted.
func optionConstant(v column.Vector) string {
	if v.Type.Kind != column.List {
		return quote.String(fmt.Sprint(v.Value(0)))
	}
	items, _ := texts(v.Items(0))
	return quote.List(items)
}

func (c *callerJob[O, R]) bind(host *capi.Host, arguments column.Vector) (rounds.Work, error) {
	named := structFields(arguments)
	list, ok := named["tables"]
	if !ok || list.Type.Kind != column.List {
		return nil, errors.New("the tables are not named")
	}
	given, namesErr := texts(list.Items(0))
	names, parseErr := parseTableNames(given)
	var opts O
	var shared callerOptions
	if err := errors.Join(namesErr, parseErr, readOptions(named, &opts), readOptions(named, &shared)); err != nil {
		return nil, err
	}
	files, err := readHanded(host, named, &opts)
	if err != nil {
		return nil, err
	}
	views := readViews(named)
	reading, err := hostLimits(host)
	reading.Include = shared.Include
	reading.Exclude = shared.Exclude
	reading.NoValues = shared.NoValues
	reading.Strict = true
	return func(ctx context.Context, tables []*rounds.Table, emit func([]any) error) error {
		width, reading := len(c.rounds.Columns), reading
		var warnings []string
		reading.OnWarning = func(w discover.Warning) { warnings = append(warnings, w.String()) }
		config := callerConfig(names, tables)
		config.Aside = files
		config.Views = views
		catalog, err := configured.Open(ctx, given, reading, config)
		if err != nil {
			return err
		}
		defer catalog.Close()
		err = c.run(ctx, catalog, opts, c.widestResult(), func(row []any) error {
			return emit(append(append(make([]any, 0, width), row...), nil))
		})
		for i := 0; shared.Warnings && err == nil && i < len(warnings); i++ {
			err = emit(append(make([]any, width-1, width), warnings[i]))
		}
		return err
	}, err
}

// hostLimits gives the host's threads and memory limit as options.
func hostLimits(host *capi.Host) (opts discover.Options, err error) {
	threads, threadsErr := hostThreads(host)
	opts.Threads = threads
	limit, limitErr := host.Setting("memory_limit")
	if size, err := sketchcore.ParseBudget(fmt.Sprint(limit)); err == nil { // else unlimited
		opts.MemoryLimit = fmt.Sprint(max(size.Bytes(0), 1e6), "B")
	}
	return opts, errors.Join(threadsErr, limitErr)
}

// callerConfig has discover take the caller's tables for its sources.
func callerConfig(names []tableName, tables []*rounds.Table) engine.Config {
	return engine.Config{
		Spelling: sqlSpelling(new(discover.KeyOptions), new(discover.InclusionOptions)),
		Open: func(ctx context.Context, _ []string, opts source.Options) (*source.Set, func() error, error) {
			supplied := make([]source.SuppliedTable, len(tables))
			for i, t := range tables {
				t.Name = names[i].from
				supplied[i] = source.SuppliedTable{Names: names[i].spellings, From: names[i].from, Scan: t.Scan}
				for _, c := range t.Columns {
					supplied[i].Columns = append(supplied[i].Columns, source.SuppliedColumn{Name: c.Name, Type: withoutEnums(c.Type)})
				}
			}
			set, err := source.Supplied(ctx, supplied, opts)
			if err != nil {
				return nil, nil, err
			}
			return set, set.Close, nil
		},
		ScansAtOnce: scansAtOnce,
		MostMemory:  mostMemory,
	}
}

// enumOrName matches an ENUM in a type's name, or else a field's quoted name, which may look like one.
var enumOrName = regexp.MustCompile(`ENUM\((?:'[^']*'|, )*\)|"[^"]*"`)

// withoutEnums calls an ENUM text, as a file would. A key's type counts as evidence.
func withoutEnums(typeName string) string {
	return enumOrName.ReplaceAllStringFunc(typeName, func(match string) string {
		if match[0] == '"' {
			return match
		}
		return "VARCHAR"
	})
}

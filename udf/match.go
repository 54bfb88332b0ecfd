package udf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/duckdb/rounds"
	"github.com/gbkmv/gbkmv/internal/match"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var matchFunctions = []function{
	{
		Function: &capi.Table{
			Name: "gbkmv_match", Parameters: []*capi.Type{capi.Any, capi.Any}, Bind: bindMatch,
			Named: parameters(new(match.Options), new(discover.Options)),
		},
		usage: usage("gbkmv_match", "queries, records", new(match.Options)),
		description: "For each row of one file, the rows of another whose text or list is most like its own. Each is FILE or " +
			"FILE:COLUMN. The columns are query_key, key, score and containment.",
		example: "FROM gbkmv_match('exports/customers.parquet:name', 'exports/customers.parquet:name', key := 'id')",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_match_sql", Overloads: optional([]*capi.Type{capi.Varchar, capi.Varchar}, capi.Any),
			Result: capi.Varchar, Row: matchStatement, TakesNull: true,
		},
		usage: "gbkmv_match_sql(queries, records [, options])",
		description: "A query for the rows of gbkmv_match on the caller's own tables, views or data frames, each TABLE or " +
			"TABLE:COLUMN. The options go by name in one struct.",
		example: "FROM query(gbkmv_match_sql('customers:name', 'customers:name', {key: 'id', top: 2}))",
	},
}

func matchSpelling() message.Spelling { return sqlSpelling(new(match.Options)) }

func readMatchOptions(named map[string]column.Vector) (options match.Options, err error) {
	err = readOptions(named, &options)
	if err != nil {
		return options, err
	}
	return options, options.Check(matchSpelling())
}

func bindMatch(call *capi.Call) (*capi.Rows, error) {
	options, err := readMatchOptions(call.Named)
	if err != nil {
		return nil, err
	}
	var sources [2]*sourceCall
	for i, chosen := range []*string{&options.QueryColumn, &options.RecordColumn} {
		s, err := bindSource(&capi.Call{Args: call.Args[i:], Named: call.Named, Host: call.Host})
		if err != nil {
			return nil, err
		}
		if len(s.names) == 1 && s.snapshots == nil && *chosen == "" {
			s.names[0], *chosen = source.CutColumn(s.names[0], mayStat(call.Host))
		}
		sources[i] = s
	}
	withJob := func(ctx context.Context, use func(*match.Job) error) error {
		err := sources[0].withTables(ctx, func(queries *source.Set) error {
			return sources[1].withTables(ctx, func(records *source.Set) error {
				job, err := match.NewJob(queries, records, options, matchSpelling())
				if err != nil {
					return err
				}
				return use(job)
			})
		})
		if isNoFile(err, slices.Concat(sources[0].names, sources[1].names)) {
			return hintAtCall(err, "gbkmv_match_sql("+quote.String(sources[0].names[0])+", "+quote.String(sources[1].names[0])+")")
		}
		return err
	}
	// Only the files can say what types their keys have.
	declared := match.Columns("BIGINT", "BIGINT")
	if options.Key+options.QueryKey+options.RecordKey != "" {
		err = withJob(context.Background(), func(job *match.Job) error { declared = job.Columns(); return nil })
	}
	fields := make([]capi.Field, len(declared))
	for i, c := range declared {
		fields[i] = field(c.Name, cmp.Or(capi.TypeNamed(c.Type), capi.Varchar))
	}
	return &capi.Rows{Columns: fields, Run: func(ctx context.Context, emit func(...any) error) error {
		return withJob(ctx, func(job *match.Job) error {
			if !slices.Equal(job.Columns(), declared) {
				return errors.New("the type of the keys has changed since the statement was prepared; prepare it again")
			}
			return job.Run(ctx, sources[0].options.Threads, func(p match.Pair) error {
				return emit(new(p.Query.Vector()), new(p.Record.Vector()), p.Score, p.Containment)
			})
		})
	}}, err
}

// mayStat is os.Stat for the paths that the host may read.
func mayStat(host *capi.Host) func(string) (os.FileInfo, error) {
	return func(path string) (os.FileInfo, error) {
		access, err := readAccess(host)
		if err == nil {
			err = access.check(path)
		}
		if err != nil {
			return nil, err
		}
		return os.Stat(path)
	}
}

// callersMatch gives the keys as text, and its statement casts them back.
var callersMatch = &rounds.Job{Name: "match", Columns: resultFields(match.Columns("VARCHAR", "VARCHAR")), ReadsOnce: true, Bind: bindCallersMatch}

// rowNumber is the key that the statement adds to a table that has none, since a scan's rows come in no order.
const rowNumber = "__gbkmv_row"

// matchStatement writes the query. It carries the options and the tables' names as constants, for bindCallersMatch to read.
func matchStatement(_ *capi.Batch, args []column.Vector, row int) (any, error) {
	named := map[string]column.Vector{}
	if len(args) > 2 && !args[2].IsNull(row) {
		if args[2].Type.Kind != column.Struct {
			return nil, errors.New("the options must be a struct, such as {key: 'id', top: 3}")
		}
		named = structFields(args[2].Slice(row, row+1))
	}
	err := refuseUnknown(named, parameterNames(new(match.Options)))
	if err != nil {
		return nil, err
	}
	options, err := readMatchOptions(named)
	if err != nil {
		return nil, err
	}
	constants := map[string]string{}
	for name, value := range named {
		constants[name] = optionConstant(value)
	}
	var froms, keys []string
	for i, side := range []string{"query", "record"} {
		if args[i].IsNull(row) {
			return nil, errors.New("a table's name is NULL")
		}
		given, choice := args[i].Text(row), options.Choices()[i]
		if !strings.HasSuffix(given, `"`) && []string{options.QueryColumn, options.RecordColumn}[i] == "" {
			table, chosen := source.CutColumn(given, nil)
			given, choice.Column = table, cmp.Or(chosen, choice.Column)
		}
		name, err := parseTableName(given)
		if err != nil {
			return nil, err
		}
		from := name.from
		if choice.Key == "" {
			from, choice.Key = "(SELECT *, row_number() OVER () AS "+rowNumber+" FROM "+from+")", rowNumber
		}
		constants[side+"_table"], constants[side+"_column"], constants[side+"_key"] = quote.String(name.from), quote.String(choice.Column), quote.String(choice.Key)
		froms, keys = append(froms, from), append(keys, "(SELECT "+quote.Name(choice.Key)+" FROM "+from+" LIMIT 0)")
	}
	var arguments []string
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		arguments = append(arguments, quote.String(name)+": "+constants[name])
	}
	pairs := callersMatch.Statement(froms, "{"+strings.Join(arguments, ", ")+"}", []string{"query_key", "key", "score", "containment"})
	return fmt.Sprintf("SELECT cast_to_type(query_key, %s) AS query_key, cast_to_type(key, %s) AS key, score, containment FROM (%s) "+
		"ORDER BY 1, 3 DESC, 2", keys[0], keys[1], pairs), nil
}

func bindCallersMatch(host *capi.Host, arguments column.Vector) (rounds.Work, error) {
	named := structFields(arguments)
	options, err := readMatchOptions(named)
	if err != nil {
		return nil, err
	}
	var names []tableName
	for _, side := range []string{"query_table", "record_table"} {
		name, ok := named[side]
		if !ok {
			return nil, errors.New("the tables are not named")
		}
		names = append(names, tableName{from: name.Text(0), spellings: []string{name.Text(0)}})
	}
	threads, err := hostThreads(host)
	return func(ctx context.Context, tables []*rounds.Table, emit func([]any) error) error {
		var sets [2]*source.Set
		for i := range sets {
			set, release, err := callerConfig(names[i:][:1], tables[i:][:1]).Open(ctx, nil, source.Options{Strict: true})
			if err != nil {
				return err
			}
			defer release() //nolint:errcheck // it holds no file
			sets[i] = set
		}
		job, err := match.NewJob(sets[0], sets[1], options, matchSpelling())
		if err != nil {
			return err
		}
		return job.Run(ctx, threads, func(p match.Pair) error {
			return emit([]any{p.Query.String(), p.Record.String(), p.Score, p.Containment})
		})
	}, err
}

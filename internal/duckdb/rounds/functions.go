package rounds

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Job is work on the caller's tables that yields rows.
type Job struct {
	// Name is a plain lower-case word.
	Name    string
	Columns []capi.Field
	// ReadsOnce says that the work scans all its tables once and together, for which a statement that is quicker to plan will do.
	ReadsOnce bool
	// Bind reads the arguments that Statement was given, which last until it returns.
	Bind func(host *capi.Host, arguments column.Vector) (Work, error)
}

// Work is one execution of a job. Its context ends with the statement. emit takes a cell for each of the job's
// columns, and keeps the slice.
type Work func(ctx context.Context, tables []*Table, emit func(row []any) error) error

func (j *Job) rowsFunction() string { return "__gbkmv_rows_of_" + j.Name }

var errNotForUsers = errors.New("this function is only for the statements that gbkmv writes")

// Functions returns what the jobs' statements call. The first gives the number of a run, which the others take.
func Functions(jobs ...*Job) []capi.Function {
	round := capi.StructOf(
		capi.Field{Name: "run", Type: capi.BigInt}, capi.Field{Name: "number", Type: capi.BigInt}, capi.Field{Name: "is_last", Type: capi.Boolean})
	functions := []capi.Function{
		&capi.SessionScalar{
			Name: "__gbkmv_start", Overloads: [][]*capi.Type{{capi.Varchar, capi.Any, capi.Any}}, Result: capi.BigInt,
			Begin: func(host *capi.Host) (capi.Session, error) {
				return &startSession{host, jobs}, nil
			},
		},
		runFunction("__gbkmv_next", round, nil, func(r *run, _ []column.Vector) (any, error) {
			number, isLast, err := r.beginRound()
			return []any{r.id, number, isLast}, err
		}),
		runFunction("__gbkmv_wants", capi.Boolean, []*capi.Type{capi.ListOf(capi.BigInt)}, func(r *run, args []column.Vector) (any, error) {
			if args[0].IsNull(0) {
				return nil, errNotForUsers
			}
			readings := args[0].Items(0)
			for i := range readings.Len {
				scans, err := r.scansOf(int(readings.Int(i)))
				if len(scans) > 0 || err != nil {
					return true, err
				}
			}
			return false, nil
		}),
		runFunction("__gbkmv_feed", capi.Boolean, []*capi.Type{capi.BigInt, capi.Any}, func(r *run, args []column.Vector) (any, error) {
			scans, err := r.scansOf(int(args[0].Int(0)))
			for _, s := range scans {
				s.feed(&args[1])
			}
			return false, err
		}),
		runFunction("__gbkmv_wait", capi.Boolean, []*capi.Type{capi.BigInt}, func(r *run, _ []column.Vector) (any, error) {
			r.endRound()
			r.wait()
			return r.timeUntilReady() <= 0, nil
		}),
	}
	for _, job := range jobs {
		functions = append(functions, &capi.SessionScalar{
			Name: job.rowsFunction(), Overloads: [][]*capi.Type{{capi.BigInt, capi.BigInt}}, Result: capi.ListOf(capi.StructOf(job.Columns...)),
			Begin: func(*capi.Host) (capi.Session, error) { return new(rowsSession), nil },
		})
	}
	return functions
}

// A startSession starts a run, which lasts at most as long as the statement's plan.
type startSession struct {
	host *capi.Host
	jobs []*Job
}

func (s *startSession) Chunk(args []column.Vector, set func(int, any)) error {
	at := slices.IndexFunc(s.jobs, func(j *Job) bool { return args[0].Len == 1 && j.Name == args[0].Value(0) })
	if at < 0 || args[2].Type.Kind != column.List || args[2].IsNull(0) {
		return errNotForUsers
	}
	work, err := s.jobs[at].Bind(s.host, args[1])
	if err == nil {
		tables := readTables(args[2].Items(0))
		set(0, start(s.host.Prepared(), work, tables, s.jobs[at].isLean(len(tables))).id)
	}
	return err
}

func (*startSession) Close() {}

// readTables reads the rows of the descriptions, which come in any order.
func readTables(list column.Vector) (tables []*Table) {
	numbers, places, names, types := list.Field(0), list.Field(1), list.Field(2), list.Field(3)
	order := make([]int, list.Len)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(numbers.Int(a), numbers.Int(b)), cmp.Compare(places.Int(a), places.Int(b)))
	})
	for _, i := range order {
		if int(numbers.Int(i)) == len(tables) {
			tables = append(tables, &Table{number: len(tables)})
		}
		t := tables[numbers.Int(i)]
		if places.Int(i) == 0 {
			t.hasRows = true
		} else {
			t.Columns = append(t.Columns, Column{names.Text(i), types.Text(i)})
		}
	}
	return tables
}

// A rowsSession lists the result rows of each round. It is in the pipeline that drives the rounds, so DuckDB closes it
// when the execution has ended, in whatever way, and that ends the run.
type rowsSession struct{ runs sync.Map }

func (s *rowsSession) Chunk(args []column.Vector, set func(int, any)) error {
	for row := range args[0].Len {
		r, err := findRun(args[0].Int(row))
		if err != nil {
			return err
		}
		s.runs.Store(r, true)
		set(row, r.takePage(args[1].Int(row)))
	}
	return nil
}

func (s *rowsSession) Close() {
	for r := range s.runs.Range {
		r.(*run).stop()
	}
}

// A chunkSession is a function that keeps nothing between chunks.
type chunkSession func(args []column.Vector, set func(row int, value any)) error

func (s chunkSession) Chunk(args []column.Vector, set func(int, any)) error { return s(args, set) }
func (chunkSession) Close()                                                 {}

// runFunction declares a function that is called once for a chunk, all of whose rows name the same run. args are the
// arguments after that one.
func runFunction(name string, result *capi.Type, parameters []*capi.Type, call func(r *run, args []column.Vector) (any, error)) capi.Function {
	var chunk chunkSession = func(args []column.Vector, set func(int, any)) error {
		if args[0].Len == 0 || args[0].IsNull(0) {
			set(capi.AllRows, nil)
			return nil
		}
		r, err := findRun(args[0].Int(0))
		if err != nil {
			return err
		}
		value, err := call(r, args[1:])
		if err == nil {
			set(capi.AllRows, value)
		}
		return err
	}
	return &capi.SessionScalar{
		Name: name, Overloads: [][]*capi.Type{append([]*capi.Type{capi.BigInt}, parameters...)}, Result: result,
		Begin: func(*capi.Host) (capi.Session, error) { return chunk, nil },
	}
}

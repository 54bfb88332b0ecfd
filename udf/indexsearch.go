package udf

import (
	"cmp"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// searches is one execution of gbkmv_search or gbkmv_rank. It opens each index once.
type searches struct {
	answer  answerer
	files   *indexFiles
	named   sync.Map // the segments that each value of the first argument stands for
	threads int
	busy    atomic.Int64 // threads at work on a chunk, DuckDB's and ours
}

// An answerer gives the result for a row in which no argument is NULL.
type answerer func(s *searches, hasher *column.Hasher, args []column.Vector, row int) (any, error)

func hostThreads(host *capi.Host) (int, error) {
	setting, err := host.Setting("threads")
	threads, _ := setting.(int64)
	return int(threads), err
}

func beginSearches(host *capi.Host, answer answerer) (capi.Session, error) {
	threads, err := hostThreads(host)
	return &searches{answer: answer, files: newIndexFiles(host), threads: threads}, err
}

func (s *searches) Close() { s.files.close() }

// Chunk shares its rows with the threads that DuckDB leaves idle. DuckDB gives
// each of its own a whole row group, and the queries are seldom that many.
func (s *searches) Chunk(args []column.Vector, set func(int, any)) error {
	rows := args[0].Len
	results, written := make([]atomic.Pointer[any], rows), 0
	// Only this goroutine may write results. It does so between its searches, while the others go on.
	write := func() {
		for ; written < rows && results[written].Load() != nil; written++ {
			set(written, *results[written].Swap(nil))
		}
	}
	var next atomic.Int64
	work := func(between func()) error {
		defer s.busy.Add(-1)
		defer next.Store(int64(rows)) // after an error the others stop too
		var hasher column.Hasher
		for row := int(next.Add(1)) - 1; row < rows; row = int(next.Add(1)) - 1 {
			result, err := s.resultAt(&hasher, args, row)
			if err != nil {
				return err
			}
			results[row].Store(&result)
			between()
		}
		return nil
	}
	var helpers sync.WaitGroup
	errs := make([]error, max(1, min(rows, s.threads+1-int(s.busy.Add(1)))))
	for i := 1; i < len(errs); i++ {
		s.busy.Add(1)
		helpers.Go(func() { errs[i] = threads.Guard(func() error { return work(func() {}) }) })
	}
	errs[0] = threads.Guard(func() error { return work(write) })
	helpers.Wait()
	write()
	return cmp.Or(errs...)
}

func (s *searches) resultAt(hasher *column.Hasher, args []column.Vector, row int) (any, error) {
	for i := range args {
		if args[i].IsNull(row) {
			return nil, nil
		}
	}
	return s.answer(s, hasher, args, row)
}

func (s *searches) search(hasher *column.Hasher, args []column.Vector, row int) (any, error) {
	threshold, top := defaultThreshold, int64(0)
	if len(args) > 2 {
		threshold = args[2].Float(row)
	}
	hasTop := len(args) > 3 && args[3].Type.Kind == column.Integer
	if hasTop {
		top = args[3].Int(row)
	}
	options, err := searchOptions(threshold, top, hasTop)
	if err != nil {
		return nil, err
	}
	options.HighRecall = len(args) > 3 && args[len(args)-1].Value(row) == true
	query, segments, err := s.asked(hasher, args, row)
	if err != nil {
		return nil, err
	}
	matches, err := query.Search(segments, options)
	return matchColumns(matches), err
}

// asked reads the first two arguments.
func (s *searches) asked(hasher *column.Hasher, args []column.Vector, row int) (indexing.Query, index.Segments, error) {
	query, err := indexing.QueryAt(hasher, &args[1], row)
	if err != nil {
		return query, nil, err
	}
	segments, err := s.segments(&args[0], row)
	return query, segments, err
}

// segments returns the same files for the same argument, however their folder changes meanwhile.
func (s *searches) segments(v *column.Vector, row int) (index.Segments, error) {
	paths, err := indexPaths(v, row)
	if err != nil {
		return nil, err
	}
	name := strings.Join(paths, "\x00")
	known, ok := s.named.Load(name)
	if !ok {
		segments, err := s.files.openAll(paths, false)
		if err != nil {
			return nil, err
		}
		known, _ = s.named.LoadOrStore(name, segments)
	}
	segments, _ := known.(index.Segments)
	return segments, nil
}

func matchColumns(matches []index.Match) capi.Columns {
	n := len(matches)
	keys, sizes, exact := make([]string, n), make([]int64, n), make([]bool, n)
	containment, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, m := range matches {
		keys[i], containment[i], lower[i], upper[i], sizes[i], exact[i] = m.Key.String(), m.Containment, m.Lower, m.Upper, m.Size, m.Exact
	}
	return capi.Columns{Len: n, Fields: []any{keys, containment, lower, upper, sizes, exact}}
}

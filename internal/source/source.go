// Package source turns what a user names (files, folders, globs, standard input, databases) into tables.
//
// Open finds the files, reads each far enough to know its columns and their types, and joins the part files of
// one table. DuckDB reads Parquet and its own files. Formats that do not declare their types are read here, so
// that one set of rules decides what a cell means.
package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Database is a private DuckDB. It is safe for concurrent use, and cancelling a context interrupts the call.
type Database interface {
	Query(ctx context.Context, sql string) ([][]any, error)
}

// Options say how to read. The zero value detects everything and keeps every table and column.
type Options struct {
	// Include and Exclude are patterns of the form TABLE or TABLE.COLUMN, with * and ? as wildcards.
	Include, Exclude []string

	// Strict makes the first unreadable file an error of Open, in place of an entry in Set.Failed.
	Strict bool
	// Stdin is what the name "-" reads. Without it that name is refused.
	Stdin io.Reader
	// Threads bounds the goroutines that read; 0 is one for each CPU.
	Threads int
	// TempDir is where temporary files go; "" is the system's folder.
	TempDir string
	// Warn hears of each guess that could change a result. Calls do not overlap.
	Warn func(message string)
	// Progress hears how many of the files Open has read. Calls do not overlap.
	Progress func(done, total int)
}

// A Failure is a file or table that could not be read.
type Failure struct {
	Path string
	Err  error
}

func (f Failure) Error() string { return f.Path + ": " + f.Err.Error() }
func (f Failure) Unwrap() error { return f.Err }

// A Set is the tables of some sources, in the order named and by path within a folder.
type Set struct {
	Tables []*Table
	Failed []Failure

	db   Database
	opts Options
	temp tempFolder
	mu   sync.Mutex // serialises the callbacks in opts
}

// Open reads the sources that names lists. A name that matches nothing is an error, as is a set in which nothing
// can be read. The context governs the set until it is closed.
func Open(ctx context.Context, db Database, names []string, opts Options) (*Set, error) {
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	s := &Set{db: db, opts: opts, temp: tempFolder{parent: opts.TempDir}}
	if err := s.open(ctx, names); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close removes the set's temporary files. Its tables cannot be read afterwards.
func (s *Set) Close() error { return s.temp.remove() }

func (s *Set) open(ctx context.Context, names []string) error {
	if len(names) == 0 {
		return errors.New("no source given: name a file, a folder or a glob")
	}
	files, err := s.find(ctx, names)
	if err != nil {
		return err
	}
	if err := s.readAll(ctx, files); err != nil {
		return err
	}
	if s.Tables, err = s.joinParts(ctx, files); err != nil {
		return err
	}
	if len(s.Tables) == 0 && len(s.Failed) > 0 {
		return s.nothingRead()
	}
	nameTables(s.Tables)
	return nil
}

// readAll fills in the tables of each file, several files at a time.
func (s *Set) readAll(ctx context.Context, files []*file) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(s.opts.Threads)
	done := 0
	for _, f := range files {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			if err := s.read(groupCtx, f); err != nil {
				f.failed = append(f.failed, Failure{f.path, err})
			}
			if s.opts.Strict && len(f.failed) > 0 {
				return f.failed[0]
			}
			s.mu.Lock()
			defer s.mu.Unlock()
			if done++; s.opts.Progress != nil {
				s.opts.Progress(done, len(files))
			}
			return nil
		})
	}
	err := group.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	for _, f := range files {
		s.Failed = append(s.Failed, f.failed...)
	}
	return err
}

// read finds the tables of one file. A panic must not leave its goroutine, where it would kill the host.
func (s *Set) read(ctx context.Context, f *file) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the reader failed, so the file is probably damaged: %v", r)
		}
	}()
	reader := "read_csv"
	switch f.format {
	case parquetFormat:
		return s.readParquet(ctx, f, f.location)
	case jsonFormat:
		reader = "read_json"
	}
	t, err := s.describe(ctx, reader+"("+quotePaths(f.location)+", sample_size = -1, hive_partitioning = false)")
	if err == nil {
		f.add(t, "")
	}
	return err
}

// nothingRead lists the first few failures.
func (s *Set) nothingRead() error {
	const shown = 10
	if len(s.Failed) == 1 {
		return s.Failed[0]
	}
	errs := []error{fmt.Errorf("none of the %d files could be read", len(s.Failed))}
	for _, failure := range s.Failed[:min(shown, len(s.Failed))] {
		errs = append(errs, failure)
	}
	return errors.Join(errs...)
}

// fail records a failure, or returns it if the options are strict.
func (s *Set) fail(path string, err error) error {
	if s.opts.Strict {
		return Failure{path, err}
	}
	s.Failed = append(s.Failed, Failure{path, err})
	return nil
}

func (s *Set) warn(path, message string) {
	if s.opts.Warn != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.opts.Warn(path + ": " + message)
	}
}

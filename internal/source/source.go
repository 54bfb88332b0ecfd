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
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Database is a private DuckDB. It is safe for concurrent use, and cancelling a context interrupts the call.
type Database interface {
	Query(ctx context.Context, sql string) ([][]any, error)
	// Scan passes the rows of a query to sinks, one for each thread.
	Scan(ctx context.Context, sql string, newSink func() func(columns []column.Vector) error) error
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

	db       Database
	opts     Options
	parsing  parsing
	filter   *filter
	attached []string // the names of DuckDB files in db
	temp     tempFolder
	mu       sync.Mutex // serialises the callbacks in opts
}

// Open reads the sources that names lists. A name that matches nothing is an error, as is a set in which nothing
// can be read.
func Open(ctx context.Context, db Database, names []string, opts Options) (*Set, error) {
	if opts.Threads <= 0 {
		opts.Threads = threads.Count
	}
	parsing, err := opts.parse(names)
	if err != nil {
		return nil, err
	}
	s := &Set{db: db, opts: opts, parsing: parsing, temp: tempFolder{parent: opts.TempDir, refusal: opts.NoTemp}}
	s.filter = newFilter(opts.Include, opts.Exclude)
	if err := s.open(ctx, names); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close removes the set's temporary files and lets go of its databases. Its tables cannot be read afterwards.
func (s *Set) Close() error {
	errs := []error{s.temp.remove()}
	for _, name := range s.attached {
		_, err := s.db.Query(context.Background(), "DETACH "+name)
		errs = append(errs, err)
	}
	s.attached = nil
	return errors.Join(errs...)
}

func (s *Set) open(ctx context.Context, names []string) error {
	files, err := s.find(ctx, names)
	if err != nil {
		return err
	}
	files = s.filter.files(files)
	if err := s.readAll(ctx, files); err != nil {
		return err
	}
	if err := s.alignHeaders(ctx, files); err != nil {
		return err
	}
	for _, f := range files {
		s.Failed = append(s.Failed, f.failed...)
		for _, note := range f.notes {
			s.warn(f.path, note.Kind, note.Text)
		}
	}
	if s.Tables, err = s.joinParts(ctx, files); err != nil {
		return err
	}
	if len(s.Tables) == 0 && len(s.Failed) > 0 {
		return s.nothingRead()
	}
	if err := s.applyFilter(); err != nil {
		return err
	}
	if len(s.Tables) == 0 {
		return errors.New("the sources hold no table, or none that is included")
	}
	given := map[string]bool{}
	for _, t := range s.Tables {
		key := strings.ToLower(t.label.given)
		if given[key] {
			return fmt.Errorf("the name %q stands for more than one table", t.label.given)
		}
		given[key] = key != ""
	}
	nameTables(s.Tables)
	for _, t := range s.Tables {
		t.noteLongDecimals(ctx)
		for _, c := range t.Columns {
			if c.note.Text != "" {
				s.warn(t.place(), c.note.Kind, fmt.Sprintf("column %q %s", c.Name, c.note.Text))
			}
		}
	}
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
				f.failed = append(f.failed, Failure{f.path, redactError(err, f.location)})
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
	return err
}

// nothingRead lists the first few failures.
func (s *Set) nothingRead() error {
	const shown = 10
	if len(s.Failed) == 1 {
		return s.Failed[0]
	}
	errs := []error{fmt.Errorf("none of the %d files and tables could be read", len(s.Failed))}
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

func (s *Set) warn(path string, kind grid.NoteKind, text string) {
	if s.opts.Warn != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.opts.Warn(path, string(kind), text)
	}
}

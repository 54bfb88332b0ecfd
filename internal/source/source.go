// Package source turns what a user names (files, folders, globs, standard input, databases) into tables.
//
// Open has package locate find the files, and a driver read each far enough to know its columns and their types. It
// then joins the part files of one table, drops what is not wanted, and names the rest. DuckDB reads Parquet and its
// own files. Formats that do not declare their types go through package grid, so that one set of rules decides what
// a cell means.
package source

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/csv"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// Database is a private DuckDB. It is safe for concurrent use, and cancelling a context interrupts the call.
type Database = locate.Database

// A Failure is a file or table that could not be read.
type Failure = locate.Failure

// A Set is the tables of some sources, in the order named and by path within a folder.
type Set struct {
	Tables []*Table
	Failed []Failure

	opts    Options
	session *driver.Session
	filter  *filter
	mu      sync.Mutex // serialises the callbacks in opts
}

// Open reads the sources that names lists. A name that matches nothing is an error, as is a set in which nothing
// can be read.
func Open(ctx context.Context, db Database, names []string, opts Options) (*Set, error) {
	if err := opts.checkSources(names); err != nil {
		return nil, err
	}
	s, err := newSet(db, opts)
	if err != nil {
		return nil, err
	}
	if err := s.open(ctx, names); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func newSet(db Database, opts Options) (*Set, error) {
	if opts.Threads <= 0 {
		opts.Threads = threads.Count
	}
	if opts.Allow == nil {
		opts.Allow = func(string) error { return nil }
	}
	session, err := opts.session()
	if err != nil {
		return nil, err
	}
	session.DB = db
	return &Set{opts: opts, session: session, filter: newFilter(opts.Include, opts.Exclude)}, nil
}

// Close removes the set's temporary files and lets go of its databases. Its tables cannot be read afterwards.
func (s *Set) Close() error { return s.session.Close() }

func (s *Set) open(ctx context.Context, names []string) error {
	inputs, err := s.find(ctx, names)
	if err != nil {
		return err
	}
	inputs = s.chooseInputs(inputs)
	if err := s.readAll(ctx, inputs); err != nil {
		return err
	}
	if err := csv.AlignHeaders(ctx, inputs); err != nil {
		return err
	}
	for _, in := range inputs {
		if s.opts.Strict && len(in.Failed) > 0 {
			return in.Failed[0]
		}
		s.Failed = append(s.Failed, in.Failed...)
		for _, note := range in.Notes {
			s.warn(in.Path, note.Kind, note.Text)
		}
	}
	s.Tables, err = s.joinParts(ctx, inputs)
	if err != nil {
		return err
	}
	if len(s.Tables) == 0 && len(s.Failed) > 0 {
		return s.nothingRead()
	}
	return s.settleTables(ctx)
}

func (s *Set) find(ctx context.Context, names []string) (inputs []*driver.Input, err error) {
	var files []*locate.File
	if s.opts.Arrow == nil {
		files, err = locate.Find(ctx, names, locate.Options{
			DB: s.session.DB, Allow: s.opts.Allow, Fail: s.fail, Warn: s.warn,
			Repeats: s.opts.Names != nil, Stdin: s.opts.Stdin != nil, URLs: s.opts.Standalone,
		})
	}
	for i, content := range s.opts.Arrow {
		files = append(files, &locate.File{
			Path: names[i], Source: i, Named: true, Claimed: true, Format: formatOf(".arrows"), Content: content, Size: int64(len(content)),
		})
	}
	for _, file := range files {
		in := &driver.Input{File: file, Session: s.session}
		in.Choose = func(entries []driver.Entry) []driver.Entry { return s.chooseEntries(in, entries) }
		inputs = append(inputs, in)
	}
	return inputs, err
}

// readAll fills in the tables of each source, several at a time.
func (s *Set) readAll(ctx context.Context, inputs []*driver.Input) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(s.opts.Threads)
	done := 0
	for _, in := range inputs {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			if err := read(groupCtx, in); err != nil {
				in.Failed = append(in.Failed, Failure{Path: in.Path, Err: locate.RedactError(err, in.Location)})
			}
			if s.opts.Strict && len(in.Failed) > 0 {
				return in.Failed[0]
			}
			s.mu.Lock()
			defer s.mu.Unlock()
			done++
			if s.opts.Progress != nil {
				s.opts.Progress(done, len(inputs))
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

// newTable gives a driver's table its place in the set.
func (s *Set) newTable(in *driver.Input, content *driver.Table) *Table {
	if s.opts.Origins != nil && s.opts.Origins[in.Source] != "" {
		content.Origin = s.opts.Origins[in.Source]
	}
	l := s.labelOf(in, content.Entry)
	l.namedForFile = content.NamedForFile
	return &Table{Path: in.Path, Columns: slices.Clone(content.Columns), Bytes: content.Bytes, set: s, input: in, content: content, label: l}
}

// settleTables drops the tables and columns that are not wanted, names the rest, and tells of their close calls.
func (s *Set) settleTables(ctx context.Context) error {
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
	resolveKeys(s.Tables)
	for _, t := range s.Tables {
		if t.content.Inspect != nil {
			t.content.Inspect(ctx, t.Columns)
		}
		for _, c := range t.Columns {
			if c.Note.Text != "" {
				s.warn(t.place(), c.Note.Kind, fmt.Sprintf("column %q %s", c.Name, c.Note.Text))
			}
		}
	}
	return nil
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
	failure := Failure{Path: path, Err: err}
	if s.opts.Strict {
		return failure
	}
	s.Failed = append(s.Failed, failure)
	return nil
}

func (s *Set) warn(path string, kind grid.NoteKind, text string) {
	if s.opts.Warn != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.opts.Warn(path, string(kind), text)
	}
}

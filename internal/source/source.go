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

	opts     Options
	session  *driver.Session
	filter   *filter
	recalled recollection
	mu       sync.Mutex // serialises the callbacks in opts, and guards unscanned

	guessed   []*Table        // those that Open left provisional
	unscanned map[*Table]bool // those of them whose first scan has not ended
}

// Open reads the sources that names lists. A name that matches nothing is an error, as is a set in which nothing
// can be read.
func Open(ctx context.Context, db Database, names []string, opts Options) (*Set, error) {
	if err := opts.checkSources(names); err != nil {
		return nil, err
	}
	s, err := newSet(opts)
	if err != nil {
		return nil, err
	}
	if err := s.open(ctx, db, names); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func newSet(opts Options) (*Set, error) {
	if opts.Threads <= 0 {
		opts.Threads = threads.Count
	}
	if opts.Allow == nil {
		opts.Allow = func(string) error { return nil }
	}
	opts.Outputs = slices.Concat(opts.Outputs, guarded)
	session, err := opts.session()
	if err != nil {
		return nil, err
	}
	return &Set{opts: opts, session: session, filter: newFilter(opts.Include, opts.Exclude), unscanned: map[*Table]bool{}}, nil
}

// Close removes the set's temporary files and lets go of its databases. Its tables cannot be read afterwards.
func (s *Set) Close() error { return s.session.Close() }

func (s *Set) open(ctx context.Context, db Database, names []string) error {
	if err := s.prepare(ctx, db); err != nil {
		return err
	}
	files, err := s.find(ctx, names)
	if err != nil {
		return err
	}
	if err := refuseOutputs(s.opts.Outputs, files); err != nil {
		return err
	}
	inputs := s.recollect(s.withoutResults(s.inputsOf(files)))
	if err := s.readAll(ctx, inputs); err != nil {
		return err
	}
	inputs, err = s.readMembers(ctx, inputs)
	if err != nil {
		return err
	}
	inputs = withoutOwned(inputs)
	if err := csv.AlignHeaders(ctx, s.recalled.alignable(inputs)); err != nil {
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
	s.memorize(inputs)
	if len(s.Tables) == 0 && len(s.Failed) > 0 {
		return s.nothingRead()
	}
	return s.selectAndName(ctx)
}

// newTable gives a driver's table its place in the set.
func (s *Set) newTable(in *driver.Input, content *driver.Table) *Table {
	l := s.labelOf(in, content.Entry)
	l.namedForFile = content.NamedForFile
	t := &Table{
		Path: in.Path, Columns: slices.Clone(content.Columns), Bytes: content.Bytes,
		set: s, input: in, content: content, memo: memo{Unit: unitOf(in)}, label: l,
		givenOrigin: ofSource(s.opts.Origins, in.File),
	}
	t.isProvisional.Store(content.IsProvisional())
	return t
}

// selectAndName drops the tables and columns that are not wanted, names the rest, and tells of their close calls.
func (s *Set) selectAndName(ctx context.Context) error {
	if err := s.applyFilter(); err != nil {
		return err
	}
	if err := s.dropUnreadableColumns(); err != nil {
		return err
	}
	if len(s.Tables) == 0 && len(s.Failed) > 0 && len(s.opts.Include) == 0 {
		return s.nothingRead()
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
	s.countUnits()
	resolveKeys(s.Tables)
	for _, t := range s.Tables {
		if t.IsProvisional() {
			s.guessed, s.unscanned[t] = append(s.guessed, t), true
			continue
		}
		if t.content.Inspect != nil {
			t.content.Inspect(ctx, t.Columns)
		}
		t.warnOfColumns()
	}
	return nil
}

// dropUnreadableColumns reports each column that is wanted and cannot be read, and keeps the rest of its table.
func (s *Set) dropUnreadableColumns() error {
	for _, t := range s.Tables {
		for _, c := range t.Columns {
			if c.Unreadable == nil {
				continue
			}
			if err := s.fail(t.place(), fmt.Errorf("column %q: %w; leave it out with %s", c.Name, c.Unreadable, s.opts.Spelling.Of("Exclude"))); err != nil {
				return err
			}
		}
		t.Columns = slices.DeleteFunc(t.Columns, func(c Column) bool { return c.Unreadable != nil })
	}
	s.Tables = slices.DeleteFunc(s.Tables, func(t *Table) bool { return len(t.Columns) == 0 && !t.IsUnchanged })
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

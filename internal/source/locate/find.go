package locate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// Options say where Find may look, and whom it tells of what it meets.
type Options struct {
	// DB lists remote folders.
	DB Database
	// Allow is asked before any file or folder is looked at, and refuses it by returning an error.
	Allow func(path string) error
	// Fail hears of what cannot be looked at, and stops the search by returning an error.
	Fail func(path string, err error) error
	Warn func(path string, kind grid.NoteKind, text string)
	// IsTable, if set, looks into a file whose extension does not say whether it is one.
	IsTable func(ctx context.Context, path string) bool
	// Repeats lets two names yield the same file.
	Repeats bool
	// Stdin and URLs say whether "-" and URLs may be named.
	Stdin, URLs bool
}

// A finder collects the files that the user's names stand for.
type finder struct {
	Options
	files   []*File
	seen    map[string]bool    // files, by location
	failed  map[string]bool    // by path
	source  int                // the position of the current name
	matches int                // files met, with repeats and failures
	claims  map[string]*Format // by local folder
	unknown []string           // files that were passed over and could well be tables
}

func newFinder(opts Options) *finder {
	return &finder{Options: opts, seen: map[string]bool{}, failed: map[string]bool{}, claims: map[string]*Format{}}
}

// Find lists the files that names stand for, in the order named and by path within a folder.
func Find(ctx context.Context, names []string, opts Options) ([]*File, error) {
	f := newFinder(opts)
	for i, name := range names {
		f.source = i
		if opts.Repeats {
			clear(f.seen)
		}
		if err := f.expand(ctx, name); err != nil {
			return nil, err
		}
	}
	f.warnOfUnknown("name it as a source")
	return f.files, nil
}

func (f *finder) warnOfUnknown(wayRound string) {
	f.unknown = slices.DeleteFunc(f.unknown, func(path string) bool { return f.seen[absolute(path)] })
	if n := len(f.unknown); n == 1 {
		f.Warn(f.unknown[0], grid.AboutPassedOver, "was passed over, as neither its extension nor its content shows a table; if it is one, "+wayRound)
	} else if n > 1 {
		f.Warn(f.unknown[0], grid.AboutPassedOver, fmt.Sprintf("and %d more were passed over, as neither their extensions nor their contents show tables; if one is a table, %s", n-1, wayRound))
	}
}

func (f *finder) fail(path string, err error) error {
	f.matches++
	if f.failed[path] { // a glob can come to one folder in several ways
		return nil
	}
	f.failed[path] = true
	return f.Fail(path, err)
}

func (f *finder) expand(ctx context.Context, name string) error {
	switch {
	case name == "":
		return errors.New("the name of a source is empty")
	case name == "-" && !f.Stdin:
		return errors.New("only the command line reads standard input; write ./- for a file of that name")
	case name == "-":
		f.add(&File{Path: Stdin, Location: Stdin, Named: true})
		return nil
	case IsURL(name):
		return f.expandURL(ctx, name)
	}
	// No shell has seen a name that comes from SQL, or in quotes.
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(name, "~/") {
		name = home + name[1:]
	}
	if err := f.Allow(name); err != nil {
		return Failure{Redact(name), err}
	}
	before := f.matches
	// A file that exists is itself, whatever wildcards its name holds.
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		f.warnIfInsideTable(name, filepath.Dir(absolute(name)))
		err = f.walk(ctx, name, absolute(name), nil)
	case err == nil:
		found := &File{Path: name, Named: true, IsStream: !info.Mode().IsRegular(), Size: info.Size()}
		f.add(found)
		if !found.Claimed && found.Format != nil {
			f.warnIfInsideTable(name, filepath.Dir(name))
		}
	case strings.ContainsAny(name, "*?[{"):
		err = f.glob(ctx, name)
	case errors.Is(err, fs.ErrNotExist):
		return NoSuchFile(name, f.Allow)
	default:
		return f.fail(Redact(name), WithoutPath(err))
	}
	if err == nil && f.matches == before {
		return fmt.Errorf("%s: matches no Parquet, CSV, TSV, JSON, Arrow, xlsx or database file", Redact(name))
	}
	return err
}

func (f *finder) add(found *File) {
	f.matches++
	if found.Location == "" {
		found.Location = absolute(found.Path)
	}
	found.Local, found.Source = found.Location, f.source
	if found.Named && found.Format == nil {
		found.Format = FormatWhere(func(f *Format) bool { return f.File != nil && f.File(filepath.Base(found.Path)) })
		found.Claimed = found.Format != nil
	}
	if found.Format == nil {
		_, _, found.Format = SplitExtension(found.Path)
	}
	if !f.seen[found.Location] {
		f.seen[found.Location] = true
		f.files = append(f.files, found)
	}
}

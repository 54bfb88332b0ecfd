package source

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gbkmv/gbkmv/internal/suggest"
)

// A file is one input, and after reading, its tables.
type file struct {
	path     string // as the user would write it
	location string // absolute
	root     string // the named folder that holds it, absolute; "" if it was not found through a folder
	given    string // the name that the user gave its source
	named    bool   // the user gave this very path
	stream   bool   // a pipe or a device
	marked   bool   // its folder has the marker of a job that wrote one table
	format   format
	size     int64

	tables []*Table
	failed []Failure
	notes  []string
	local  string // where the bytes are: the location, or a copy
}

// label is that of one of the file's tables; both arguments are empty if it is the only one.
func (f *file) label(schema, inner string) label {
	location := f.location
	if isURL(location) {
		_, location, _ = strings.Cut(withoutSecrets(location), "://")
		location = location[strings.LastIndexByte(location[:strings.IndexByte(location+"/", '/')], '@')+1:]
	}
	stem, extension, _ := splitExtension(location)
	return label{given: f.given, path: stem, extension: extension, schema: schema, inner: inner}
}

func (f *file) add(t *Table, schema, inner string) {
	t.Path, t.Bytes, t.label = f.path, f.size, f.label(schema, inner)
	f.tables = append(f.tables, t)
}

// A finder collects the files that the user's names stand for.
type finder struct {
	*Set
	files   []*file
	seen    map[string]bool // files, by location
	given   string          // the name for the current source
	matches int             // files met, with repeats
}

func (s *Set) find(ctx context.Context, names []string) ([]*file, error) {
	f := &finder{Set: s, seen: map[string]bool{}}
	for i, name := range names {
		if s.opts.Names != nil {
			f.given, f.seen = s.opts.Names[i], map[string]bool{}
		}
		if err := f.expand(ctx, name); err != nil {
			return nil, err
		}
	}
	return f.files, nil
}

func (f *finder) expand(ctx context.Context, name string) error {
	switch {
	case name == "":
		return errors.New("the name of a source is empty")
	case name == "-":
		return f.addStdin()
	case isURL(name):
		return f.expandURL(ctx, name)
	}
	// No shell has seen a name that comes from SQL, or in quotes.
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(name, "~/") {
		name = home + name[1:]
	}
	if err := f.allow(name); err != nil {
		return Failure{Redact(name), err}
	}
	before := f.matches + len(f.Failed)
	// A file that exists is itself, whatever wildcards its name holds.
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		err = f.walk(ctx, name, absolute(name), nil)
	case err == nil:
		f.add(&file{path: name, named: true, stream: !info.Mode().IsRegular(), size: info.Size()})
	case strings.ContainsAny(name, "*?[{"):
		err = f.glob(ctx, name)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s: no such file or folder%s", Redact(name), f.suggestPath(name))
	default:
		return Failure{Redact(name), withoutPath(err)}
	}
	if err == nil && f.matches+len(f.Failed) == before {
		return fmt.Errorf("%s: matches no Parquet, CSV, TSV, JSON, Arrow, xlsx or database file", Redact(name))
	}
	return err
}

func (f *finder) add(found *file) {
	f.matches++
	if found.location == "" {
		found.location = absolute(found.path)
	}
	found.local, found.given = found.location, f.given
	if found.format == unknownFormat {
		_, _, found.format = splitExtension(found.path)
	}
	if !f.seen[found.location] {
		f.seen[found.location] = true
		f.files = append(f.files, found)
	}
}

// walk adds the data files under a folder. It follows links, except back to a folder that it is inside.
func (f *finder) walk(ctx context.Context, folder, root string, parents []fs.FileInfo) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	self, err := os.Stat(folder)
	if err != nil {
		return f.fail(folder, withoutPath(err))
	}
	for _, parent := range parents {
		if os.SameFile(parent, self) {
			return nil
		}
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return f.fail(folder, withoutPath(err))
	}
	marked := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "_SUCCESS" })
	for _, entry := range entries {
		if e := strings.ToLower(entry.Name()); e == "_delta_log" || e == ".hoodie" {
			// Such a folder keeps the files of deleted and replaced rows beside the current ones.
			f.warn(folder, "is a Delta or Hudi table, whose log is not read: rows that it has deleted or replaced count too")
		}
		if isPassedOver(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		_, _, format := splitExtension(path)
		isData := format != unknownFormat || isBarePart(entry.Name())
		if entry.Type()&fs.ModeSymlink != 0 {
			if err := f.allow(path); err != nil {
				if err := f.fail(path, err); err != nil {
					return err
				}
				continue
			}
		}
		info, err := os.Stat(path)
		switch {
		case err != nil && isData:
			err = f.fail(path, withoutPath(err))
		case err != nil:
			continue
		case info.IsDir():
			err = f.walk(ctx, path, root, append(parents, self))
		case isData && info.Mode().IsRegular():
			f.add(&file{path: path, root: root, marked: marked, size: info.Size()})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// glob adds the files that a pattern matches, and the data files under the folders that it matches.
func (f *finder) glob(ctx context.Context, pattern string) error {
	base, rest := splitPattern(pattern)
	matches, err := doublestar.Glob(os.DirFS(base), rest, doublestar.WithNoFollow(), doublestar.WithCaseInsensitive())
	if err != nil {
		return fmt.Errorf("%s: no such file, and not a valid pattern: %w", pattern, err)
	}
	// A pattern that spells out an extension asks for those files, whatever the extension is.
	anyFile := filepath.Ext(rest) != "" && !strings.HasSuffix(rest, "*")
	for _, match := range matches {
		if isPassedOverIn(match, rest) {
			continue
		}
		path := filepath.Join(base, match)
		_, _, format := splitExtension(path)
		if err := f.allow(path); err != nil {
			// The match is not named, since that would tell of what lies behind a link.
			return Failure{pattern, fmt.Errorf("one of its matches %w", err)}
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			err = f.fail(path, withoutPath(err))
		case info.IsDir():
			err = f.walk(ctx, path, absolute(base), nil)
		case info.Mode().IsRegular() && (anyFile || format != unknownFormat):
			f.add(&file{path: path, root: absolute(base), size: info.Size()})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// splitPattern cuts a pattern after its longest leading part that is a folder as written, wildcards or not.
func splitPattern(pattern string) (base, rest string) {
	pattern = filepath.ToSlash(filepath.Clean(pattern))
	for i := len(pattern) - 1; i >= 0; i-- {
		if pattern[i] != '/' {
			continue
		}
		if info, err := os.Stat(pattern[:i+1]); err == nil && info.IsDir() {
			return pattern[:i+1], pattern[i+1:]
		}
	}
	return ".", pattern
}

var sideFile = regexp.MustCompile(`(?i)^(\.|~\$|readme(\.|$)|thumbs\.db$|__MACOSX$|` +
	`_(success|temporary|delta_log|spark_metadata|(common_)?metadata|started|committed)([._]|$))`)

// isPassedOver reports whether a name is that of a hidden file, a README, or a writer's marker or scratch space.
func isPassedOver(name string) bool { return sideFile.MatchString(name) }

// isPassedOverIn reports whether a wildcard of the pattern led to the match through such a name.
func isPassedOverIn(match, pattern string) bool {
	for step := range strings.SplitSeq(match, "/") {
		if isPassedOver(step) && !strings.Contains("/"+pattern, "/"+step[:1]) {
			return true
		}
	}
	return false
}

// suggestPath mends the first step of a path that does not exist, if the folder before it has a similar name.
func (f *finder) suggestPath(name string) string {
	folder, step, rest := filepath.Dir(filepath.Clean(name)), filepath.Base(name), ""
	entries, err := os.ReadDir(folder)
	for errors.Is(err, fs.ErrNotExist) && folder != filepath.Dir(folder) {
		folder, step, rest = filepath.Dir(folder), filepath.Base(folder), filepath.Join(step, rest)
		entries, err = os.ReadDir(folder)
	}
	if f.allow(folder) != nil || Redact(name) != name {
		return ""
	}
	var names []string
	for _, entry := range entries {
		if stem, _, _ := splitExtension(entry.Name()); strings.EqualFold(stem, step) && rest == "" {
			names = []string{entry.Name()}
			step = entry.Name()
			break
		}
		names = append(names, entry.Name())
	}
	if nearest, ok := suggest.Nearest(step, names); ok {
		return fmt.Sprintf("; did you mean %q?", filepath.Join(folder, nearest, rest))
	}
	return ""
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

// withoutPath drops the operation and path from a file system's error, for a message that names the file already.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

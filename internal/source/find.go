package source

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// A file is one input, and after reading, its tables.
type file struct {
	path     string // as the user would write it
	location string // absolute
	root     string // the named folder that holds it, absolute; "" if it was not found through a folder
	named    bool   // the user gave this very path
	format   format
	size     int64

	tables []*Table
	failed []Failure
}

func (f *file) add(t *Table, inner string) {
	stem, extension, _ := splitExtension(f.location)
	t.Path, t.Bytes = f.path, f.size
	t.label = label{path: stem, extension: extension, inner: inner}
	f.tables = append(f.tables, t)
}

var urlScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+]+://`)

func isURL(name string) bool { return urlScheme.MatchString(name) }

// A finder collects the files that the user's names stand for.
type finder struct {
	*Set
	files   []*file
	seen    map[string]bool // files, by location
	matches int             // files met, with repeats
}

func (s *Set) find(ctx context.Context, names []string) ([]*file, error) {
	f := &finder{Set: s, seen: map[string]bool{}}
	for _, name := range names {
		if err := f.expand(ctx, name); err != nil {
			return nil, err
		}
	}
	return f.files, nil
}

func (f *finder) expand(ctx context.Context, name string) error {
	before := f.matches + len(f.Failed)
	// A file that exists is itself, whatever wildcards its name holds.
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		err = f.walk(ctx, name, absolute(name), nil)
	case err == nil:
		f.add(&file{path: name, named: true, size: info.Size()})
	case strings.ContainsAny(name, "*?[{"):
		err = f.glob(ctx, name)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s: no such file or folder", name)
	default:
		return Failure{name, withoutPath(err)}
	}
	if err == nil && f.matches+len(f.Failed) == before {
		return fmt.Errorf("%s: matches no Parquet, CSV, TSV, JSON, Arrow, xlsx or database file", name)
	}
	return err
}

func (f *finder) add(found *file) {
	f.matches++
	if found.location == "" {
		found.location = absolute(found.path)
	}
	_, _, found.format = splitExtension(found.location)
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
	for _, entry := range entries {
		if isPassedOver(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		_, _, format := splitExtension(path)
		isData := format != unknownFormat || isPartName(entry.Name()) && filepath.Ext(path) == ""
		info, err := os.Stat(path)
		switch {
		case err != nil && isData:
			err = f.fail(path, withoutPath(err))
		case err != nil:
			continue
		case info.IsDir():
			err = f.walk(ctx, path, root, append(parents, self))
		case isData && info.Mode().IsRegular():
			f.add(&file{path: path, root: root, size: info.Size()})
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

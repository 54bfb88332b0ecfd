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

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A finder collects the files that the user's names stand for.
type finder struct {
	*Set
	files   []*file
	seen    map[string]bool // files, by location
	given   string          // the name for the current source
	origin  string          // the FROM clause for the current source
	matches int             // files met, with repeats
	unknown []string        // files that were passed over and could well be tables
}

func (s *Set) find(ctx context.Context, names []string) ([]*file, error) {
	f := &finder{Set: s, seen: map[string]bool{}}
	for i, name := range names {
		if s.opts.Names != nil {
			f.given, f.seen = s.opts.Names[i], map[string]bool{}
		}
		if s.opts.Origins != nil {
			f.origin = s.opts.Origins[i]
		}
		if s.opts.Arrow != nil {
			content := s.opts.Arrow[i]
			f.files = append(f.files, &file{path: name, given: name, origin: f.origin, named: true, content: content, size: int64(len(content))})
		} else if err := f.expand(ctx, name); err != nil {
			return nil, err
		}
	}
	f.unknown = slices.DeleteFunc(f.unknown, func(path string) bool { return f.seen[absolute(path)] })
	if n := len(f.unknown); n == 1 {
		s.warn(f.unknown[0], grid.AboutPassedOver, "was passed over for its extension; if it is a table, name it as a source")
	} else if n > 1 {
		s.warn(f.unknown[0], grid.AboutPassedOver, fmt.Sprintf("and %d more were passed over for their extensions; name any that is a table as a source", n-1))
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
		return noSuchFile(name, f.allow)
	default:
		return f.fail(Redact(name), withoutPath(err))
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
	found.local, found.given, found.origin = found.location, f.given, f.origin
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
			f.warn(folder, grid.AboutParts, "is a Delta or Hudi table, whose log is not read: rows that it has deleted or replaced count too")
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
		case mayBeTable(entry.Name()):
			f.unknown = append(f.unknown, path)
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
		case info.Mode().IsRegular() && (anyFile || format != unknownFormat || isBarePart(filepath.Base(path))):
			f.add(&file{path: path, root: absolute(base), size: info.Size()})
		case mayBeTable(filepath.Base(path)):
			f.unknown = append(f.unknown, path)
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

package locate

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
)

// walk adds the data files under a folder. It follows links, except back to a folder that it is inside.
func (f *finder) walk(ctx context.Context, folder, root string, parents []fs.FileInfo) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	self, err := os.Stat(folder)
	if err != nil {
		return f.fail(folder, WithoutPath(err))
	}
	for _, parent := range parents {
		if os.SameFile(parent, self) {
			return nil
		}
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return f.fail(folder, WithoutPath(err))
	}
	if format := f.claimant(folder); format != nil {
		f.add(&File{Path: folder, Format: format, IsFolder: true, Claimed: true, Named: parents == nil, root: root})
		return nil
	}
	marked := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "_SUCCESS" })
	for _, entry := range entries {
		if isPassedOver(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		if entry.Type()&fs.ModeSymlink != 0 {
			if err := f.Allow(path); err != nil {
				if err := f.fail(path, err); err != nil {
					return err
				}
				continue
			}
		}
		info, err := os.Stat(path)
		switch {
		case err != nil && (isData(path) || entry.IsDir() || errors.Is(err, fs.ErrPermission)):
			err = f.fail(path, WithoutPath(err))
		case err != nil:
			continue
		case info.IsDir():
			err = f.walk(ctx, path, root, append(parents, self))
		case info.Mode().IsRegular() && f.isTable(ctx, path):
			f.add(&File{Path: path, Size: info.Size(), root: root, besideMarker: marked})
		case mayBeTable(entry.Name()):
			f.unknown = append(f.unknown, path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isTable goes by a file's name, and where that leaves it open, by its content.
func (f *finder) isTable(ctx context.Context, path string) bool {
	return isData(path) || isOpenName(path) && f.IsTable != nil && f.IsTable(ctx, path)
}

// glob adds the files that a pattern matches, and the data files under the folders that it matches.
func (f *finder) glob(ctx context.Context, pattern string) error {
	base, rest := splitPattern(pattern)
	folders := &watchedFS{FS: os.DirFS(base), failures: map[string]error{}}
	matches, err := doublestar.Glob(folders, rest, doublestar.WithNoFollow(), doublestar.WithCaseInsensitive())
	if err != nil {
		return fmt.Errorf("%s: no such file, and not a valid pattern: %w", pattern, err)
	}
	f.warnIfInsideTable(pattern, base)
	if err := f.failUnread(base, rest, folders.failures); err != nil {
		return err
	}
	// A pattern that spells out an extension asks for those files, whatever the extension is.
	anyFile := filepath.Ext(rest) != "" && !strings.HasSuffix(rest, "*")
	for _, match := range matches {
		if isPassedOverIn(match, rest) {
			continue
		}
		path := filepath.Join(base, match)
		if table, found := f.tableOnTheWay(base, match); found {
			path = table
		}
		if err := f.Allow(path); err != nil {
			// The match is not named, since that would tell of what lies behind a link.
			return Failure{pattern, fmt.Errorf("one of its matches %w", err)}
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			err = f.fail(path, WithoutPath(err))
		case info.IsDir():
			err = f.walk(ctx, path, absolute(base), nil)
		case info.Mode().IsRegular() && (anyFile || f.isTable(ctx, path)):
			f.add(&File{Path: path, Size: info.Size(), root: absolute(base)})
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

package indexing

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// IsPattern reports whether a local path is a glob, and not the name of a file.
func IsPattern(path string) bool {
	if !strings.ContainsAny(path, "*?[") {
		return false
	}
	_, err := os.Lstat(path)
	return err != nil
}

// ErrNoSegments is the cause of the error for a glob that matches nothing.
var ErrNoSegments = errors.New("no file matches")

// Glob returns the local files that match, as segments: in order of name, with numbers in order of value. It leaves
// out the files that a build or a COPY has yet to rename.
func Glob(pattern string) ([]string, error) {
	matches, err := doublestar.FilepathGlob(pattern, doublestar.WithFilesOnly(), doublestar.WithFailOnIOErrors())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", pattern, err)
	}
	paths := slices.DeleteFunc(slices.Clone(matches), func(path string) bool {
		folder, name := filepath.Split(path)
		target, isTemporary := strings.CutPrefix(name, "tmp_")
		return strings.HasPrefix(name, ".") || isTemporary && slices.Contains(matches, folder+target)
	})
	if len(paths) == 0 {
		return nil, fmt.Errorf("%w %s", ErrNoSegments, pattern)
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Or(cmp.Compare(padded(a), padded(b)), cmp.Compare(a, b)) })
	return paths, nil
}

var digits = regexp.MustCompile(`[0-9]+`)

// padded gives the numbers in a name one width, so that 9 sorts before 10.
func padded(name string) string {
	return digits.ReplaceAllStringFunc(name, func(number string) string { return fmt.Sprintf("%040s", number) })
}

// ReadDirectories returns the tables that segments describe, less the columns that are hidden.
func ReadDirectories(segments index.Segments) (all []*Table, err error) {
	for i, ix := range segments {
		tables, err := ReadDirectory(ix)
		if err != nil {
			return nil, err
		}
		for _, t := range tables {
			err := t.drop(func(c Column) (bool, error) { return segments.Hides(i, index.TextKey(c.Key)) })
			if err != nil {
				return nil, err
			}
			if len(t.Columns) > 0 {
				all = append(all, t)
			}
		}
	}
	return all, nil
}

// drop leaves out the columns that are gone.
func (t *Table) drop(isGone func(Column) (bool, error)) error {
	kept := make([]Column, 0, len(t.Columns))
	for _, c := range t.Columns {
		gone, err := isGone(c)
		if err != nil {
			return err
		}
		if gone {
			t.Memo = "" // a refresh has to read it again
		} else {
			kept = append(kept, c)
		}
	}
	t.Columns = kept
	return nil
}

package udf

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// indexPaths reads the argument that names an index: a path or a glob, or a list of them.
func indexPaths(v *column.Vector, row int) ([]string, error) {
	argument := v.Slice(row, row+1)
	if v.Type.Kind == column.List && !v.IsNull(row) {
		argument = v.Items(row)
	}
	paths, err := texts(argument)
	if err != nil || len(paths) == 0 {
		return nil, fmt.Errorf("the index must be a path, not %s", v.Text(row))
	}
	return paths, nil
}

// openAll opens the segments that paths and globs stand for. With mayLack, those that are not there are left out.
func (f *indexFiles) openAll(paths []string, mayLack bool) (segments index.Segments, err error) {
	for _, pattern := range paths {
		matches, err := f.expand(pattern)
		if err != nil && (!mayLack || !errors.Is(err, indexing.ErrNoSegments)) {
			return nil, err
		}
		for _, path := range matches {
			ix, err := f.open(path)
			if err == nil {
				segments = append(segments, ix)
			} else if !mayLack || !f.isMissing(path, err) {
				return nil, err
			}
		}
	}
	return segments, nil
}

// expand returns the files that a glob matches, or any other path as it is.
func (f *indexFiles) expand(path string) ([]string, error) {
	if !strings.ContainsAny(path, "*?[") {
		return []string{path}, nil
	}
	if _, isLocal := f.local(path); !isLocal {
		if beforeQuery, _, _ := strings.Cut(path, "?"); strings.Contains(beforeQuery, "*") {
			return nil, errors.New("an extension cannot list remote files. Name the segments in a list, as after " +
				"SET VARIABLE segments = (SELECT list(file ORDER BY file) FROM glob(...))")
		}
		return []string{path}, nil
	}
	if f.folders.find(path, f.canOpen) != path || f.canOpen(path) {
		return []string{path}, nil
	}
	if f.accessErr != nil {
		return nil, f.accessErr
	}
	glob := func(pattern string) ([]string, error) {
		name, _ := f.local(pattern)
		if err := f.access.check(name); err != nil {
			return nil, fmt.Errorf("%s %w", pattern, err)
		}
		return indexing.Glob(name)
	}
	return glob(f.folders.find(path, func(pattern string) bool {
		_, err := glob(pattern)
		return err == nil
	}))
}

// The host says only in words why it could not open a remote file.
var saysMissing = regexp.MustCompile(`\bHTTP 404\b|\b404 \(?Not Found|No such file or directory`)

// isMissing tells a file that is not there from one that failed to open, which must never be passed over.
func (f *indexFiles) isMissing(path string, failure error) bool {
	name, isLocal := f.local(path)
	if !isLocal {
		return saysMissing.MatchString(failure.Error())
	}
	if errors.Is(failure, capi.ErrForbidden) || f.folders.find(path, f.canOpen) != path {
		return false
	}
	_, err := os.Lstat(name)
	return errors.Is(err, fs.ErrNotExist)
}

// withExtension completes a name that DuckDB made up, as for PARTITION_BY. The C API
// cannot tell it a format's extension, so the name ends in a bare dot.
func withExtension(path string) string {
	if strings.HasSuffix(path, ".") && !strings.HasPrefix(filepath.Base(path), "tmp_") {
		return path + "gbkmv"
	}
	return path
}

// switchValue reads an option of COPY that is true if it has no value.
func switchValue(name string, v *column.Vector) (bool, error) {
	if v.IsNull(0) {
		return true, nil
	}
	on, err := strconv.ParseBool(v.Text(0))
	if err != nil {
		return false, fmt.Errorf("the option %s must be true or false, not %s", name, v.Text(0))
	}
	return on, nil
}

package udf

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A searchPath is the folders of the host's setting file_search_path.
type searchPath []string

func readSearchPath(host *capi.Host) searchPath {
	setting, _ := host.Setting("file_search_path") // a host without it has no such folders
	text, _ := setting.(string)
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' })
}

// find returns a relative path as it is if it exists, and otherwise under the first folder that has it.
func (p searchPath) find(path string, exists func(path string) bool) string {
	isRelative := !filepath.IsAbs(path) && !strings.HasPrefix(path, "~") && !strings.Contains(path, ":/")
	if len(p) == 0 || path == "" || !isRelative || exists(path) {
		return path
	}
	for _, folder := range p {
		if candidate := strings.TrimSuffix(folder, "/") + "/" + path; exists(candidate) {
			return candidate
		}
	}
	return path
}

// findSources applies the search path to files, folders and globs, and looks only where the host may.
func (p searchPath) findSources(names []string, access *access) []string {
	exists := func(path string) bool {
		if access.check(path) != nil {
			return false
		}
		if _, err := os.Stat(path); err == nil {
			return true
		}
		if above, _, isDeep := strings.Cut(path, "**"); isDeep {
			path = above + "*"
		}
		matches, _ := filepath.Glob(path) // a pattern that is not valid matches nothing
		return len(matches) > 0
	}
	found := make([]string, len(names))
	for i, name := range names {
		found[i] = p.find(name, exists)
	}
	return found
}

// hintAtCallersTables adds to the error for a missing file, if the names look like those of tables.
func hintAtCallersTables(err error, function string, names []string) error {
	if !isNoFile(err, names) {
		return err
	}
	return hintAtCall(err, function+"("+quote.List(names)+")")
}

func hintAtCall(err error, call string) error {
	return fmt.Errorf("%w\nFor tables and views of this connection, write: FROM query(%s)", err, call)
}

// isNoFile reports whether a source is missing that may have been meant as a table.
func isNoFile(err error, names []string) bool {
	looksLikeAFile := func(name string) bool {
		extension := strings.ToLower(filepath.Ext(name))
		return strings.ContainsAny(name, `/\*`) || slices.Contains([]string{".csv", ".tsv", ".parquet", ".json", ".xlsx", ".gz"}, extension)
	}
	isURL := func(name string) bool { return strings.Contains(name, "://") } // which may hold a password
	return errors.Is(err, fs.ErrNotExist) && !slices.ContainsFunc(names, isURL) &&
		slices.ContainsFunc(names, func(name string) bool { return !looksLikeAFile(name) })
}

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/setup"
)

// watchOutput is called before a script runs, and the check that it returns afterwards. Between them they refuse an
// output that the script reads. DuckDB's log tells which files its own readers open, however the paths were computed.
// gbkmv's functions read by themselves, so their sources are taken from the script's text.
func watchOutput(ctx context.Context, db *capi.Database, script, path string) (check func() error, err error) {
	if !isRegular(path) {
		return func() error { return nil }, nil
	}
	output := source.Output{Path: path, IsResult: holdsResult(path)}
	for _, name := range sourcesIn(script) {
		if isSameFile(name, path) || !output.IsResult && (isMatchedBy([]string{name}, path) || liesIn(path, name)) {
			return nil, wouldReplace(output)
		}
	}
	_, err = db.Query(ctx, "CALL enable_logging('FileSystem')")
	return func() error {
		opened, err := db.Query(ctx, "SELECT DISTINCT message ->> 'path' FROM system.main.duckdb_logs() WHERE type = 'FileSystem'")
		if slices.ContainsFunc(opened, func(row []any) bool { return isSameFile(localPath(fmt.Sprint(row[0])), path) }) {
			return wouldReplace(output)
		}
		return err
	}, err
}

// stringsIn lists the strings and quoted names of a script, as paths.
func stringsIn(script string) (paths []string) {
	for _, token := range setup.Tokens(script) {
		if token.Quote != 0 {
			paths = append(paths, localPath(token.Text))
		}
	}
	return paths
}

// sourcesIn lists the strings in the first argument of each of gbkmv's functions, as paths. If that argument is a
// variable, any string of the script may be it.
func sourcesIn(script string) (paths []string) {
	tokens := setup.Tokens(script)
	for i := 0; i+2 < len(tokens); i++ {
		if !strings.HasPrefix(strings.ToLower(tokens[i].Text), "gbkmv_") || !tokens[i+1].Is("(") {
			continue
		}
		if tokens[i+2].Is("getvariable") {
			return stringsIn(script)
		}
		isList := tokens[i+2].Is("[")
		for _, token := range tokens[i+2:] {
			if token.Quote != 0 {
				paths = append(paths, localPath(token.Text))
			} else if !isList || !token.Is("[", ",") {
				break
			}
		}
	}
	return paths
}

func localPath(text string) string {
	text = strings.TrimPrefix(strings.TrimPrefix(text, "file://localhost"), "file://")
	home, err := os.UserHomeDir()
	if err == nil && strings.HasPrefix(text, "~/") {
		return home + text[1:]
	}
	return text
}

// isMatchedBy reports whether one of some paths or patterns leads to a file.
func isMatchedBy(patterns []string, file string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		matches, _ := doublestar.FilepathGlob(pattern, doublestar.WithNoFollow()) // most strings are no paths
		return slices.ContainsFunc(append(matches, pattern), func(path string) bool { return isSameFile(path, file) })
	})
}

// liesIn reports whether a file is somewhere under a folder, by any name or link of either.
func liesIn(file, folder string) bool {
	path, err := filepath.EvalSymlinks(file)
	if err == nil {
		path, err = filepath.Abs(path)
	}
	for ; err == nil && path != filepath.Dir(path); path = filepath.Dir(path) {
		if isSameFile(filepath.Dir(path), folder) {
			return true
		}
	}
	return false
}

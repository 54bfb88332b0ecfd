package main

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/setup"
)

var usesLog = regexp.MustCompile(`(?i)logging|_log_types|duckdb_logs`)

// watchOutput is called before a script runs, and the check that it returns afterwards. Between them they refuse an
// output that the script reads. DuckDB's log tells which files its own readers open, however the paths were computed.
// gbkmv's functions read by themselves, and are told of the output.
func watchOutput(ctx context.Context, db *capi.Database, script, path string) (check func() error, err error) {
	if !isRegular(path) {
		return func() error { return nil }, nil
	}
	output := source.Output{Path: path, IsResult: holdsResult(path)}
	source.Guard(output)
	// A script that has its own use for the log may turn it off, so there any mention of the file counts.
	if usesLog.MatchString(script) && isMatchedBy(stringsIn(script), path) {
		return nil, wouldReplace(output)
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

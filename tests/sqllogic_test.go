package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// TestSQL runs each file in sql/ on every host. A file is records separated by
// blank lines, in the manner of sqllogictest:
//
//	statement ok        statement error       query
//	SQL                 SQL                   SQL
//	                    ----                  ----
//	                    part of the message   rows, with cells separated by tabs
//
// Lines that start with # are comments. __TEST_DIR__ stands for an empty folder,
// and __ROOT__ for the repository's.
func TestSQL(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(filepath.Join(root, "tests", "sql", "*.test"))
	if len(files) == 0 {
		t.Fatal("no .test files")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(strings.TrimSuffix(filepath.Base(file), ".test"), func(t *testing.T) {
			t.Parallel()
			onEveryHost(t, func(t *testing.T, run host) {
				script := strings.NewReplacer("__TEST_DIR__", t.TempDir(), "__ROOT__", root).Replace(string(text))
				line := 1
				for record := range strings.SplitSeq(script, "\n\n") {
					if err := runRecord(run, record); err != nil {
						t.Errorf("%s:%d: %v", filepath.Base(file), line, err)
					}
					line += strings.Count(record, "\n") + 2
				}
			})
		})
	}
}

func runRecord(run host, record string) error {
	for record = strings.Trim(record, "\n"); strings.HasPrefix(record, "#"); {
		_, record, _ = strings.Cut(record, "\n")
	}
	directive, body, _ := strings.Cut(record, "\n")
	query, want, _ := strings.Cut(body, "\n----")
	want = strings.TrimPrefix(want, "\n")
	switch {
	case record == "":
	case directive == "statement ok":
		_, err := run(query)
		return err
	case directive == "statement error" && want != "":
		if _, err := run(query); err == nil || !strings.Contains(err.Error(), want) {
			return fmt.Errorf("want an error with %q, got: %s", want, fmt.Sprint(err))
		}
	case strings.HasPrefix(directive, "query"):
		rows, err := run(asText(query))
		if err != nil {
			return err
		}
		if got := tabulate(rows); got != want {
			return fmt.Errorf("got:\n%s\nwant:\n%s", got, want)
		}
	default:
		return fmt.Errorf("malformed record %q", directive)
	}
	return nil
}

func tabulate(rows [][]string) string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, "\t")
	}
	return strings.Join(lines, "\n")
}

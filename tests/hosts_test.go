// Package tests runs gbkmv end to end: the SQL functions in every form of
// DuckDB, the examples, and the command line.
package tests

import (
	"bufio"
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"

	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

// root is the repository's folder, and scratch holds what the tests build.
var root, scratch string

func TestMain(m *testing.M) {
	var err error
	root, err = filepath.Abs("..")
	if err == nil {
		scratch, err = os.MkdirTemp("", "gbkmv-tests")
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// prepared returns the named file in the folder GBKMV_TEST_FILES, if it is there, and otherwise the usual one. The
// checks of a release put its files in that folder, with a Python that can run them.
func prepared(name, usual string) string {
	folder := os.Getenv("GBKMV_TEST_FILES")
	path := filepath.Join(folder, name)
	_, err := os.Stat(path)
	if folder == "" || err != nil {
		return usual
	}
	return path
}

// skipUnlessSlow leaves a test out of a plain `go test`, which should take under three minutes. The checks of a
// release name their tests, so they skip none.
func skipUnlessSlow(t *testing.T) {
	t.Helper()
	if os.Getenv("GBKMV_SLOW") == "" && os.Getenv("GBKMV_TEST_FILES") == "" {
		t.Skip("it is slow; GBKMV_SLOW=1 runs it")
	}
}

// built returns a function that runs `go` once, with the named file in scratch
// as its output, and gives that file's path.
func built(name string, arguments func(path string) []string) func(*testing.T) string {
	build := sync.OnceValues(func() (string, error) {
		ready := prepared(name, "")
		if ready != "" {
			return ready, nil
		}
		path := filepath.Join(scratch, name)
		output, err := goTool(arguments(path)...).CombinedOutput()
		if err != nil {
			return "", fmt.Errorf("building %s: %w\n%s", name, err, output)
		}
		return path, nil
	})
	return func(t *testing.T) string {
		t.Helper()
		path, err := build()
		if err != nil {
			t.Fatal(err)
		}
		return path
	}
}

var extensionFile = built("gbkmv.duckdb_extension", func(path string) []string {
	return []string{"run", "./cmd/extension/pack", path}
})

var commandFile = built("gbkmv", func(path string) []string { return []string{"build", "-o", path, "./cmd/gbkmv"} })

// An outcome is what a run of the command line left.
type outcome struct {
	stdout, stderr string
	status         int
}

// command runs the command line in a folder, with the given standard input.
func command(t *testing.T, folder, stdin string, arguments ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	process := exec.Command(commandFile(t), arguments...)
	process.Dir, process.Stdin, process.Stdout, process.Stderr = folder, strings.NewReader(stdin), &stdout, &stderr
	if err := process.Run(); err != nil && process.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), process.ProcessState.ExitCode()}
}

// records parses the output of a run that has to succeed as CSV, without its header.
func (o outcome) records(t *testing.T) [][]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(o.stdout)).ReadAll()
	if o.status != 0 || err != nil || len(records) == 0 {
		t.Fatalf("exit status %d, %v:\n%s%s", o.status, err, o.stdout, o.stderr)
	}
	return records[1:]
}

// A host runs SQL in one connection and returns the rows, as text.
type host func(query string) ([][]string, error)

var stockVersions = []string{"1.5.6", "2.0.0"}

// onEveryHost runs the test in the embedded DuckDB and in each stock one.
func onEveryHost(t *testing.T, test func(t *testing.T, run host)) {
	t.Run("embedded", func(t *testing.T) { test(t, embeddedHost(t)) })
	for _, version := range stockVersions {
		t.Run(version, func(t *testing.T) { test(t, stockHost(t, version)) })
	}
}

func cellsAsText(cells []any) []string {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = fmt.Sprint(cell)
		if cell == nil {
			row[i] = "NULL"
		}
	}
	return row
}

func embeddedHost(t *testing.T) host {
	dependOnRepository()
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return func(query string) (table [][]string, err error) {
		rows, err := db.Query(query)
		if err != nil {
			return nil, err
		}
		defer rows.Close()
		names, _ := rows.Columns()
		for rows.Next() {
			cells, targets := make([]any, len(names)), make([]any, len(names))
			for i := range cells {
				targets[i] = &cells[i]
			}
			if err := rows.Scan(targets...); err != nil {
				return nil, err
			}
			table = append(table, cellsAsText(cells))
		}
		return table, rows.Err()
	}
}

// stockPython prepares a Python that imports the given release of DuckDB, or
// skips the test where that is not installed.
func stockPython(t *testing.T, version string, arguments ...string) *exec.Cmd {
	t.Helper()
	skipUnlessSlow(t)
	folder := prepared("duckdb-"+version, filepath.Join(root, "build", "duckdb-"+version))
	if !dependOn(folder) {
		t.Skipf("stock DuckDB %s is not installed; `make hosts` installs it", version)
	}
	dependOnRepository()
	python := exec.Command(prepared("python3", "python3"), arguments...)
	python.Env = append(os.Environ(), "PYTHONPATH="+folder)
	return python
}

func stockHost(t *testing.T, version string) host {
	python := stockPython(t, version, filepath.Join(root, "tests", "stock_host.py"))
	python.Args, python.Stderr = append(python.Args, extensionFile(t)), os.Stderr
	input, _ := python.StdinPipe()
	output, _ := python.StdoutPipe()
	if err := python.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		input.Close()
		if err := python.Wait(); err != nil {
			t.Errorf("DuckDB %s did not end cleanly: %v", version, err)
		}
	})
	requests, replies := json.NewEncoder(input), json.NewDecoder(bufio.NewReader(output))
	replies.UseNumber()
	return func(query string) (table [][]string, err error) {
		var reply struct {
			Rows  [][]any
			Error string
		}
		if err := errors.Join(requests.Encode(query), replies.Decode(&reply)); err != nil {
			t.Fatalf("DuckDB %s died (%v) on:\n%s", version, err, query)
		}
		if reply.Error != "" {
			return nil, errors.New(reply.Error)
		}
		for _, cells := range reply.Rows {
			table = append(table, cellsAsText(cells))
		}
		return table, nil
	}
}

// asText makes DuckDB spell every cell, so that all hosts agree on the spelling.
func asText(query string) string { return "SELECT COLUMNS(*)::VARCHAR FROM (" + query + "\n)" }

// must runs a statement that has to succeed.
func (run host) must(t *testing.T, statement string) [][]string {
	t.Helper()
	rows, err := run(statement)
	if err != nil {
		t.Fatalf("%v\n%s", err, statement)
	}
	return rows
}

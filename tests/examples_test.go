package tests

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var rewrite = flag.Bool("rewrite", false, "write the expected output of the examples, and the SQL reference")

func readFile(t *testing.T, parts ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(parts...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// expectFile compares a file of the repository with what it should hold.
func expectFile(t *testing.T, path, text string) {
	t.Helper()
	if *rewrite {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if readFile(t, path) != text {
		t.Errorf("%s is out of date; `go test ./tests -run %s -rewrite` would write:\n%s", path, t.Name(), text)
	}
}

func TestExamples(t *testing.T) {
	t.Parallel()
	scripts, _ := filepath.Glob(filepath.Join(root, "sqlexamples", "*.sql"))
	if len(scripts) == 0 {
		t.Fatal("no examples")
	}
	for _, script := range scripts {
		t.Run(strings.TrimSuffix(filepath.Base(script), ".sql"), func(t *testing.T) {
			result := command(t, t.TempDir(), "", "sql", "--format", "csv", script)
			if result.status != 0 {
				t.Fatal(result.stderr)
			}
			expectFile(t, strings.TrimSuffix(script, ".sql")+".out", result.stdout)
		})
	}
}

const helpQuery = "SELECT name, kind, usage, description, example FROM gbkmv_help()"

const referenceMarker = "<!-- What follows is gbkmv_help(), written by: go test ./tests -run TestReference -rewrite -->\n"

// TestReference keeps the end of docs/sql.md the same as gbkmv_help().
func TestReference(t *testing.T) {
	path := filepath.Join(root, "docs", "sql.md")
	text, _, _ := strings.Cut(readFile(t, path), referenceMarker)
	text += referenceMarker
	rows := embeddedHost(t).must(t, helpQuery)
	identifier := regexp.MustCompile(`\b\w+_\w+\b( := \w+)?`)
	for _, kind := range [][2]string{{"aggregate", "Aggregates"}, {"scalar", "Scalar functions"}, {"table", "Table functions"}, {"copy", "Copy"}} {
		text += "\n## " + kind[1] + "\n"
		for _, f := range rows {
			if f[1] == kind[0] {
				text += fmt.Sprintf("\n### `%s`\n\n%s\n\n```sql\n%s;\n```\n", f[2], wrap(identifier.ReplaceAllString(f[3], "`$0`")), f[4])
			}
		}
	}
	if sections := strings.Count(text[strings.Index(text, referenceMarker):], "\n### "); sections != len(rows) {
		t.Errorf("%d of the %d functions have a section", sections, len(rows))
	}
	expectFile(t, path, text)
}

// A package counts as listed under its whole path or, in the row of the folder above it, under its last name.
func TestArchitectureListsEveryPackage(t *testing.T) {
	t.Parallel()
	page := readFile(t, root, "docs", "architecture.md")
	packages, err := goTool("list", "-find", "-f", "{{if .GoFiles}}{{.ImportPath}}{{end}}", "./...").Output()
	fatalIf(t, err)
	for name := range strings.FieldsSeq(strings.ReplaceAll(string(packages), "github.com/gbkmv/gbkmv/", "")) {
		folder, last := filepath.ToSlash(filepath.Dir(name)), filepath.Base(name)
		beneath := regexp.MustCompile("`" + folder + "`.*`" + last + "`")
		if !strings.Contains(page, "`"+name+"`") && !beneath.MatchString(page) {
			t.Errorf("docs/architecture.md does not list %s", name)
		}
	}
}

func wrap(paragraph string) string {
	return strings.TrimSpace(regexp.MustCompile(`(.{1,120}) `).ReplaceAllString(paragraph+" ", "$1\n"))
}

func TestEveryFunctionHasHelpThatRuns(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		folder := t.TempDir()
		run.must(t, `CREATE TABLE customers AS SELECT i AS id, 'name' || i AS name FROM range(50) t(i);
			CREATE TABLE orders AS SELECT 100 + i AS id, i % 50 AS customer_id FROM range(200) t(i);
			EXPORT DATABASE '`+folder+`/exports' (FORMAT parquet)`)
		inFolder := regexp.MustCompile(`'(exports/|\w+\.gbkmv|keys\.parquet)`)
		for _, f := range run.must(t, helpQuery) {
			if _, err := run(inFolder.ReplaceAllString(f[4], "'"+folder+"/$1")); err != nil {
				t.Errorf("the example of %s: %v", f[2], err)
			}
		}
		missing := run.must(t, `SELECT function_name, function_type FROM duckdb_functions() WHERE function_name LIKE 'gbkmv%'
			EXCEPT SELECT name, kind FROM gbkmv_help()`)
		if len(missing) > 0 {
			t.Errorf("no help for %v", missing)
		}
	})
}

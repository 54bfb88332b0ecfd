package tests

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestNoOutputReplacesASource(t *testing.T) {
	t.Parallel()
	const table = "id,name\n1,a\n2,b\n"
	folder := writeTree(t, "d/a.csv", table, "d/b.csv", table, "init.sql", "CREATE VIEW v AS FROM 'd/a.csv';")
	path := filepath.Join(folder, "d", "a.csv")
	fatalIf(t, os.Symlink(path, filepath.Join(folder, "soft.csv")))
	fatalIf(t, os.Link(path, filepath.Join(folder, "hard.csv")))
	for _, arguments := range []string{
		"profile d/a.csv -o d/a.csv", "fks d -o d/../d/a.csv", "inds d/*.csv -o soft.csv", "fks d -o hard.csv", "profile soft.csv -o d/a.csv",
		"fks d --exclude a -o d/a.csv", "index d -o x.gbkmv --summary d/a.csv", "profile --init init.sql --catalog memory -o d/a.csv",
		"sql init.sql -o init.sql --format csv",
	} {
		got := command(t, folder, "", strings.Fields(arguments)...)
		content, err := os.ReadFile(path)
		fatalIf(t, err)
		if got.status == 0 || !strings.Contains(got.stderr, "would replace") || string(content) != table {
			t.Fatalf("%s: got %+v, and the table is now %q", arguments, got, content)
		}
	}
	for _, script := range []string{
		"FROM 'd/a.csv'", `FROM "hard.csv"`, "FROM soft.csv", "FROM read_csv(['d/b.csv', $$d/a.csv$$])", "FROM '**/a.csv'", "FROM 'file://" + path + "'",
		"FROM gbkmv_profile('d')", "FROM gbkmv_profile(['.'])", "SET file_search_path = 'x,d'; FROM 'a.csv'", "FROM read_csv('d/' || 'a.csv')",
		"SET VARIABLE s = 'd/?.csv'; FROM gbkmv_profile(getvariable('s'))", "FROM gbkmv_profile('d/' || 'a.csv')",
		"FROM gbkmv_profile(MAP {'t': 'd/a.csv'})", "CREATE MACRO m(s) AS TABLE FROM gbkmv_profile(s); FROM m('d')",
		"FROM gbkmv_match('d/a.csv:name', 'd/b.csv:name')", "FROM gbkmv_match('d/b.csv', 'd/a.csv')", "CALL enable_logging('QueryLog'); FROM 'd/a.csv'",
	} {
		for _, got := range []outcome{command(t, folder, "", "sql", "-c", script, "-o", "d/a.csv"), command(t, folder, script, "sql", "-o", "d/a.csv")} {
			if got.status == 0 || !strings.Contains(got.stderr, "would replace") || readFile(t, path) != table {
				t.Fatalf("%s: got %+v", script, got)
			}
		}
	}
	if got := command(t, folder, "", "sql", "-c", "SELECT replace(name, '.', '/'), '*' FROM 'd/a.csv'", "-o", "d/b.csv"); got.status != 0 {
		t.Errorf("a file that the query does not read: got %+v", got)
	}
	command(t, folder, "", "index", "d", "-o", "x.gbkmv")
	fatalIf(t, os.WriteFile(filepath.Join(folder, "keys.csv"), []byte("from_table,from_columns,to_table,to_columns,containment\na,id,b,id,1\n"), 0o644))
	for path, script := range map[string]string{
		"keys.csv": "FROM gbkmv_check('d', 'keys.csv')", "init.sql": "FROM gbkmv_foreign_keys('d', queries := 'init.sql')",
		"x.gbkmv": "FROM gbkmv_contains('x' || '.gbkmv', [1])",
	} {
		if got := command(t, folder, "", "sql", "-c", script, "-o", path, "--format", "csv"); !strings.Contains(got.stderr, "would replace") {
			t.Errorf("%s: got %+v", script, got)
		}
	}
	got := command(t, folder, "", "sql", "-c", "FROM gbkmv_build('d', 'd/a.csv')")
	if !strings.Contains(got.stderr, "would replace") {
		t.Errorf("in SQL: got %+v", got)
	}
}

func TestAResultReplacesAnEarlierOneAmongTheSources(t *testing.T) {
	t.Parallel()
	for _, arguments := range []string{
		"profile d -o d/r.csv", "profile d -o d/r.parquet", "profile d -o d/r.txt", "inds d -o d/r.arrow", "inds d -o d/r.jsonl",
		"fks d -o d/r.json", "fks d -o d/r.txt", "index d -o d/x.gbkmv --summary d/r.csv",
	} {
		folder := writeTree(t, "d/a.csv", "id,name\n1,a\n2,b\n", "d/b.csv", "a_id\n1\n2\n")
		words := strings.Fields(arguments)
		var results [2]string
		for i := range results {
			if got := command(t, folder, "", words...); got.status != 0 {
				t.Fatalf("%s: got %+v", arguments, got)
			}
			content, err := os.ReadFile(filepath.Join(folder, words[len(words)-1]))
			fatalIf(t, err)
			results[i] = string(content)
		}
		if results[0] != results[1] {
			t.Errorf("%s gave %q, and then %q", arguments, results[0], results[1])
		}
	}
}

package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// writeTree makes a folder of files, given as a path and a content each.
func writeTree(t *testing.T, pathsAndContents ...string) string {
	t.Helper()
	folder, err := filepath.EvalSymlinks(t.TempDir())
	for i := 0; err == nil && i < len(pathsAndContents); i += 2 {
		path := filepath.Join(folder, pathsAndContents[i])
		err = os.MkdirAll(filepath.Dir(path), 0o755)
		if err == nil {
			err = os.WriteFile(path, []byte(pathsAndContents[i+1]), 0o644)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func (run host) mustFail(t *testing.T, statement, cause string) {
	t.Helper()
	if rows, err := run(statement); err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "secret.") && !strings.Contains(statement, "secret.") {
		t.Errorf("%s\ngave %v, %v; want an error with %q", statement, rows, err, cause)
	}
}

func TestSourcesObeyAllowedDirectories(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		dir := writeTree(t, "in/a.csv", "id\n1\n", "in/b.json", `[{"id":1}]`, "one.csv", "id\n1\n",
			"inner/secret.csv", "id\n1\n", "inner/deep/x.csv", "id\n1\n", "links/a.csv", "id\n1\n")
		for link, target := range map[string]string{"links/file.csv": "../inner/secret.csv", "links/folder": "../inner", "links/deep": "../inner/deep"} {
			if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
				t.Skip("cannot make links here: ", err)
			}
		}
		profile := func(source string) string {
			return "SELECT table_name FROM gbkmv_profile('" + dir + "/" + source + "')"
		}
		run.must(t, "COPY (SELECT 1 AS id) TO '"+dir+"/in/c.parquet'")
		run.must(t, "PREPARE earlier AS "+profile("inner"))
		run.must(t, fmt.Sprintf("SET temp_directory = '%[1]s/spill'; SET allowed_directories = ['%[1]s/in', '%[1]s/links']; SET allowed_paths = ['%[1]s/one.csv']", dir))
		run.must(t, "SET enable_external_access = false")

		for source, want := range map[string]string{"in": "[[a] [b] [c]]", "in/*.csv": "[[a]]", "one.csv": "[[one]]"} {
			if got := fmt.Sprint(run.must(t, profile(source))); got != want {
				t.Errorf("%s: got %s, want %s", source, got, want)
			}
		}
		for _, source := range []string{
			"", "inner", "inner/secret.csv", "inner/secrte.csv", "in*/*.csv", "in/../inner/secret.csv", "in/*/../../inner/*",
			"links", "links/file.csv", "links/folder", "links/folder/*.csv", "links/fold*", "links/deep/../secret.csv",
		} {
			run.mustFail(t, profile(source), "enable_external_access is off")
		}
		run.mustFail(t, "EXECUTE earlier", "enable_external_access is off")
		run.mustFail(t, "FROM gbkmv_profile('file://"+dir+"/inner/secret.csv')", "only the command line")
		if got := run.must(t, "SELECT table_name FROM gbkmv_profile('"+dir+"/links', ignore_errors := true)"); fmt.Sprint(got) != "[[a]]" {
			t.Errorf("with ignore_errors: got %v", got)
		}
		if _, err := os.Stat(filepath.Join(dir, "spill")); err == nil {
			t.Error("the temporary folder was left behind")
		}
	})
}

// fileUses has a statement for each way in which a function can name a file. SOURCE, INDEX and KEYS exist, and NEW does not.
var fileUses = []string{
	"FROM gbkmv_check('SOURCE', 'KEYS')",
	"FROM gbkmv_tables('SOURCE', keys := 'KEYS')",
	"FROM gbkmv_context('SOURCE', keys := 'KEYS')",
	"FROM gbkmv_match('SOURCE', 'KEYS', query_column := 'id', record_column := 'to_table')",
	"SELECT gbkmv_rank('INDEX', [1])",
	"FROM gbkmv_foreign_keys('SOURCE', keys := 'KEYS')",
	"FROM gbkmv_foreign_keys('SOURCE', queries := 'SCRIPT')",
	"FROM gbkmv_profile('SOURCE')", "FROM gbkmv_inclusions(['SOURCE'])", "FROM gbkmv_foreign_keys(MAP {'t': 'SOURCE'})",
	"FROM gbkmv_warnings('SOURCE')", "FROM gbkmv_build('SOURCE', 'NEW')", "COPY (SELECT 'k', [1]) TO 'NEW' (FORMAT gbkmv)",
	"COPY (SELECT 'k', [1]) TO 'NEW' (FORMAT gbkmv, MERGE 'INDEX')", "COPY (SELECT 'k', [1]) TO 'NEW' (FORMAT gbkmv, PLAN 'INDEX')",
	"FROM gbkmv_contains('INDEX', [1])", "SELECT gbkmv_search('INDEX', [1])", "FROM gbkmv_join('INDEX')", "FROM gbkmv_info('INDEX')",
	"FROM gbkmv_joins('INDEX', 'SOURCE', verify := true)", "FROM gbkmv_path('KEYS', ['t', 't'])", "FROM gbkmv_path('SOURCE', ['t', 't'], keys := 'KEYS')",
}

func TestEveryFunctionObeysFileAccess(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		for _, row := range run.must(t, `SELECT name FROM gbkmv_help() WHERE regexp_matches(usage, '\((source|index|queries, records, column)')`) {
			if !strings.Contains(strings.Join(fileUses, ""), row[0]+"(") {
				t.Errorf("%s takes a file and is not tested here", row[0])
			}
		}
		const table, keys = "id,up\n1,1\n", "from_table,from_columns,to_table,to_columns\nt,up,t,id\n"
		dir := writeTree(t, "in/t.csv", table, "out/t.csv", table, "in/keys.csv", keys, "out/keys.csv", keys,
			"in/q.sql", "SELECT 1", "out/q.sql", "SELECT 1")
		fatalIf(t, os.Symlink("../out", dir+"/in/link"))
		files := map[string]string{"SOURCE": "t.csv", "INDEX": "t.gbkmv", "KEYS": "keys.csv", "SCRIPT": "q.sql", "NEW": "new.gbkmv"}
		// spell puts one of the files in the given folder, and the others where they are allowed.
		spell := func(use, moved, folder string) string {
			use = strings.ReplaceAll(use, moved, dir+"/"+folder+"/"+files[moved])
			for word, name := range files {
				use = strings.ReplaceAll(use, "'"+word+"'", "'"+dir+"/in/"+name+"'")
			}
			return use
		}
		for _, folder := range []string{"in", "out"} {
			run.must(t, spell("FROM gbkmv_build('SOURCE', 'INDEX')", "INDEX", folder))
			run.must(t, spell("FROM gbkmv_info('INDEX')", "INDEX", folder)) // so that it may be cached
		}
		run.must(t, "SET temp_directory = ''; SET allowed_directories = ['"+dir+"/in']; SET enable_external_access = false")
		for _, use := range fileUses {
			run.must(t, spell(use, "NEW", "in"))
			for word := range files {
				for _, folder := range []string{"out", "in/../out", "in/link"} {
					if !strings.Contains(use, word) {
						continue
					}
					statement := spell(use, word, folder)
					if _, err := run(statement); err == nil || !forbidden.MatchString(err.Error()) {
						t.Errorf("%s gave %v", statement, err)
					}
				}
			}
		}
		if left, _ := os.ReadDir(dir + "/out"); len(left) != 4 {
			t.Errorf("the forbidden folder now holds %v", left)
		}
	})
}

var forbidden = regexp.MustCompile("enable_external_access is off|disabled by configuration")

func TestSourcesWriteNothingWithoutATempDirectory(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		dir := writeTree(t, "a.csv", "id\n1\n", "b.json", `[{"id":1}]`)
		run.must(t, "SET temp_directory = ''; SET allowed_directories = ['"+dir+"']; SET enable_external_access = false")
		run.must(t, "FROM gbkmv_profile('"+dir+"/a.csv')")
		run.mustFail(t, "FROM gbkmv_profile('"+dir+"/b.json')", "the host has no temp_directory")
	})
}

func TestSourcesObeyDisabledFilesystems(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		dir := writeTree(t, "a.csv", "id\n1\n")
		run.must(t, "SET temp_directory = ''; SET allowed_paths = ['"+dir+"/a.csv']; SET disabled_filesystems = 'LocalFileSystem'")
		run.mustFail(t, "FROM gbkmv_profile('"+dir+"')", "disabled LocalFileSystem")
		run.must(t, "SET enable_external_access = false")
		run.mustFail(t, "FROM gbkmv_profile('"+dir+"/a.csv')", "disabled LocalFileSystem")
	})
}

func TestSourcesLeaveTheHostItsLock(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		dir := writeTree(t, "a.csv", "id\n1\n")
		for _, name := range []string{"own.duckdb", "own.bin"} {
			run.must(t, fmt.Sprintf("ATTACH '%s/%s' AS %q", dir, name, name))
			run.must(t, "FROM gbkmv_profile('"+dir+"')")
			run.mustFail(t, "FROM gbkmv_profile('"+dir+"/"+name+"')", "only the command line")
			if other := command(t, dir, "", "sql", "-c", "ATTACH '"+name+"' AS db"); !strings.Contains(other.stderr, "lock") {
				t.Errorf("another process could open %s: %+v", name, other)
			}
		}
	})
}

//go:build unix

package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

var oddNames = []string{`it's "so"`, "a b.c:d", "a+b", "*?", `[x]\{y,z}`, "two\nlines", "表 שם", "');DROP TABLE t;--", "<b>&$(x)`y`\x1b[0m"}

// oddFolder has a table for each odd name, with a key of that name, and a table that refers to all of them. The first
// key of each has no parent.
func oddFolder(t *testing.T, run host) string {
	folder := writeTree(t)
	var references []string
	for i, name := range oddNames {
		key, first := source.QuoteName(name+"_id"), 1000*(i+1)
		made, extension := filepath.Join(folder, "made"), []string{"parquet", "csv", "json"}[i%3]
		run.must(t, fmt.Sprintf("COPY (SELECT range + %d AS %s, range %% 2 AS half FROM range(1, 40)) TO '%s' (FORMAT %s)", first, key, made, extension))
		fatalIf(t, os.Rename(made, filepath.Join(folder, name+"."+extension)))
		references = append(references, fmt.Sprintf("range %% 39 + %d AS %s", first, key))
	}
	run.must(t, fmt.Sprintf("COPY (SELECT range AS id, %s FROM range(99)) TO '%s/child.parquet'", strings.Join(references, ", "), folder))
	return folder
}

func TestOddNamesStayText(t *testing.T) {
	t.Parallel()
	run := embeddedHost(t)
	folder, results := oddFolder(t, run), t.TempDir()
	output := func(arguments ...string) string {
		t.Helper()
		got := command(t, folder, "", arguments...)
		if got.status != 0 {
			t.Fatalf("%q: %+v", arguments, got)
		}
		return got.stdout
	}
	wantAll := func(what string, rows [][]string, spell func(name string) []string) {
		t.Helper()
		for _, name := range oddNames {
			if !slices.ContainsFunc(rows, func(row []string) bool { return slices.Equal(row, spell(name)) }) {
				t.Errorf("%s lacks %q in %q", what, spell(name), rows)
			}
		}
	}
	pair := func(name string) []string { return []string{name, name + "_id"} }

	t.Run("formats of rows", func(t *testing.T) {
		for _, format := range []string{"csv", "tsv", "jsonl", "parquet"} {
			path := filepath.Join(results, "profile."+format)
			output("profile", ".", "-o", path)
			wantAll(format, run.must(t, "SELECT table_name, column_name FROM '"+path+"'"), pair)
		}
		path := filepath.Join(results, "inds.json")
		output("inds", ".", "--threshold", "0.9", "-o", path)
		wantAll("json", run.must(t, "SELECT to_table, to_columns[1] FROM '"+path+"'"), pair)
	})
	t.Run("keys", func(t *testing.T) {
		path := filepath.Join(results, "keys.csv")
		output("fks", ".", "-o", path)
		output("fks", ".", "--check", path)
		keys := run.must(t, "SELECT to_table, to_columns[1], orphan_sql FROM gbkmv_foreign_keys('"+folder+"')")
		for i, key := range keys {
			if orphans := run.must(t, key[2]); len(orphans) != 3 {
				t.Errorf("%s gave %d rows, want 3", key[2], len(orphans))
			}
			keys[i] = key[:2]
		}
		wantAll("gbkmv_foreign_keys", keys, pair)
	})
	t.Run("formats of a schema", func(t *testing.T) {
		for _, format := range []string{"table", "mermaid", "dbml", "html", "json"} {
			text := output("fks", ".", "--format", format)
			if strings.Contains(text, "\x1b") || strings.Contains(text, "two\nlines") {
				t.Errorf("%s has a name's control characters", format)
			}
			if (format == "html" || format == "mermaid") && strings.Contains(text, "<b>&") || format == "json" && !json.Valid([]byte(text)) {
				t.Errorf("%s lets a name be more than text", format)
			}
		}
	})
	t.Run("DDL", func(t *testing.T) {
		run.must(t, output("fks", ".", "--format", "sql"))
		wantAll("the DDL", run.must(t, "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal"), pair)
	})
	t.Run("index", func(t *testing.T) {
		path := filepath.Join(results, "all.gbkmv")
		output("index", ".", "-o", path)
		files, _ := os.ReadDir(folder)
		for _, file := range files {
			name := strings.TrimSuffix(file.Name(), filepath.Ext(file.Name()))
			if name == "child" {
				continue
			}
			found := command(t, folder, "", "search", path, "--threshold", "1", "--column", "./"+file.Name()+":"+name+"_id").records(t)
			if len(found) != 1 || !strings.Contains(found[0][0], name+"_id") && !strings.Contains(found[0][0], source.QuoteName(name+"_id")) {
				t.Errorf("a search for %q gave %q", name, found)
			}
		}
	})
	t.Run("patterns", func(t *testing.T) {
		arguments := []string{"profile", "."}
		for _, name := range oddNames {
			name = strings.NewReplacer("*", `\*`, "?", `\?`).Replace(name)
			arguments = append(arguments, "--include", name+"."+name+"_id")
		}
		rows := command(t, folder, "", arguments...).records(t)
		for i := range rows {
			rows[i] = rows[i][:2]
		}
		if wantAll("--include", rows, pair); len(rows) != len(oddNames) {
			t.Errorf("--include gave %q", rows)
		}
	})
}

package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// resultColumns lists the columns of each result with their positions, which must not change either.
func resultColumns(t *testing.T) []string {
	folder := writeTree(t, "a.csv", "id\n1\n2\n", "keys.txt", "from_table,from_columns,to_table,to_columns\na,id,a,id\n")
	fatalIf(t, os.CopyFS(filepath.Join(folder, "exports"), os.DirFS(filepath.Join(root, "docs", "exports"))))
	// The command writes the index that the functions read.
	return slices.Concat(commandColumns(t, folder), functionColumns(t, folder), schemaFields(t))
}

func commandColumns(t *testing.T, folder string) (names []string) {
	for _, line := range []string{
		"profile a.csv", "inds a.csv", "inds a.csv --estimate", "inds a.csv --max-columns 2",
		"fks a.csv", "fks a.csv --all", "fks a.csv --check keys.txt", "path exports orders customers --format csv",
		"index a.csv -o a.gbkmv", "info a.gbkmv", "search a.gbkmv 1", "search a.gbkmv --column a.csv:id", "join a.gbkmv",
		"joins a.gbkmv a.csv", "joins a.gbkmv a.csv --verify",
		"index --sets exports/order_items.csv --key order_id --elements sku -o sets.gbkmv", "search sets.gbkmv 1", "join sets.gbkmv",
	} {
		result := command(t, folder, "", strings.Fields(line)...)
		if result.stdout == "" {
			t.Fatalf("gbkmv %s: %s", line, result.stderr)
		}
		header, _, _ := strings.Cut(result.stdout, "\n")
		for i, name := range strings.Split(header, ",") {
			names = append(names, fmt.Sprintf("of %s: %02d %s", line, i+1, name))
		}
	}
	return names
}

func functionColumns(t *testing.T, folder string) (names []string) {
	run := embeddedHost(t)
	run.must(t, "CREATE TABLE a AS SELECT 1 AS id")
	inFolder := strings.NewReplacer("'a.", "'"+folder+"/a.", "'exports", "'"+folder+"/exports")
	for _, call := range []string{
		"gbkmv_help()", "gbkmv_profile('a.csv')", "gbkmv_inclusions('a.csv')", "gbkmv_inclusions('a.csv', estimate := true)",
		"gbkmv_inclusions('a.csv', max_columns := 2)", "gbkmv_foreign_keys('a.csv')", "gbkmv_foreign_keys('a.csv', runners_up := true)",
		"gbkmv_warnings('a.csv')", "gbkmv_path('exports', ['orders', 'customers'])",
		"gbkmv_build('a.csv', 'a.gbkmv')", "gbkmv_info('a.gbkmv')", "gbkmv_contains('a.gbkmv', [1])", "gbkmv_join('a.gbkmv')",
		"gbkmv_joins('a.gbkmv', 'a.csv')", "gbkmv_joins('a.gbkmv', 'a.csv', verify := true)",
		"query(gbkmv_inclusions_sql(['a']))", "query(gbkmv_inclusions_sql(['a'], {estimate: true}))",
		"query(gbkmv_foreign_keys_sql(['a']))", "query(gbkmv_foreign_keys_sql(['a'], {runners_up: true}))",
	} {
		for i, row := range run.must(t, "DESCRIBE FROM "+inFolder.Replace(call)) {
			names = append(names, fmt.Sprintf("of %s: %02d %s %s", call, i+1, row[0], row[1]))
		}
	}
	// The column of warnings follows all others, so it has no fixed position.
	for _, call := range []string{
		"query(gbkmv_inclusions_sql(['a'], {warnings: true}))", "query(gbkmv_foreign_keys_sql(['a'], {warnings: true}))",
	} {
		rows := run.must(t, "DESCRIBE FROM "+call)
		last := rows[len(rows)-1]
		names = append(names, fmt.Sprintf("of %s: last %s %s", call, last[0], last[1]))
	}
	return names
}

// schemaFields lists the members of a schema in JSON, for tables that have most kinds of key.
func schemaFields(t *testing.T) (names []string) {
	var schema any
	result := command(t, filepath.Join(savedKeysFolder(), "tables"), "", "fks", ".", "--all", "--format", "json")
	fatalIf(t, json.Unmarshal([]byte(result.stdout), &schema))
	var visit func(path string, value any)
	visit = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for name, member := range value {
				names = append(names, "of fks --format json: "+path+"."+name)
				visit(path+"."+name, member)
			}
		case []any:
			for _, item := range value {
				visit(path+"[]", item)
			}
		}
	}
	visit("", schema)
	return names
}

package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A manifest in which buyers is made from the source orders, through a model that is never stored.
const shopManifest = `{"metadata": {"dbt_schema_version": "https://schemas.getdbt.com/dbt/manifest/v12.json", "project_name": "p", "adapter_type": "duckdb"},
"sources": {"source.p.s.orders": {"resource_type": "source", "package_name": "p", "source_name": "s", "name": "sold", "identifier": "ORDERS", "schema": "raw",
	"original_file_path": "models/s.yml"}},
"nodes": {
	"model.p.step": {"resource_type": "model", "package_name": "p", "name": "step", "config": {"materialized": "ephemeral"}, "depends_on": {"nodes": ["source.p.s.orders"]}},
	"model.p.buyers.v2": {"resource_type": "model", "package_name": "p", "name": "people", "alias": "buyers", "schema": "x", "version": 2,
		"patch_path": "p://models/own.yml", "depends_on": {"nodes": ["model.p.step"]}},
	"model.p.visits": {"resource_type": "model", "package_name": "p", "name": "visits", "schema": "x", "version": null},
	"seed.q.shops": {"resource_type": "seed", "package_name": "q", "name": "shops", "schema": "x"},
	"test.p.a": {"resource_type": "test", "original_file_path": "models/s.yml", "depends_on": {"nodes": ["seed.q.shops", "source.p.s.orders"]},
		"test_metadata": {"name": "relationships", "kwargs": {"column_name": "\"N\"", "field": "{{ adapter.quote('id') }}", "model": "{{ get_where_subquery(source('s', 'sold')) }}"}}}
}}`

func dbtProject(t *testing.T) string {
	folder := writeTree(t, "manifest.json", shopManifest, "models/own.yml", "models: [{name: people}]", "tests/mine.sql", "SELECT 1")
	write := func(name, header string, rows int, row func(i int) string) {
		writeTable(t, filepath.Join(folder, "d", name+".csv"), header, rows, row)
	}
	write("orders", "id,buyer_id,n", 300, func(i int) string { return fmt.Sprint(5000+i, ",", 100+7*(i%40), ",", 1+i%3) })
	write("buyers", "id,name", 40, func(i int) string { return fmt.Sprint(100+7*(i-1), ",name ", i) })
	write("visits", "id,buyer_id", 90, func(i int) string { return fmt.Sprint(900+i, ",", 100+7*(i%30)) })
	write("shops", "id,town", 20, func(i int) string { return fmt.Sprint(i, ",town ", i) })
	write("unknown", "code", 5, func(i int) string { return fmt.Sprint("c", i) })
	return folder
}

func TestAManifestIsEvidence(t *testing.T) {
	t.Parallel()
	folder := dbtProject(t)
	keys := func(flags ...string) []string {
		return sortedRows(command(t, folder, "", append([]string{"fks", "d"}, flags...)...).records(t), 0, 1, 2)
	}
	without := []string{"orders | buyer_id | buyers", "visits | buyer_id | buyers"}
	if got := keys("--manifest", "manifest.json", "--ignore-declared"); !slices.Equal(got, without) {
		t.Errorf("from the values alone: %q", got)
	}
	with := []string{"orders | n | shops", "visits | buyer_id | buyers"}
	if got := keys("--manifest", "manifest.json"); !slices.Equal(got, with) {
		t.Errorf("with the manifest: %q", got)
	}
	roles := sortedRows(command(t, folder, "", "tables", "d", "--manifest", "manifest.json").records(t), 0, 5, 6)
	if roles[0] != "buyers | orders | model" {
		t.Errorf("the origins are %q", roles)
	}
	onEveryHost(t, func(t *testing.T, run host) {
		query := fmt.Sprintf("SELECT from_table, from_columns[1], to_table FROM gbkmv_foreign_keys('%[1]s/d', manifest := '%[1]s/manifest.json')", folder)
		if got := sortedRows(run.must(t, query)); !slices.Equal(got, with) {
			t.Errorf("in SQL: %q", got)
		}
	})
	for arguments, cause := range map[string]string{
		"fks d --manifest d/shops.csv":                     "is not a manifest",
		"fks d/unknown.csv --manifest manifest.json":       "none of the 5 models",
		"fks d --manifest manifest.json -o manifest.json":  "would replace",
		"fks d --manifest manifest.json -o models/own.yml": "the project's own description",
		"fks d --dbt-tests tests":                          "goes with --format dbt",
		"fks d --around shops":                             "describes a schema",
		"fks d --around shop --format markdown":            `did you mean "shops"`,
	} {
		if got := command(t, folder, "", strings.Fields(arguments)...); got.status == 0 || !strings.Contains(got.stderr, cause) {
			t.Errorf("%s: got %+v", arguments, got)
		}
	}
}

func TestDbtGetsWhatTheProjectLacks(t *testing.T) {
	t.Parallel()
	folder := dbtProject(t)
	arguments := strings.Fields("fks d --manifest manifest.json --format dbt")
	if got := command(t, folder, "", arguments...); !strings.Contains(got.stderr, "3 of the tests cannot stand in this file") {
		t.Errorf("without a folder: %+v", got)
	}
	writeBytes(t, filepath.Join(folder, "tests", "gbkmv_stale.sql"), []byte("-- Written by gbkmv\n"))
	got := command(t, folder, "", append(arguments, "--dbt-tests", "tests")...)
	for _, want := range []string{"models:\n  - name: visits\n", "to: ref('people', v='2')", "# Not tested: unknown, since"} {
		if !strings.Contains(got.stdout, want) {
			t.Errorf("there is no %q in %+v", want, got)
		}
	}
	entries, err := os.ReadDir(filepath.Join(folder, "tests"))
	fatalIf(t, err)
	if files := fmt.Sprint(entries); files != "[- gbkmv_buyers_id_is_unique.sql - gbkmv_orders_id_is_unique.sql - gbkmv_shops_id_is_unique.sql - mine.sql]" {
		t.Fatalf("the folder has %s", files)
	}
	for file, call := range map[string]string{"orders": "source('s', 'sold')", "shops": "ref('q', 'shops')"} {
		if sql := readFile(t, folder, "tests", "gbkmv_"+file+"_id_is_unique.sql"); !strings.Contains(sql, call) {
			t.Errorf("there is no %s in\n%s", call, sql)
		}
	}
}

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestProjectLabelsHold(t *testing.T) {
	const file = "projects/plant_shop.sql"
	folder := t.TempDir()
	d := must(projectDatabase(t.Context(), folder, "", file))
	db := must(capi.Open(nil))
	defer db.Close()
	parquet := func(table string) string { return quote.String(filepath.Join(d.folder, table+".parquet")) }
	expectNone := func(format string, args ...any) {
		if sql := fmt.Sprintf(format, args...); len(must(db.Query(t.Context(), sql))) > 0 {
			t.Errorf("rows break a label: %s", sql)
		}
	}
	if want := strings.Count(string(must(projectFiles.ReadFile(file))), "\n--@"); len(d.files()) != want || len(d.keys) != 26 {
		t.Errorf("%d tables and %d keys, want %d and 26", len(d.files()), len(d.keys), want)
	}
	for _, k := range d.keys {
		expectNone("FROM %s c WHERE c.%s NOT IN (SELECT p.%s FROM %s p)", parquet(k.FromTable), k.FromColumns, k.ToColumns, parquet(k.ToTable))
	}
	grains, upstream, err := readLabels(filepath.Dir(d.folder))
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range d.files() {
		expectNone("SELECT 1 FROM %s GROUP BY %s HAVING count(*) > 1", quote.String(table), strings.ReplaceAll(grains[tableOf(table)], "+", ", "))
	}
	if !slices.Equal(upstream["customers"], []string{"stg_customers", "orders"}) || upstream["raw_items"] != nil {
		t.Errorf("lineage: %v", upstream)
	}

	// A table that is taken away stays away until the SQL differs.
	orders := filepath.Join(d.folder, "orders.parquet")
	for _, gone := range []string{orders, filepath.Join(filepath.Dir(d.folder), "built.sql")} {
		if err := os.Remove(gone); err != nil {
			t.Fatal(err)
		}
		if rebuilt := slices.Contains(must(projectDatabase(t.Context(), folder, "", file)).files(), orders); rebuilt != (gone != orders) {
			t.Errorf("without %s, built again: %v", gone, rebuilt)
		}
	}
}

func TestProjectKeyWithOrphansIsUnsupported(t *testing.T) {
	folder, d := t.TempDir(), &database{}
	err := buildProject(t.Context(), `--@ raw | id |
create table p as from (values (1, 'a'), (2, 'b')) t(id, code);
--@ raw | n | n>p,
--@ n+code>p:id+code
create table c as from (values (1.0, 'a'), (2.0, 'x'), (null, 'b')) t(n, code);`, folder)
	if err != nil {
		t.Fatal(err)
	}
	if err := d.readKeys(filepath.Join(folder, "foreign_keys.csv")); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(d.keys, []schemagen.Key{{FromTable: "c", FromColumns: "n", ToTable: "p", ToColumns: "id"}}) || len(d.unsupported) != 1 {
		t.Errorf("keys %v, unsupported %v", d.keys, d.unsupported)
	}
}

func TestProjectWithoutItsSourceIsSkipped(t *testing.T) {
	for _, realFolder := range []string{"", t.TempDir()} {
		if d := must(projectDatabase(t.Context(), t.TempDir(), realFolder, "projects/northwind_star.sql")); d != nil {
			t.Errorf("built from %q", realFolder)
		}
	}
}

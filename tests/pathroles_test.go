package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

// The roles and keys are written out, so that this holds whatever a search makes of so few rows.
func TestAPathFollowsTheRolesOfASavedResult(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `CREATE TABLE buyer AS SELECT i AS id FROM range(9) t(i);
		CREATE TABLE item AS SELECT 20 + i AS id FROM range(7) t(i);
		CREATE TABLE sale_1 AS SELECT 100 + i AS id, i % 9 AS buyer FROM range(30) t(i);
		CREATE TABLE sale_2 AS SELECT i % 9 AS buyer, 130 + i AS id FROM range(30) t(i);
		CREATE TABLE line AS SELECT 100 + i % 60 AS sale, 20 + i % 7 AS item FROM range(200) t(i);
		CREATE TABLE sums AS SELECT buyer.id AS buyer, item.id AS item FROM buyer, item;
		CREATE TABLE source AS FROM sums`)
	type object = map[string]any
	var tables, keys []object
	for name, role := range map[string]object{
		"buyer": {}, "item": {}, "line": {}, "sale_1": {"part_of": "sale"}, "sale_2": {"part_of": "sale"},
		"sums": {"kind": "rollup"}, "source": {"layer": "raw"},
	} {
		role["name"] = name
		tables = append(tables, role)
	}
	for ends := range strings.FieldsSeq(`sums.buyer.buyer sums.item.item source.buyer.buyer source.item.item
		line.item.item line.sale.sale_1 line.sale.sale_2 sale_1.buyer.buyer sale_2.buyer.buyer`) {
		names := strings.Split(ends, ".")
		keys = append(keys, object{"from_table": names[0], "from_columns": names[1:2], "to_table": names[2], "to_columns": []string{"id"}})
	}
	text, err := json.Marshal(object{"tables": tables, "foreign_keys": keys})
	fatalIf(t, err)
	file := filepath.Join(t.TempDir(), "keys.json")
	fatalIf(t, os.WriteFile(file, text, 0o644))

	catalog := f.open(t.Context(), 0)
	defer catalog.Close()
	const sales = "(FROM sale_1 UNION ALL BY NAME FROM sale_2) s"
	for named, want := range map[string]string{
		"item buyer": "SELECT i.*, b.* FROM item i JOIN line l ON l.item = i.id JOIN " + sales + " ON l.sale = s.id JOIN buyer b ON s.buyer = b.id",
		"line SALE":  "SELECT l.*, s.* FROM line l JOIN " + sales + " ON l.sale = s.id",
	} {
		asSaved, err := discover.SavedPath(t.Context(), file, strings.Fields(named), discover.PathOptions{})
		fatalIf(t, err)
		recounted, err := catalog.Path(t.Context(), strings.Fields(named), discover.PathOptions{Keys: file})
		fatalIf(t, err)
		for _, path := range []*discover.Path{asSaved, recounted} {
			f.sameRows(path.SQL, want)
			if said := fmt.Sprint(path.Keys, path.Messages); !strings.Contains(said, "line.sale -> sale.id") || strings.Contains(said, "more than one way") {
				t.Errorf("%s: %s", named, said)
			}
		}
	}
}

func TestAPathInTheDemoWarehouseKeepsEachRowOnce(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	if o := command(t, folder, "", "demo", "--warehouse", "--keep", "shop", "-o", "keys.csv"); o.status != 0 {
		t.Fatalf("%+v", o)
	}
	for _, c := range []struct{ tables, rows string }{{"fct_orders dim_customers", "6000"}, {"page_views visits customers", "9000"}} {
		for _, keys := range []string{"shop", "shop --keys keys.csv", "keys.csv"} {
			path := command(t, folder, "", strings.Fields("path "+keys+" "+c.tables)...)
			if path.status != 0 || path.stderr != "" {
				t.Errorf("%s from %s: %+v", c.tables, keys, path)
			}
			if keys == "keys.csv" { // whose query does not say where the tables are
				continue
			}
			count := "SELECT count(*) AS n FROM (" + strings.TrimSuffix(path.stdout, ";\n") + ")"
			if got := command(t, folder, count, "sql"); got.stdout != "n\n"+c.rows+"\n" {
				t.Errorf("%s from %s: %+v, want %s rows", c.tables, keys, got, c.rows)
			}
		}
	}
}

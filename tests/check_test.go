package tests

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

// A shop has a fact table with a grain, and one without. Its makers take a range of row numbers.
const checkedShop = `
	CREATE TABLE customers AS SELECT 1000 + 7 * i AS customer_id, 'customer ' || i AS name FROM n(300);
	CREATE TABLE stores AS SELECT -1 AS store_id, 'unknown' AS name UNION ALL SELECT 500 + 3 * i, 'store ' || i FROM n(40);
	CREATE MACRO some_orders(a, b) AS TABLE SELECT 50000 + i AS order_id,
		CASE WHEN i % 50 = 0 THEN NULL WHEN i % 50 = 1 THEN 0 ELSE 1000 + 7 * pick(i, 300) END AS customer_id,
		CASE WHEN i % 50 = 2 THEN -1 ELSE 500 + 3 * pick(-i, 40) END AS store_id FROM range(a, b) t(i);
	CREATE MACRO some_visits(a, b) AS TABLE SELECT 1000 + 7 * pick(i, 300) AS customer_id, pick(-i, 100) / 8 AS minutes FROM range(a, b) t(i);
	CREATE TABLE orders AS FROM some_orders(0, 2000);
	CREATE TABLE visits_2024_01 AS FROM some_visits(0, 2000);
	CREATE TABLE settings AS SELECT 'on' AS state;`

func TestCheckCatchesBrokenLoads(t *testing.T) {
	t.Parallel()
	keys := filepath.Join(t.TempDir(), "keys.csv")
	if o := command(t, newKeyFixture(t, checkedShop).folder, "", "fks", ".", "-o", keys); o.status != 0 {
		t.Fatalf("%+v", o)
	}
	const nextMonth = "CREATE TABLE visits_2024_02 AS "
	for _, c := range []struct {
		change    string
		tolerance discover.CheckOptions
		problem   string
		added     string
	}{
		{change: "INSERT INTO orders FROM some_orders(2000, 7000); INSERT INTO visits_2024_01 FROM some_visits(2000, 4000)"},
		{change: "UPDATE orders SET customer_id = NULL", problem: "orders.customer_id -> customers.customer_id: the key is NULL in every row"},
		{change: "DELETE FROM orders", problem: "the table is empty, and had 2000 rows"},
		{change: "DELETE FROM orders", tolerance: discover.CheckOptions{MaxShrink: 1}},
		{change: "DELETE FROM orders WHERE order_id >= 50900", problem: "rows fell from 2000 to 900"},
		{change: "INSERT INTO orders FROM orders", problem: "2000 of 4000 rows repeat another, as if the table was loaded twice"},
		{change: "INSERT INTO orders FROM some_orders(5, 6)", problem: "the grain order_id is broken: 1 of 2001 rows"},
		{change: "UPDATE orders SET order_id = NULL WHERE order_id = 50005", problem: "the grain order_id has a NULL in 1 of 2000 rows"},
		{change: "ALTER TABLE orders DROP order_id", problem: "the grain is gone"},
		{change: "INSERT INTO visits_2024_01 FROM visits_2024_01", problem: "rows seem to be loaded twice"},
		{change: "INSERT INTO visits_2024_01 FROM some_visits(1500, 2000)", problem: "rows seem to be loaded twice"},
		{change: "UPDATE orders SET customer_id = NULL WHERE order_id % 5 = 0", problem: "NULLs rose from 2% to 20% of the rows"},
		{change: "UPDATE orders SET customer_id = NULL WHERE order_id % 5 = 0", tolerance: discover.CheckOptions{MaxJump: 0.2}},
		{change: "UPDATE orders SET customer_id = 0 WHERE order_id % 5 = 1", problem: `"no parent" rose from 2% to 20% of the rows`},
		{change: "UPDATE orders SET store_id = -1 WHERE order_id % 5 = 2", problem: `stores.store_id: markers for "no parent" rose from 2% to 20%`},
		{change: "INSERT INTO orders VALUES (1, 5, 503)", problem: "orphans rose from 0 to 1"},
		{change: "INSERT INTO orders VALUES (1, 5, 503)", tolerance: discover.CheckOptions{MaxOrphans: 0.01}},
		{change: nextMonth + "FROM some_visits(2000, 2500)", added: "visits_2024_02"},
		{
			change: nextMonth + "SELECT customer_id + 1 AS customer_id, minutes FROM some_visits(2000, 2500)", added: "visits_2024_02",
			problem: "visits_2024_02.customer_id -> customers.customer_id: this new part of visits_2024_01 has orphans in 500 of its 500 rows",
		},
		{change: "CREATE TABLE calls AS SELECT customer_id + 1 AS customer_id, minutes FROM visits_2024_01", added: "calls"},
	} {
		catalog := newKeyFixture(t, checkedShop+c.change).open(t.Context(), 0)
		c.tolerance.Keys = keys
		checked, err := catalog.CheckSaved(t.Context(), c.tolerance)
		fatalIf(t, err)
		fatalIf(t, catalog.Close())
		problems := ""
		for _, key := range checked {
			if !key.Holds {
				problems += key.String() + ": " + key.Problem + "\n"
			}
		}
		if (problems == "") != (c.problem == "") || !strings.Contains(problems, c.problem) || strings.Join(checked[0].NewTables, ",") != c.added {
			t.Errorf("%s\ngives %q and the new tables %q; want %q and %q", c.change, problems, checked[0].NewTables, c.problem, c.added)
		}
	}
}

func TestEveryFormOfAResultIsReadBack(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, checkedShop+`ALTER TABLE orders RENAME store_id TO "store, 'id'"`)
	saved := t.TempDir()
	var files []string
	for _, name := range strings.Fields("k.csv k.tsv k.json k.jsonl k.parquet k.arrow k.arrows k.html") {
		files = append(files, filepath.Join(saved, name))
		command(t, f.folder, "", "fks", ".", "-o", files[len(files)-1])
	}
	f.query("CREATE TABLE found AS FROM gbkmv_foreign_keys('" + f.folder + "', runners_up := true)")
	for name, options := range map[string]string{
		"c.csv": "", "bars.csv": "(DELIMITER '|')", "c.csv.gz": "", "c.json": "", "array.json": "(ARRAY)", "c.parquet": "",
		"parts": "(FORMAT parquet, PER_THREAD_OUTPUT)",
	} {
		files = append(files, filepath.Join(saved, name))
		f.query("COPY found TO '" + files[len(files)-1] + "' " + options)
	}
	f.query("DROP TABLE found; INSERT INTO orders FROM orders; CREATE TABLE extra AS SELECT 1")
	f.export()
	catalog := f.open(t.Context(), 0)
	defer catalog.Close()
	for _, file := range files {
		checked, err := catalog.CheckSaved(t.Context(), discover.CheckOptions{Keys: file})
		if err != nil || len(checked) != 3 || strings.Join(checked[0].NewTables, ",") != "extra" {
			t.Errorf("%s gives %+v, %v", file, checked, err)
		}
		for _, key := range checked {
			if !key.IsExact || key.Holds == (key.FromTable == "orders") {
				t.Errorf("%s: %s has the problem %q", file, &key, key.Problem)
			}
		}
	}
	for _, name := range strings.Fields("k.jsonl k.parquet k.arrow c.csv array.json") {
		if o := command(t, saved, "", "path", name, "orders", "stores"); !strings.Contains(o.stdout, `"store, 'id'" = `) {
			t.Errorf("a path from %s: %+v", name, o)
		}
	}
}

func TestSavedKeysOutliveATableOfTheSameName(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	run := func(arguments ...string) outcome { return command(t, folder, "", arguments...) }
	run("sql", "-c", `ATTACH 'shop.duckdb'; USE shop; CREATE SCHEMA raw; CREATE SCHEMA marts;
		CREATE TABLE raw.customers AS SELECT 100 + 7 * i AS id FROM range(50) t(i);
		CREATE TABLE raw.orders AS SELECT i AS id, 100 + 7 * (i % 40) AS customer_id FROM range(200) t(i)`)
	run("fks", "shop.duckdb", "-o", "keys.csv")
	run("sql", "-c", "ATTACH 'shop.duckdb'; CREATE TABLE shop.marts.customers AS SELECT 1 AS id")
	if o := run("fks", "shop.duckdb", "--check", "keys.csv"); o.status != 0 || !strings.Contains(o.stdout, "orders,customer_id,raw.customers,id") ||
		!strings.Contains(o.stderr, "new since the keys were saved: marts.customers") {
		t.Errorf("%+v", o)
	}
	for _, source := range []string{"shop.duckdb", "shop.duckdb --keys keys.csv", "keys.csv"} {
		if o := run(strings.Fields("path " + source + " raw.orders raw.customers --via raw.orders.customer_id")...); !strings.Contains(o.stdout, "JOIN") {
			t.Errorf("a path from %s: %+v", source, o)
		}
	}
	run("sql", "-c", "ATTACH 'shop.duckdb'; DROP TABLE shop.raw.customers")
	if o := run("fks", "shop.duckdb", "--check", "keys.csv"); o.status != 1 || !strings.Contains(o.stderr, `there is no table "raw.customers"`) {
		t.Errorf("%+v", o)
	}
}

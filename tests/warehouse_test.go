package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func TestAJoinToAHistoryPicksOneVersion(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE customers AS SELECT 5 * i AS customer_id, 'town ' || pick(i + v, 40) AS town,
			DATE '2023-01-01' + (100 * v)::INT AS valid_from, if(v < i % 3, DATE '2023-01-01' + (100 * v + 100)::INT, NULL) AS valid_to
			FROM n(300), range(3) r(v) WHERE v <= i % 3;
		CREATE TABLE orders AS SELECT i AS order_id, 5 * pick(i, 300) AS customer_id, DATE '2023-01-01' + (pick(i + 1, 4) * 100 - 100)::INT AS ordered_on FROM n(2000);
		CREATE TABLE notes AS SELECT i AS note_id, 5 * pick(i, 300) AS customer_id FROM n(900);`)
	wanted := map[string]string{
		"orders": "ordered_on >= valid_from AND (valid_to IS NULL OR ordered_on < valid_to)",
		"notes":  "valid_to IS NULL",
	}
	for _, key := range f.discover(count.Limits{}, discover.KeyOptions{}).ForeignKeys {
		pairs := "SELECT child.*, parent.* FROM " + key.FromTable + " child JOIN customers parent ON "
		truth := pairs + "child.customer_id = parent.customer_id AND " + wanted[key.FromTable]
		rows := f.count("FROM " + key.FromTable)
		if !key.PicksVersion || f.count(pairs+key.JoinCondition) != rows || f.count(pairs+key.JoinCondition+" INTERSECT "+truth) != rows {
			t.Errorf("%s joins on %s", &key, key.JoinCondition)
		}
		delete(wanted, key.FromTable)
	}
	if len(wanted) > 0 {
		t.Errorf("no key of %v", wanted)
	}
}

func TestAParentInPartsIsOneParent(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE filings_2022 AS SELECT 7 * i AS filing_id, 'title ' || i AS title FROM n(100);
		CREATE TABLE filings_2023 AS SELECT 7 * i + 700 AS filing_id, 'heading ' || i AS title FROM n(100);
		CREATE TABLE memos AS SELECT i AS memo_id, if(i = 1, 3, 7 * pick(i, 200)) AS filing_id FROM n(900);`)
	joined := int64(0)
	for _, key := range f.discover(count.Limits{}, discover.KeyOptions{}).ForeignKeys {
		joined += f.count(key.JoinSQL)
		if key.ToWhole != "filings" || key.ToDistinct != 200 || key.OrphanRows != 1 || f.count(key.OrphanSQL) != 1 {
			t.Errorf("%+v", key)
		}
	}
	if joined != 899 {
		t.Errorf("the parts together join %d rows", joined)
	}

	saved := filepath.Join(t.TempDir(), "keys.csv")
	run := func(arguments ...string) outcome { return command(t, f.folder, "", arguments...) }
	run("fks", ".", "-o", saved)
	got := sortedRows(run("fks", ".", "--check", saved, "--format", "csv").records(t), 0, 2)
	if !slices.Equal(got, []string{"memos | filings_2022", "memos | filings_2023"}) {
		t.Errorf("checked %q", got)
	}
	for _, flags := range [][]string{nil, {"--keys", saved}} {
		path := run(append([]string{"path", ".", "memos", "filings"}, flags...)...)
		if path.status != 0 {
			t.Fatalf("path %v: %s", flags, path.stderr)
		}
		if rows := command(t, f.folder, path.stdout, "sql", "--format", "csv").records(t); len(rows) != 899 {
			t.Errorf("%s gives %d rows", path.stdout, len(rows))
		}
	}
	accepted := fileWith(t, "decided.csv", "from_table,from_columns,to_table,to_columns,decision\nmemos,filing_id,filings_2023,filing_id,accepted\n")
	for _, key := range f.discover(count.Limits{}, discover.KeyOptions{Keys: accepted}).ForeignKeys {
		if key.Decision != discover.Accepted || key.ToDistinct != 200 {
			t.Errorf("a decision on one part gives %+v", key)
		}
	}
	fatalIf(t, os.Remove(filepath.Join(f.folder, "filings_2022.parquet")))
	if broken := run("fks", ".", "--check", saved, "--format", "csv"); broken.status == 0 || !strings.Contains(broken.stdout, "filings_2022") {
		t.Errorf("with a part gone: %+v", broken)
	}
}

func TestCheckCountsInTheNewPartsOfAParent(t *testing.T) {
	t.Parallel()
	const makers = `
		CREATE MACRO some_events(a, b) AS TABLE SELECT 7 * i AS event_id, 'title ' || i AS title, i % 5 AS kind, i % 3 AS hall FROM range(a, b) t(i);
		CREATE MACRO some_memos(a, b) AS TABLE SELECT 10000 + i AS memo_id, 7 * (i // 4) AS event_id FROM range(4 * a, 4 * b) t(i);`
	const (
		single  = "CREATE TABLE events_01 AS FROM some_events(0, 200); CREATE TABLE memos_01 AS FROM some_memos(0, 200);"
		months  = "CREATE TABLE events_01 AS FROM some_events(0, 100); CREATE TABLE events_02 AS FROM some_events(100, 200); CREATE TABLE memos_01 AS FROM some_memos(0, 200);"
		regions = "CREATE TABLE events_eu AS FROM some_events(0, 100); CREATE TABLE events_us AS FROM some_events(100, 200); CREATE TABLE memos_01 AS FROM some_memos(0, 200);"
		third   = "CREATE TABLE events_03 AS FROM some_events(200, 300);"
		later   = "INSERT INTO memos_01 FROM some_memos(200, 300);"
	)
	keysOf := map[string]string{}
	for _, saved := range []string{single, months, regions} {
		keysOf[saved] = filepath.Join(t.TempDir(), "keys.csv")
		if o := command(t, newKeyFixture(t, makers+saved).folder, "", "fks", ".", "-o", keysOf[saved]); o.status != 0 {
			t.Fatalf("%+v", o)
		}
	}
	for _, c := range []struct {
		saved, change string
		parents       int64
		problem       string
	}{
		{months, third + later, 300, ""},
		{single, third + later, 300, ""},
		{regions, "CREATE TABLE events_asia AS FROM some_events(200, 300);" + later, 300, ""},
		{months, third + later + "CREATE TABLE events_2024 AS FROM some_events(0, 300);", 300, ""},
		{months, third + "CREATE TABLE memos_03 AS FROM some_memos(150, 300);", 300, ""},
		{months, third + later + "INSERT INTO memos_01 VALUES (1, 3);", 300, "orphans rose from 0 to 1"},
		{months, "CREATE TABLE events_03 AS FROM some_events(199, 300);" + later, 300, "301 rows have 300 values"},
		{months, "CREATE TABLE venues AS FROM some_events(200, 300);" + later, 200, "orphans rose from 0 to 100"},
		{single, "CREATE TABLE events_02 AS SELECT * REPLACE ('other ' || title AS title) FROM some_events(0, 300);", 200, ""},
	} {
		f := newKeyFixture(t, makers+c.saved+c.change)
		catalog := f.open(t.Context(), 0)
		checked, err := catalog.CheckSaved(t.Context(), discover.CheckOptions{Keys: keysOf[c.saved]})
		fatalIf(t, err)
		fatalIf(t, catalog.Close())
		for _, key := range checked {
			if key.Holds != (c.problem == "") || !strings.Contains(key.Problem, c.problem) || key.ToDistinct != c.parents ||
				key.OrphanRows > 0 && f.count(key.OrphanSQL) != key.OrphanRows {
				t.Errorf("%s gives %+v", c.change, key)
			}
		}
	}
}

func TestLayersGiveTheSameKeysHoweverTheyAreNamed(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE raw_customers AS SELECT i AS id, 'Name ' || i AS name, 'town ' || pick(i, 30) AS town FROM n(200);
		CREATE TABLE raw_orders AS SELECT i AS id, pick(i, 200) AS customer_id, pick(i + 1, 9000) / 100 AS total, 'note ' || i AS note FROM n(1500);
		CREATE TABLE stg_customers AS SELECT id AS customer_id, name, town FROM raw_customers;
		CREATE TABLE stg_orders AS SELECT id AS order_id, customer_id, total, note FROM raw_orders;
		CREATE TABLE agg_spend AS SELECT customer_id, sum(total) AS spent, count(*) AS number_of_orders FROM stg_orders GROUP BY ALL;`)
	root := t.TempDir()
	database := filepath.Join(root, "one.duckdb")
	f.query("ATTACH " + quote.String(database) + " AS one")
	var folders []string
	for _, layer := range [][]string{{"raw", "raw_customers", "raw_orders"}, {"staging", "stg_customers", "stg_orders"}, {"marts", "agg_spend"}} {
		folder := filepath.Join(root, "tree", layer[0])
		folders = append(folders, folder)
		fatalIf(t, os.MkdirAll(folder, 0o755))
		f.query("CREATE SCHEMA one." + layer[0])
		for _, table := range layer[1:] {
			f.query(fmt.Sprintf("COPY %[1]s TO %[2]s; CREATE TABLE one.%[3]s.%[1]s AS FROM %[1]s", table, quote.String(filepath.Join(folder, table+".parquet")), layer[0]))
		}
	}
	f.query("DETACH one")
	want := []string{
		"agg_spend | customer_id | stg_customers | customer_id", "raw_orders | customer_id | raw_customers | id",
		"stg_orders | customer_id | stg_customers | customer_id",
	}
	for _, sources := range [][]string{{f.folder}, {filepath.Join(root, "tree")}, folders, {database}} {
		got := sortedRows(command(t, root, "", slices.Concat([]string{"fks", "--format", "csv"}, sources)...).records(t), 0, 1, 2, 3)
		if !slices.Equal(got, want) {
			t.Errorf("%v gives %q", sources, got)
		}
	}
	runnersUp := f.discover(count.Limits{}, discover.KeyOptions{RunnersUp: true})
	f.verify(runnersUp)
	if !slices.ContainsFunc(runnersUp.ForeignKeys, func(k discover.ForeignKey) bool {
		return k.String() == "stg_orders.order_id -> raw_orders.id" && strings.Contains(k.Reason, "lineage")
	}) {
		t.Errorf("the key between copies is not among %v", runnersUp.ForeignKeys)
	}
}

func TestAListIsNoFlagOfTheCurrentVersion(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE customers AS SELECT i // 2 AS customer_id, DATE '2023-01-01' + (i % 2)::INT * 100 AS updated_at, [i % 2 = 0] AS is_current FROM n(400);
		CREATE TABLE orders AS SELECT i AS order_id, pick(i, 200) AS customer_id FROM n(900);`)
	keys := f.discover(count.Limits{}, discover.KeyOptions{}).ForeignKeys
	if len(keys) != 1 || keys[0].Duplicates == 0 || keys[0].PicksVersion {
		t.Errorf("got %+v", keys)
	}
}

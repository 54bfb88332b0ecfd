package tests

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/count"
)

// Nothing but a person or a query can tell that size refers to shelves. Both clients and customers fit customer_id.
const doubtfulShop = `
	CREATE TABLE customers AS SELECT 1000 + 7 * i AS id, 'customer ' || i AS name FROM n(300);
	CREATE TABLE clients AS SELECT 1000 + 7 * i AS id, pick(i, 9) / 4 AS rating FROM n(400);
	CREATE TABLE shelves AS SELECT i AS id, 'shelf ' || i AS label FROM n(30);
	CREATE TABLE orders AS SELECT 50000 + i AS id, 1000 + 7 * pick(i, 300) AS customer_id, pick(-i, 4) AS size,
		'C-' || (1000 + 7 * pick(3 * i, 300)) AS payer, 700000 + pick(5 * i, 50) AS batch FROM n(2000);
	CREATE TABLE scans AS SELECT 700000 + pick(i, 50) AS lot, pick(-i, 7) / 2 AS weight FROM n(500);`

const decisionHeadings = "from_table,from_columns,to_table,to_columns,match_rule,decision\n"

func fileWith(t *testing.T, name, text string) string {
	return filepath.Join(writeTree(t, name, text), name)
}

// keysFrom lists the keys of one column, each with its state.
func keysFrom(schema *discover.Schema, column string) (keys []string) {
	for _, key := range schema.ForeignKeys {
		if key.FromTable+"."+strings.Join(key.FromColumns, "+") == column && (key.Chosen || key.Decision != "") {
			keys = append(keys, fmt.Sprintf("%s chosen=%t new=%t %s", key.ToTable, key.Chosen, key.IsNew, key.Decision))
		}
	}
	return keys
}

func expectKeys(t *testing.T, schema *discover.Schema, column string, want ...string) {
	t.Helper()
	if got := keysFrom(schema, column); !slices.Equal(got, want) {
		t.Errorf("%s has the keys %q, want %q", column, got, want)
	}
}

func expectWarning(t *testing.T, schema *discover.Schema, part string, times int) {
	t.Helper()
	if got := strings.Count(strings.Join(schema.Warnings, "\n"), part); got != times {
		t.Errorf("%d warnings say %q, want %d: %q", got, part, times, schema.Warnings)
	}
}

func TestDecisionsAreFollowed(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, doubtfulShop)
	before := f.discover(count.Limits{}, discover.KeyOptions{})
	expectKeys(t, before, "orders.customer_id", "customers chosen=true new=false ")
	expectKeys(t, before, "orders.size")

	keys := fileWith(t, "keys.csv", decisionHeadings+`orders,customer_id,customers,id,,rejected
ORDERS,Size,shelves,id,,accepted
orders,payer,clients,id,,accepted
orders,batch,shelves,id,,accepted
orders,gone,shelves,id,,rejected
orders,undecided,shelves,id,,
`)
	schema := f.discover(count.Limits{}, discover.KeyOptions{Keys: keys, RunnersUp: true})
	expectKeys(t, schema, "orders.customer_id", "clients chosen=true new=true ", "customers chosen=false new=false rejected")
	expectKeys(t, schema, "orders.size", "shelves chosen=true new=false accepted")
	expectKeys(t, schema, "orders.payer", "clients chosen=true new=false accepted")
	expectKeys(t, schema, "orders.batch", "shelves chosen=true new=false accepted")
	expectWarning(t, schema, `orders.gone -> shelves.id was rejected, but table "orders" has no column "gone"`, 1)
	expectWarning(t, schema, "undecided", 0)
	for _, key := range schema.ForeignKeys {
		f.verifyCounts(&key)
		isAccepted := key.Decision == discover.Accepted
		if key.Declared || isAccepted != strings.HasPrefix(key.Reason, "accepted") || isAccepted && key.Score != 1 {
			t.Errorf("%s: declared %t, score %v, reason %q", &key, key.Declared, key.Score, key.Reason)
		}
		if isAccepted && key.FromColumns[0] == "payer" && key.Orphans > 0 {
			t.Errorf("%s did not take the reading that fits it", &key)
		}
	}

	// What is saved with the runners-up carries every decision on.
	again := fileWith(t, "again.csv", readFile(t, keys))
	if o := command(t, f.folder, "", "fks", ".", "--keys", again, "--all", "-o", again); o.status != 0 {
		t.Fatalf("%+v", o)
	}
	schema = f.discover(count.Limits{}, discover.KeyOptions{Keys: again})
	expectKeys(t, schema, "orders.customer_id", "clients chosen=true new=false ")
	expectKeys(t, schema, "orders.payer", "clients chosen=true new=false accepted")
	for _, format := range strings.Fields("sql mermaid dbml dbt tbls json html") {
		if o := command(t, f.folder, "", "fks", ".", "--keys", keys, "--format", format); o.status != 0 || !strings.Contains(o.stdout, "shelves") {
			t.Errorf("%s: %+v", format, o)
		}
	}
	if o := command(t, f.folder, "", "path", ".", "orders", "customers", "--keys", keys); o.status == 0 {
		t.Errorf("a path follows a rejected key: %s", o.stdout)
	}
}

func TestAnAcceptedKeyIsCountedUnderItsRule(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, doubtfulShop)
	keys := fileWith(t, "keys.csv", decisionHeadings+`orders,customer_id,clients,id,"{""v"":1,""no_parent"":[[""1007""]],""where"":""size"",""is"":""2""}",accepted
orders,size+batch,scans,weight+lot,,accepted`)
	accepted := 0
	for _, key := range f.discover(count.Limits{}, discover.KeyOptions{Keys: keys}).ForeignKeys {
		if key.Decision == discover.Accepted && (key.ConditionValue == "2" && len(key.NoParent) == 1 || len(key.FromColumns) == 2) {
			f.verifyCounts(&key)
			accepted++
		}
	}
	if accepted != 2 {
		t.Errorf("%d keys were accepted, want 2", accepted)
	}
}

func TestMistakesInEvidenceAreNamed(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "data/pets.csv", pets, "data/owners.csv", owners,
		"both.csv", decisionHeadings+"pets,owner_id,owners,id,,accepted\npets,owner_id,owners,id,,rejected\n", "plain.sql", "SELECT 1")
	for arguments, want := range map[string]string{
		"fks data --keys both.csv":                   "pets.owner_id -> owners.id is both accepted and rejected",
		"fks data --keys both.csv -o both.csv":       "add --all to keep them",
		"fks data --queries plain.sql -o plain.sql":  "would replace one of the inputs",
		"tables data --keys both.csv -o both.csv":    "would replace one of the inputs",
		"fks data --keys none.csv":                   "none.csv",
		"fks data --queries none.sql":                "none.sql",
		"fks data --queries data/pets.csv":           "has no column of SQL statements",
		"fks data --queries plain.sql":               "none of the 1 statements in plain.sql joins the sources' tables",
		"fks data --max-jump 0.1":                    "--max-jump goes with --check",
		"fks data --check both.csv --max-shrink 2":   "--max-shrink must be above 0 and at most 1",
		"path data pets owners --keys a --queries b": "--queries helps a search",
	} {
		if o := command(t, folder, "", strings.Fields(arguments)...); !strings.Contains(o.stderr, want) {
			t.Errorf("%s: want %q in %q", arguments, want, o.stderr)
		}
	}
}

func TestQueriesAreEvidence(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, doubtfulShop)
	const secret = "s3cr3t"
	proof := filepath.Join(t.TempDir(), "ran.csv")
	statements := []string{
		"SELECT 1 FROM orders o JOIN shelves s ON o.size = s.id WHERE label = '" + secret + "'",
		"WITH w AS (SELECT size AS place FROM orders) FROM shelves, w WHERE place = id",
		"COPY (SELECT 1 FROM orders JOIN scans ON batch = lot) TO '" + proof + "'",
		"FROM orders JOIN customers ON batch = customers.id",
		"SELECT '" + secret + "' FROM FROM",
	}
	folder := writeTree(t, "a.sql", strings.Join(statements[:2], ";\n"), "deep/b.SQL", strings.Join(statements[2:], ";\n"), "notes.md", "SELECT")
	table := fileWith(t, "log.csv", "user,text\nann,\""+strings.Join(statements, "\"\nbob,\"")+"\"\n")
	for _, queries := range []string{folder, table, fileWith(t, "log.txt", strings.Join(statements, ";\n"))} {
		schema := f.discover(count.Limits{}, discover.KeyOptions{Queries: queries, RunnersUp: true})
		f.verify(schema)
		expectKeys(t, schema, "orders.size", "shelves chosen=true new=false ")
		expectKeys(t, schema, "orders.batch")
		expectWarning(t, schema, "1 of 5 statements could not be parsed", 1)
		expectWarning(t, schema, "1 query joins orders.batch to scans.lot, which multiplies rows", 1)
		expectWarning(t, schema, "1 query joins orders.batch to customers.id, which finds no match for 2000 of the 2000 rows", 1)
		expectWarning(t, schema, "orders.size", 0)
		if all := fmt.Sprint(schema); strings.Contains(all, secret) || !strings.Contains(all, "joined in 2 queries") {
			t.Errorf("from %s: %s", queries, all)
		}
	}
	if _, err := os.Stat(proof); err == nil {
		t.Error("a query was run")
	}
}

func TestADatabasesViewsAreEvidence(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, doubtfulShop+"CREATE TABLE log AS SELECT 'FROM orders JOIN shelves ON size = shelves.id' AS statement")
	folder := t.TempDir()
	f.query("ATTACH '" + folder + `/shop.duckdb'; COPY FROM DATABASE memory TO shop (SCHEMA); USE shop;
		INSERT INTO orders FROM memory.orders; INSERT INTO shelves FROM memory.shelves; INSERT INTO log FROM memory.log;
		CREATE VIEW placed AS SELECT label FROM orders JOIN shelves s ON size = s.id; USE memory; DETACH shop`)
	for arguments, want := range map[string]string{
		"": "joined in 1 query", "--queries log": "joined in 2 queries", "--ignore-declared": "",
	} {
		o := command(t, folder, "", strings.Fields("fks shop.duckdb "+arguments)...)
		if strings.Contains(o.stdout, "orders,size,shelves") != (want != "") || !strings.Contains(o.stdout, want) {
			t.Errorf("%s: want %q in %+v", arguments, want, o)
		}
	}
}

func TestSQLitesViewsAreEvidence(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	db, err := sql.Open("sqlite", filepath.Join(folder, "shop.sqlite"))
	fatalIf(t, err)
	_, err = db.Exec(`CREATE TABLE shelves AS WITH n(id) AS (SELECT 1 UNION SELECT id + 1 FROM n WHERE id < 30) SELECT id FROM n;
		CREATE TABLE [open orders] AS SELECT 1 + id % 4 AS size FROM shelves;
		CREATE VIEW placed AS SELECT id FROM [open orders] JOIN shelves ON size = id`)
	fatalIf(t, err)
	fatalIf(t, db.Close())
	if o := command(t, folder, "", "fks", "shop.sqlite", "--all"); !strings.Contains(o.stdout, "joined in 1 query") {
		t.Errorf("%+v", o)
	}
}

func TestAUsedJoinMayLeadIntoAnotherDatabase(t *testing.T) {
	t.Parallel()
	const filler = "word\nx\ny\n"
	folder := writeTree(t, "a/pets.csv", pets, "a/f1.csv", filler, "a/f2.csv", filler,
		"b/people.csv", owners, "b/f3.csv", filler, "b/f4.csv", filler, "q.sql", "FROM a.pets JOIN b.people ON owner_id = people.id")
	for arguments, want := range map[string]bool{"fks a b": false, "fks a b --queries q.sql": true} {
		if o := command(t, folder, "", strings.Fields(arguments)...); strings.Contains(o.stdout, "pets,owner_id,people,id") != want {
			t.Errorf("%s: %+v", arguments, o)
		}
	}
}

func TestAnAcceptedKeySpeaksForItsNeighbours(t *testing.T) {
	t.Parallel()
	// Without boxes, a rejection would leave the shelves to maps alone, which speaks for that key too.
	f := newKeyFixture(t, `CREATE TABLE shelves AS SELECT i AS id, 'shelf ' || i AS label FROM n(30);
		CREATE TABLE boxes AS SELECT 700 + i AS id, pick(7 * i, 30) AS shelf_id FROM n(100);
		CREATE TABLE books AS SELECT 900 + i AS id, pick(i, 25) AS loc_id FROM n(200);
		CREATE TABLE maps AS SELECT 5000 + i AS id, pick(-i, 25) AS loc_id FROM n(200)`)
	scoreOfMaps := func(decision string) (score float64) {
		keys := fileWith(t, "keys.csv", decisionHeadings+"books,loc_id,shelves,id,,"+decision)
		for _, key := range f.discover(count.Limits{}, discover.KeyOptions{Keys: keys, RunnersUp: true}).ForeignKeys {
			if key.String() == "maps.loc_id -> shelves.id" {
				score = key.Score
			}
		}
		return score
	}
	if accepted, rejected := scoreOfMaps("accepted"), scoreOfMaps("rejected"); accepted <= rejected {
		t.Errorf("the neighbour scores %v beside an accepted key, and %v beside a rejected one", accepted, rejected)
	}
}

func TestAJoinMayHaveMoreColumnsThanTheParentsKey(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `CREATE TABLE users AS SELECT 100 + 3 * i AS id, 'T' || pick(i, 5) AS tenant FROM n(200);
		CREATE TABLE posts AS SELECT 9000 + i AS id, u.id AS user_id, tenant FROM n(900) JOIN users u ON u.id = 100 + 3 * pick(i, 200)`)
	queries := fileWith(t, "q.sql", "FROM posts p JOIN users u ON p.user_id = u.id AND p.tenant = u.tenant")
	schema := f.discover(count.Limits{}, discover.KeyOptions{Queries: queries})
	f.verify(schema)
	isTheJoin := func(k discover.ForeignKey) bool {
		return len(k.FromColumns) == 2 && strings.HasPrefix(k.Reason, "joined")
	}
	if !slices.ContainsFunc(schema.Chosen(), isTheJoin) {
		t.Errorf("got %q", spellKeys(schema))
	}
}

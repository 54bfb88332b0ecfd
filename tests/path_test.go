package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

// The keys are plain, composite, respelled, in a list, polymorphic, twice to one parent, and to a parent with duplicates.
// Two tables have the names that a key's condition gives its own.
const pathTables = `
	CREATE TABLE regions AS SELECT i AS id, 'name ' || hash(i) AS name FROM n(12);
	CREATE TABLE customers AS SELECT i AS id, pick(i, 12) AS region_id FROM n(200);
	CREATE TABLE addresses AS SELECT 3000 + i AS id, 'street ' || hash(i) AS street FROM n(150);
	CREATE TABLE "order" AS SELECT 5000 + i AS id, if(i % 7 = 0, 'N/A', 'CUST-' || pick(i, 200)) AS customer_id,
		3000 + pick(2 * i, 150) AS ship_address_id, if(i % 3 > 0, 3000 + pick(3 * i, 150), NULL) AS bill_address_id FROM n(600);
	CREATE TABLE lines AS SELECT id AS order_id, i AS line_no FROM "order", n(4) WHERE i <= pick(id, 4);
	CREATE TABLE returns AS SELECT order_id, line_no, i AS attempt FROM lines, n(2) WHERE hash(lines) % 3 = 0;
	CREATE TABLE parent AS SELECT 900 + least(i, 39) AS id, 'name ' || hash(i) AS name FROM n(40);
	CREATE TABLE child AS SELECT i AS id, 900 + pick(i, 39) AS parent_id, if(i % 9 = 0, [], [pick(i, 12), pick(-i, 12)]) AS region_ids,
		i AS "it's ""child.""" FROM n(300);
	CREATE TABLE notes AS SELECT i AS id, if(i % 2 = 0, 'Customer', 'Region') AS about_type, pick(i, if(i % 2 = 0, 200, 12)) AS about_id FROM n(500)`

const pathKeys = `from_table,from_columns,to_table,to_columns,match_rule
customers,region_id,regions,id,
order,ship_address_id,addresses,id,
order,bill_address_id,addresses,id,
gone,a,regions,id,
`

// sameRows compares the rows of two queries as bags.
func (f *keyFixture) sameRows(got, want string) {
	f.Helper()
	got = strings.TrimSuffix(strings.TrimSpace(got), ";")
	if f.count(want) == 0 || f.count(got) != f.count(want) || f.count("FROM ("+got+") EXCEPT ALL FROM ("+want+")") > 0 {
		f.Errorf("%d rows, and not the %d of\n%s\nfrom\n%s", f.count(got), f.count(want), want, got)
	}
}

func TestAPathGivesTheRowsOfTheJoinWrittenByHand(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, pathTables)
	saved := t.TempDir()
	for _, name := range []string{"keys.csv", "keys.json"} {
		if o := command(t, saved, "", "fks", f.folder, "-o", name); o.status != 0 {
			t.Fatalf("%+v", o)
		}
	}
	catalog := f.open(t.Context(), 0)
	defer catalog.Close()
	const toRegions = `JOIN customers c ON o.customer_id = 'CUST-' || c.id JOIN regions r ON c.region_id = r.id`
	for _, c := range []struct {
		tables     string
		opts       discover.PathOptions
		want       string
		multiplies bool
	}{
		{tables: "order regions", want: `SELECT o.*, r.* FROM "order" o ` + toRegions},
		{tables: "REGIONS order", want: `SELECT r.*, o.* FROM "order" o ` + toRegions, multiplies: true},
		{
			tables: "order regions", opts: discover.PathOptions{Left: true},
			want: `SELECT o.*, r.* FROM "order" o ` + strings.ReplaceAll(toRegions, "JOIN", "LEFT JOIN"),
		},
		{tables: "returns lines", want: `SELECT r.*, l.* FROM returns r JOIN lines l USING (order_id, line_no)`},
		{
			tables: "order addresses", opts: discover.PathOptions{Via: []string{"order.bill_address_id"}},
			want: `FROM "order" o JOIN addresses a ON o.bill_address_id = a.id`,
		},
		{
			tables: "order addresses addresses", opts: discover.PathOptions{Via: []string{"order.ship_address_id"}},
			want: `FROM "order" o JOIN addresses s ON o.ship_address_id = s.id JOIN addresses b ON o.bill_address_id = b.id`,
		},
		{tables: "child parent", want: `FROM child JOIN parent ON parent_id = parent.id`, multiplies: true},
		{tables: "child regions", want: `FROM child JOIN regions ON regions.id IN region_ids`, multiplies: true},
		{tables: "child regions", opts: discover.PathOptions{Left: true}, want: `FROM child LEFT JOIN regions ON regions.id IN region_ids`, multiplies: true},
		{
			tables: "regions parent", multiplies: true,
			want: `SELECT regions.*, parent.* FROM regions JOIN child ON regions.id IN region_ids JOIN parent ON parent_id = parent.id`,
		},
		{tables: "regions child", want: `FROM regions JOIN child ON regions.id IN region_ids`, multiplies: true},
		{tables: "notes customers", want: `FROM notes JOIN customers c ON about_id = c.id AND about_type = 'Customer'`},
	} {
		tables, recount := strings.Fields(c.tables), c.opts
		recount.Keys = filepath.Join(saved, "keys.csv")
		for way, find := range map[string]func() (*discover.Path, error){
			"a search":  func() (*discover.Path, error) { return catalog.Path(t.Context(), tables, c.opts) },
			"a recount": func() (*discover.Path, error) { return catalog.Path(t.Context(), tables, recount) },
			"CSV":       func() (*discover.Path, error) { return discover.SavedPath(t.Context(), recount.Keys, tables, c.opts) },
			"JSON": func() (*discover.Path, error) {
				return discover.SavedPath(t.Context(), filepath.Join(saved, "keys.json"), tables, c.opts)
			},
		} {
			path, err := find()
			if err != nil {
				t.Fatalf("%s by %s: %v", c.tables, way, err)
			}
			f.sameRows(path.SQL, c.want)
			if path.MultipliesRows != c.multiplies || strings.Contains(path.SQL, f.folder) != (way != "CSV") {
				t.Errorf("%s by %s: %+v", c.tables, way, path)
			}
		}
	}
}

func TestAPathReadsCellsAsTheyWereCounted(t *testing.T) {
	t.Parallel()
	posts, tags := "id,tag_ids\n", "id,label\n"
	for i := range 60 {
		tags += fmt.Sprintf("%d,label %d\n", 100+i, i*i)
		posts += fmt.Sprintf("%d,\"%d,%d\"\n", 7000+i, 100+i, 100+(i+7)%60) // which a reader takes for one number
	}
	folder := writeTree(t, "posts.csv", posts, "tags.csv", tags)
	o := command(t, folder, "", "path", ".", "posts", "tags")
	if rows := command(t, folder, o.stdout, "sql").records(t); len(rows) != 120 {
		t.Errorf("%d rows from %+v", len(rows), o)
	}
}

func TestThePathCommand(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, pathTables)
	folder := writeTree(t, "keys.csv", pathKeys, "escaped.tsv", "from_table\tfrom_columns\tto_table\tto_columns\n'=a\t'+b\tc\td\n")
	o := command(t, folder, "", "path", f.folder, "order", "addresses")
	f.sameRows(o.stdout, `FROM "order" o JOIN addresses a ON o.ship_address_id = a.id`)
	if !strings.Contains(o.stderr, "more than one way") || !strings.Contains(o.stderr, "--via order.bill_address_id") {
		t.Errorf("got %+v", o)
	}
	for _, c := range []struct {
		arguments      string
		status         int
		stdout, stderr string
	}{
		{"keys.csv customers regions", 0, "SELECT \"customers\".*, \"regions\".*\nFROM \"customers\"\nJOIN \"regions\"\n  ON \"customers\".\"region_id\" = \"regions\".\"id\";\n", ""},
		{"keys.csv regions customers --format json", 0, `"keys":["customers.region_id -> regions.id"],"multiplies_rows":true`, "multiplies rows"},
		{"keys.csv customers regions -o query.sql", 0, "", ""},
		{"escaped.tsv =a c", 0, `FROM "=a"`, ""},
		{"DATA/customers.parquet DATA/regions.parquet --table customers --table regions", 0, `AS "regions"`, ""},
		{"DATA customers regions --keys keys.csv", 0, `AS "regions"`, `1 of the 4 saved keys cannot be used, the first because there is no table "gone"`},
		{"DATA order regions --keys keys.csv", 1, "", "no keys join order to regions"},
		{"DATA order region", 1, "", `there is no table "region"; did you mean "regions"?`},
		{"DATA order", 2, "", "at least two tables"},
		{"keys.csv order addresses --via order.bill", 2, "", `--via takes a key's TABLE.COLUMN`},
		{"keys.csv order addresses --keys keys.csv", 2, "", "itself a saved result"},
		{"keys.csv order addresses -o keys.csv", 2, "", "would replace"},
		{"DATA order addresses --keys absent.csv", 1, "", "absent.csv"},
	} {
		o := command(t, folder, "", strings.Fields("path "+strings.ReplaceAll(c.arguments, "DATA", f.folder))...)
		if o.status != c.status || !strings.Contains(o.stdout, c.stdout) || !strings.Contains(o.stderr, c.stderr) || c.stderr == "" && o.stderr != "" {
			t.Errorf("%s: %+v, want status %d, %q and %q", c.arguments, o, c.status, c.stdout, c.stderr)
		}
	}
	written, err := os.ReadFile(filepath.Join(folder, "query.sql"))
	fatalIf(t, err)
	f.sameRows(string(written), "FROM customers JOIN regions ON region_id = regions.id")
}

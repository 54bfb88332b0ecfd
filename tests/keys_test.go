package tests

import (
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// A keyCase is a database, as statements, and the foreign keys that its designer would declare.
type keyCase struct {
	name, sql string
	// want leaves out the keys that others imply.
	want []string
}

// In the statements, pick(i, n) is from 1 to n, as if at random.
var keyCases = []keyCase{
	{"roles, hierarchy, one-to-one, NULLs and small integers", `
		CREATE TABLE employees AS SELECT i AS id, 'e' || i AS name, CASE WHEN i > 1 THEN pick(i, i // 3 + 1) % (i - 1) + 1 END AS manager_id FROM n(40);
		CREATE TABLE addresses AS SELECT i AS id, 'street ' || i AS street, pick(i, 9) AS floor FROM n(90);
		CREATE TABLE badges AS SELECT i AS employee_id, pick(i, 5) AS level FROM n(40);
		CREATE TABLE orders AS SELECT i AS id, pick(i, 90) AS billing_address_id, nullif(pick(-i, 60), 7) AS shipping_address_id,
			pick(3 * i, 30) AS created_by, pick(5 * i, 20) AS quantity FROM n(500)`, []string{
		"badges.employee_id -> employees.id", "employees.manager_id -> employees.id", "orders.billing_address_id -> addresses.id",
		"orders.shipping_address_id -> addresses.id", "orders.created_by -> employees.id",
	}},
	{"composite keys, which imply their parts", `
		CREATE TABLE countries AS SELECT 'C' || i AS code, 'country ' || i AS name FROM n(12);
		CREATE TABLE provinces AS SELECT DISTINCT 'C' || pick(i, 12) AS country, 'P' || pick(-i, 40) AS province FROM n(120);
		CREATE TABLE towns AS SELECT DISTINCT country, province, 'T' || pick(hash(country, province, i) % 9999, 25) AS town FROM provinces, n(5);
		CREATE TABLE counts AS SELECT row_number() OVER (ORDER BY town, province, country, i) AS id, town, country, province FROM towns, n(2)
			WHERE hash(town, province) % 3 > 0`, []string{
		"counts.country+province+town -> towns.country+province+town", "provinces.country -> countries.code",
		"towns.country+province -> provinces.country+province",
	}},
	{"tables larger than the sample, with an orphan and a duplicate at the end", `
		CREATE TABLE invoices AS SELECT 'I-' || i AS invoice_no, 'ref ' || least(i, 39999) AS receipt_ref FROM n(40000);
		CREATE TABLE lines AS SELECT 'I-' || (i + 1) // 2 AS invoice_no, 1 + i % 2 + pick((i + 1) // 2, 9) AS line_no FROM n(80000);
		CREATE TABLE returns AS (SELECT invoice_no, line_no, 'ref 5' AS receipt_ref FROM lines, n(2) WHERE hash(lines) % 4 = 0 ORDER BY 1)
			UNION ALL SELECT 'I-1', 77, NULL`, []string{
		"lines.invoice_no -> invoices.invoice_no", "returns.invoice_no+line_no -> lines.invoice_no+line_no",
	}},
	{"orphans, stray text and lists", `
		CREATE TABLE statuses AS SELECT i AS id, 's' || i AS name FROM n(4);
		CREATE TABLE tags AS SELECT i AS id, 't' || i AS name FROM n(60);
		CREATE TABLE "it's users" AS SELECT i AS id, 'u' || i AS name FROM n(200);
		CREATE TABLE posts AS SELECT i AS id, if(i = 9, 99, pick(i, 4)) AS status_id, if(i = 3, 'lost', pick(i, 200)::VARCHAR) AS "user""id",
			[pick(i, 60), if(i = 5, 700, pick(-i, 60))] AS tag_ids FROM n(900)`, []string{
		"posts.status_id -> statuses.id", `posts.user"id -> it's users.id`, "posts.tag_ids -> tags.id",
	}},
	{"copied columns, audit columns and tiny tables", `
		CREATE TABLE auth_user AS SELECT i AS id, 'u' || i || '@example.com' AS email, make_timestamp(i * 9999) AS created_at FROM n(50);
		CREATE TABLE site_setting AS SELECT 1 AS id, 'open' AS state, 1 AS user_id, make_timestamp(9999) AS created_at;
		CREATE TABLE shop_order AS SELECT i AS id, pick(i, 50) AS user_id, 'u' || user_id || '@example.com' AS email, 'open' AS state,
			make_timestamp(pick(-i, 50) * 9999) AS created_at FROM n(300)`, []string{
		"shop_order.user_id -> auth_user.id", "site_setting.user_id -> auth_user.id",
	}},
	{"keys within a tenant", `
		CREATE TABLE projects AS SELECT 'T' || pick(i, 5) AS tenant, i AS id, 'p' || i AS name FROM n(60);
		CREATE TABLE tasks AS SELECT tenant, 3 * id + i AS id, id AS project_id FROM projects, n(3);
		CREATE TABLE notes AS SELECT tenant, 2 * id + i AS id, id AS task_id FROM tasks, n(2) WHERE id % 3 > 0`, []string{
		"notes.tenant+task_id -> tasks.tenant+id", "tasks.tenant+project_id -> projects.tenant+id",
	}},
	{"counters of one length, empty tables and columns", `
		CREATE TABLE colours AS SELECT i AS id, 'c' || i AS name FROM n(8);
		CREATE TABLE sizes AS SELECT i AS id, 's' || i AS name, NULL::INTEGER AS colour_id FROM n(8);
		CREATE TABLE warehouses (id INTEGER, size_id INTEGER);
		CREATE TABLE stock AS SELECT i AS id, pick(i, 3) AS warehouse_id FROM n(30)`, nil},
	{"subtypes that share their parent's identifiers", `
		CREATE TABLE vehicles AS SELECT i AS id, 'v' || i AS name FROM n(300);
		CREATE TABLE cars AS SELECT id, pick(id, 3) + 2 AS doors FROM vehicles WHERE pick(id, 2) = 1;
		CREATE TABLE boats AS SELECT id, pick(-id, 30) AS draught FROM vehicles WHERE pick(id, 2) = 2;
		CREATE TABLE depots AS SELECT i AS id, 'd' || i AS name FROM n(40) WHERE pick(i, 4) > 1;
		CREATE TABLE parties AS SELECT md5(i::VARCHAR)::UUID AS id, 'p' || i AS name FROM n(50);
		CREATE TABLE firms AS SELECT id, name || ' Ltd' AS legal_name FROM parties WHERE hash(id) % 3 = 0`, []string{
		"boats.id -> vehicles.id", "cars.id -> vehicles.id", "firms.id -> parties.id",
	}},
	{"row numbers that an export added, and a calendar", `
		CREATE TABLE dim_date AS SELECT i - 1 AS "Unnamed: 0", 20000 + i AS date_key, DATE '2020-01-01' + i::INT AS full_date FROM n(700);
		CREATE TABLE dim_item AS SELECT i - 1 AS "Unnamed: 0", 500 + i AS item_key, DATE '2020-01-01' + pick(i, 600)::INT AS launch_date FROM n(80);
		CREATE TABLE sales AS SELECT i - 1 AS "Unnamed: 0", 20000 + pick(i, 700) AS order_date_key, 500 + pick(-i, 80) AS item_key FROM n(900)`, []string{
		"sales.order_date_key -> dim_date.date_key", "sales.item_key -> dim_item.item_key",
	}},
	{"composite keys with roles, and within one table", `
		CREATE TABLE bins AS SELECT site, i AS bin_no, CASE WHEN i > 3 THEN pick(i * site, i - 1) END AS parent_bin_no
			FROM n(6) s(site), n(60) WHERE i <= 20 + 6 * site;
		CREATE TABLE moves AS SELECT row_number() OVER (ORDER BY a, b) AS id, a.bin_no AS from_bin_no, a.site AS from_site,
			b.site AS to_site, b.bin_no AS to_bin_no FROM bins a, bins b WHERE hash(a, b) % 100 = 0`, []string{
		"bins.site+parent_bin_no -> bins.site+bin_no", "moves.from_site+from_bin_no -> bins.site+bin_no",
		"moves.to_site+to_bin_no -> bins.site+bin_no",
	}},
	{"tables that refer to each other", `
		CREATE TABLE teams AS SELECT i AS team_id, 'team ' || i AS name, 7 * i AS captain_player_id FROM n(10);
		CREATE TABLE players AS SELECT i AS player_id, 'player ' || i AS name, (i + 6) // 7 AS team_id FROM n(70)`, []string{
		"players.team_id -> teams.team_id", "teams.captain_player_id -> players.player_id",
	}},
}

func TestForeignKeys(t *testing.T) {
	t.Parallel()
	for _, c := range slices.Concat(keyCases, dirtyKeyCases) {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			f := newKeyFixture(t, c.sql)
			schema := f.discover(count.Limits{}, discover.KeyOptions{RunnersUp: true})
			f.expect(schema, c.want)
			f.verify(schema)
			if !slices.ContainsFunc(schema.ForeignKeys, func(k discover.ForeignKey) bool { return k.Duplicates > 0 }) {
				f.declare(schema)
			}
			f.recheck(schema)
			if again := f.discover(count.Limits{Threads: 1}, discover.KeyOptions{RunnersUp: true}); !reflect.DeepEqual(again, schema) {
				t.Errorf("one thread gives %+v, and several %+v", again, schema)
			}
			// With small sketches and little memory, more is counted in further scans.
			frugal := f.discover(count.Limits{Memory: 1 << 20}, discover.KeyOptions{})
			f.expect(frugal, c.want)
			f.verify(frugal)
		})
	}
}

func TestForeignKeysAmongManyLookupTables(t *testing.T) {
	t.Parallel()
	made, f := schemagen.New(2024, 170), newKeyFixture(t, "SELECT 1")
	fatalIf(t, made.Write(f.folder))
	schema := f.discover(count.Limits{}, discover.KeyOptions{})
	if score := f1(schema, made.Keys); score < 0.9 {
		t.Errorf("F1 is %.3f", score)
	}
	f.declare(schema)
}

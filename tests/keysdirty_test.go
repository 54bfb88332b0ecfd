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
	"github.com/gbkmv/gbkmv/internal/source"
)

var dirtyKeyCases = []keyCase{
	{"parents with repeated rows and clashing ids, small ones too", `
		CREATE TABLE customers AS SELECT i AS id, 'name ' || hash(i) AS name FROM n(300) UNION ALL SELECT i, 'name ' || hash(i) FROM n(3);
		CREATE TABLE products AS SELECT 'P' || hash(least(i, 198)) AS sku, 'title ' || hash(i) AS title FROM n(200);
		CREATE TABLE statuses AS FROM (VALUES (1, 'new'), (2, 'paid'), (2, 'paid'), (3, 'sent')) t(id, label);
		CREATE TABLE regions AS SELECT i AS id, 'region ' || hash(i) AS name FROM n(20), n(2) twice(j);
		CREATE TABLE orders AS SELECT i AS id, pick(i, 300) AS customer_id, 'P' || hash(pick(-i, 198)) AS sku, pick(3 * i, 3) AS status_id,
			pick(5 * i, 20) AS region_id FROM n(900)`, []string{
		"orders.customer_id -> customers.id with 3 duplicates", "orders.sku -> products.sku with 1 duplicates",
		"orders.status_id -> statuses.id with 1 duplicates", "orders.region_id -> regions.id with 20 duplicates",
	}},
	{"a composite key with a repeated row and a clash", `
		CREATE TABLE order_lines AS SELECT (i + 3) // 4 AS order_no, pick((i + 3) // 4, 9) + i % 4 AS line_no, pick(i, 999) / 8 AS price FROM n(400);
		CREATE TABLE returns AS SELECT row_number() OVER (ORDER BY order_no, line_no, i) AS id, order_no, line_no FROM order_lines, n(2) WHERE hash(price) % 3 = 0;
		INSERT INTO order_lines (FROM order_lines LIMIT 1) UNION ALL (SELECT order_no, line_no, 0.5 FROM order_lines LIMIT 1 OFFSET 9)`, []string{
		"returns.order_no+line_no -> order_lines.order_no+line_no with 2 duplicates",
	}},
	{"a dimension with history", `
		CREATE TABLE dim_customer AS SELECT row_number() OVER (ORDER BY i, v) AS customer_sk, 7000 + 3 * i AS customer_id,
			DATE '2020-01-01' + (400 * v + pick(i, 300))::INT AS valid_from FROM n(120), n(4) versions(v) WHERE v <= 1 + i % 4;
		CREATE TABLE payments AS SELECT i AS id, 7000 + 3 * pick(i, 120) AS customer_id FROM n(700)`, []string{
		"payments.customer_id -> dim_customer.customer_id with 90 duplicates",
	}},
	{"a history whose row numbers cover its ids, one with only a flag, and a table exported six times", `
		CREATE TABLE customers AS SELECT row_number() OVER (ORDER BY i, v) AS customer_sk, 3 * i AS customer_id,
			DATE '2020-01-01' + (400 * v + pick(i, 300))::INT AS valid_from FROM n(120), n(5) versions(v) WHERE v <= 2 + i % 4;
		CREATE TABLE shops AS SELECT 'S' || hash(i) AS id, hash(i, v) % 99 / 8 AS size, v = 3 AS is_current FROM n(40), n(3) versions(v);
		CREATE TABLE makers AS SELECT 'M' || hash(i) AS id, 'name ' || hash(i) AS name FROM n(30), n(6) exports(e);
		CREATE TABLE sales AS SELECT 9000 + i AS id, 3 * pick(i, 120) AS customer_id, 'S' || hash(pick(-i, 40)) AS shop_id,
			'M' || hash(pick(3 * i, 30)) AS maker_id FROM n(700)`, []string{
		"sales.customer_id -> customers.customer_id with 120 duplicates", "sales.shop_id -> shops.id with 40 duplicates",
		"sales.maker_id -> makers.id with 30 duplicates",
	}},
	{"snapshots larger than the sample, with and without the day", `
		CREATE TABLE accounts AS SELECT i AS id, hash(i, d) % 50 AS level, DATE '2024-03-01' + d::INT AS dt FROM n(2) days(d), n(35000) WHERE i <= 34000 + 500 * d ORDER BY dt, id;
		CREATE TABLE balances AS SELECT pick(i, 34000) AS account_id, pick(-i, 999) / 8 AS amount, DATE '2024-03-02' + (i % 2)::INT AS dt FROM n(3000);
		CREATE TABLE tickets AS SELECT i AS id, pick(3 * i, 35000) AS account_id FROM n(9000)`, []string{
		"balances.account_id+dt -> accounts.id+dt", "tickets.account_id -> accounts.id with 34500 duplicates",
	}},
	{"markers for no parent", `
		CREATE TABLE categories AS SELECT i AS id, if(i < 4, 0, pick(i, i // 2)) AS parent_id, 'name ' || hash(i) AS name FROM n(40);
		CREATE TABLE makers AS SELECT 'M' || hash(i) AS code, 'name ' || hash(i) AS name FROM n(30);
		CREATE TABLE grades AS SELECT i - 1 AS id, 'name ' || hash(i) AS name FROM n(5);
		CREATE TABLE sellers AS SELECT i AS id, 'name ' || hash(-i) AS name FROM n(9000);
		CREATE TABLE items AS SELECT i AS id, if(i % 5 = 0, -1, pick(i, 40)) AS category_id,
			CASE i % 9 WHEN 0 THEN '' WHEN 1 THEN 'N/A' ELSE 'M' || hash(pick(-i, 30)) END AS maker_code,
			pick(3 * i, 5) - 1 AS grade_id, if(i % 4 = 0, 'NaN'::DOUBLE, pick(5 * i, 9000)) AS seller_id FROM n(12000)`, []string{
		`categories.parent_id -> categories.id but ["0"]`, `items.category_id -> categories.id but ["-1"]`,
		`items.maker_code -> makers.code but ["" "N/A"]`, "items.grade_id -> grades.id", `items.seller_id -> sellers.id but ["NaN"]`,
	}},
	{"numbers that are markers only far from the rest, and a marker beyond the sample", `
		CREATE TABLE customers AS SELECT i AS id, 'name ' || hash(i) AS name FROM n(300);
		CREATE TABLE sellers AS SELECT i AS id, 'name ' || hash(-i) AS name FROM n(990);
		CREATE TABLE parcels AS SELECT if(i % 2 = 0, 'A', 'Z') || hash(i) AS id FROM n(34000);
		CREATE TABLE scans AS SELECT 50000 + i AS id, if(i % 5 = 0, 99999, pick(i, 300)) AS customer_id, pick(-i, 999) AS seller_id,
			if(i > 33990, 'Not set', if(i % 2 = 0, 'A', 'Z') || hash(i)) AS parcel_id FROM n(34000)`, []string{
		`scans.customer_id -> customers.id but ["99999"]`, "scans.seller_id -> sellers.id", `scans.parcel_id -> parcels.id but ["Not set"]`,
	}},
	{"polymorphic references in other spellings, and with a type whose table is missing", `
		CREATE TABLE posts AS SELECT i AS id, 'title ' || hash(i) AS title FROM n(300);
		CREATE TABLE photos AS SELECT i AS id, 'file ' || hash(i) AS file FROM n(90);
		CREATE TABLE likes AS SELECT 5000 + i AS id, ['Post', 'Photo', 'Video'][1 + i % 3] AS owner_type,
			lpad(pick(i, if(owner_type = 'Post', 300, 90))::VARCHAR, 6, '0') AS owner_id FROM n(900);
		CREATE TABLE flags AS SELECT 7000 + i AS id, if(i % 2 = 0, 'post', 'photo') AS kind, pick(i, if(kind = 'post', 300, 90)) AS target FROM n(500);
		CREATE TABLE sequences AS FROM (VALUES ('posts', 300), ('photos', 90)) t(table_name, last_id)`, []string{
		"likes.owner_id -> posts.id where owner_type = Post", "likes.owner_id -> photos.id where owner_type = Photo",
		"flags.target -> posts.id where kind = post", "flags.target -> photos.id where kind = photo",
	}},
	{"other spellings, in a part of a key too", `
		CREATE TABLE customers AS SELECT i AS id, 'name ' || hash(i) AS name FROM n(200);
		CREATE TABLE bins AS SELECT DISTINCT 'site' || chr(96 + pick(i, 8)::INT) AS site, pick(-i, 60) AS bin_no FROM n(200);
		CREATE TABLE picks AS SELECT row_number() OVER (ORDER BY site, bin_no, i) AS id, if(id % 7 = 0, 'N/A', 'CUST-' || pick(id, 203)) AS customer_id,
			upper(site) AS site, bin_no FROM bins, n(3)`, []string{
		`picks.customer_id -> customers.id but ["N/A"]`, "picks.site+bin_no -> bins.site+bin_no",
	}},
	{"polymorphic references, one type beyond the sample", `
		CREATE TABLE posts AS SELECT i AS id, 'title ' || hash(i) AS title FROM n(300);
		CREATE TABLE photos AS SELECT i AS id, 'file ' || hash(i) AS file FROM n(90);
		CREATE TABLE blog_stories AS SELECT i AS id, 'story ' || hash(i) AS title FROM n(50);
		CREATE TABLE comments AS SELECT i AS id, CASE WHEN i > 33000 THEN 'Story' WHEN i % 3 = 0 THEN 'App\Photo' ELSE 'Post' END AS commentable_type,
			pick(i, CASE commentable_type WHEN 'Post' THEN 302 WHEN 'Story' THEN 50 ELSE 90 END) AS commentable_id FROM n(33200)`, []string{
		"comments.commentable_id -> posts.id where commentable_type = Post", `comments.commentable_id -> photos.id where commentable_type = App\Photo`,
		"comments.commentable_id -> blog_stories.id where commentable_type = Story",
	}},
	{"keys of four and five columns, and no wider than they need be", `
		CREATE TABLE slots AS SELECT i % 3 AS plant_id, i // 3 % 4 + 10 AS hall_id, i // 12 % 5 + 20 AS aisle_id, i // 60 % 4 + 30 AS rack_id,
			i // 240 + 40 AS shelf_id FROM n(1200) WHERE pick(i, 3) = 1;
		CREATE TABLE stock AS SELECT row_number() OVER (ORDER BY slots, i) AS id, shelf_id, plant_id, hall_id, aisle_id, nullif(rack_id, 30) AS rack_id
			FROM slots, n(2) WHERE hash(slots) % 2 = 0;
		CREATE TABLE tariffs AS SELECT 'z' || hash(i % 4) AS zone_code, i // 4 % 5 + 2000 AS year, 'c' || hash(i // 20 % 4) AS class_code, i // 80 + 70 AS band_no,
			pick(i, 99) / 8 AS rate FROM n(500) WHERE pick(-i, 2) = 1;
		CREATE TABLE quotes AS SELECT row_number() OVER (ORDER BY tariffs, i) AS id, zone_code, year, class_code, band_no FROM tariffs, n(2) WHERE hash(tariffs) % 2 = 0;
		CREATE TABLE teams AS SELECT 1950 + i // 9 AS season_id, 'L' || hash(i // 9 + i) % 2 AS league_id, 'T' || hash(i % 30) AS team_id FROM n(270);
		CREATE TABLE games AS SELECT row_number() OVER (ORDER BY teams, i) AS id, season_id, league_id, team_id FROM teams, n(3)`, []string{
		"stock.plant_id+hall_id+aisle_id+rack_id+shelf_id -> slots.plant_id+hall_id+aisle_id+rack_id+shelf_id",
		"quotes.zone_code+year+class_code+band_no -> tariffs.zone_code+year+class_code+band_no", "games.season_id+team_id -> teams.season_id+team_id",
	}},
}

func TestCheckFollowsWhatWasSaved(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE customers AS SELECT least(i, 199) AS id, 'name ' || hash(i) AS name FROM n(200);
		CREATE TABLE orders AS SELECT i AS id, if(i % 7 = 0, 'N/A', 'CUST-' || pick(i, 199)) AS customer_id FROM n(600)`)
	saved := f.discover(count.Limits{}, discover.KeyOptions{}).Chosen()
	for _, step := range [][2]string{
		{"INSERT INTO orders VALUES (700, 'N/A'), (701, 'CUST-5'); INSERT INTO customers VALUES (199, 'third')", ""},
		{"INSERT INTO customers VALUES (5, 'second')", "the parent's duplicates rose from 1 to 2"},
		{"DELETE FROM customers WHERE name = 'second'; INSERT INTO orders VALUES (702, '-1')", "orphans rose from 0 to 1"},
	} {
		f.query(step[0])
		f.export()
		if checked := f.check(saved); len(checked) != 1 || checked[0].Problem != step[1] {
			t.Errorf("after %s got %+v, want %q", step[0], checked, step[1])
		}
	}
}

func TestCheckReadsNamesEscapedForSpreadsheets(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `CREATE TABLE "=a" AS SELECT i AS "+x", i AS "'y" FROM n(9); CREATE TABLE "'=b" AS SELECT i AS "-z" FROM n(9)`)
	for _, checked := range f.check([]discover.ForeignKey{
		{FromTable: "'=a", FromColumns: []string{"'+x"}, ToTable: "''=b", ToColumns: []string{"'-z"}},
		{FromTable: "=a", FromColumns: []string{"'y"}, ToTable: "'=b", ToColumns: []string{"-z"}},
	}) {
		if !checked.Holds || checked.FromTable != "=a" || checked.ToTable != "'=b" {
			t.Errorf("got %+v", checked)
		}
	}
}

func TestANamedKeyIsFoundDownToTheThreshold(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE customers AS SELECT i AS id, 'name ' || hash(i) AS name FROM n(1000);
		CREATE TABLE products AS SELECT i AS id, 'K' || hash(i) AS code FROM n(100);
		CREATE TABLE orders AS SELECT i AS id, pick(i, 8000) AS customer_id, 'K' || hash(pick(-i, 400)) AS product_code FROM n(1000)`)
	schema := f.discover(count.Limits{}, discover.KeyOptions{})
	f.expect(schema, nil)
	if len(schema.Warnings) != 2 || !strings.Contains(schema.Warnings[0], "customers may have been cut short") ||
		!strings.HasPrefix(schema.Warnings[1], "orders.product_code is named for products.code, but only 2") {
		t.Errorf("the warnings are %q", schema.Warnings)
	}
	schema = f.discover(count.Limits{}, discover.KeyOptions{Threshold: 0.1})
	f.expect(schema, []string{"orders.customer_id -> customers.id", "orders.product_code -> products.code"})
	f.verify(schema)
	for _, key := range schema.Chosen() {
		for _, example := range key.OrphanExamples {
			if f.count(fmt.Sprintf("FROM (%s) WHERE %s::VARCHAR = '%s'", key.OrphanSQL, key.FromColumns[0], example)) == 0 {
				t.Errorf("%s is no orphan of %s", example, &key)
			}
		}
	}
}

func TestAMissingKeyIsExplained(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, `
		CREATE TABLE customers AS SELECT 'a' || hash(i) AS id FROM n(50);
		CREATE TABLE tweets AS SELECT 1234567890123456789 + 1001 * i AS id FROM n(50);
		CREATE TABLE shops AS SELECT i % 3 AS id, hash(i) % 999 / 8 AS size FROM n(50);
		CREATE TABLE depots (id INTEGER);
		CREATE TABLE offices AS SELECT i AS id, 'A' || hash(i) AS postal_code FROM n(20);
		CREATE TABLE suppliers AS SELECT 5000 + i AS id, 'A' || hash(18 + i) AS postal_code FROM n(20);
		CREATE TABLE likes AS SELECT i AS id, 'b' || hash(-pick(i, 50)) AS customer_id, (1234567890123456789 + 1001 * pick(i, 50))::DOUBLE AS tweet_id,
			100 + pick(i, 3) AS shop_id, 200 + pick(i, 3) AS depot_id, (123456789 + 3 * pick(i, 500))::FLOAT::BIGINT AS user_id FROM n(90);
		CREATE TABLE users AS SELECT 123456789 + 3 * i AS id FROM n(500)`)
	want := []string{
		"likes.customer_id is named for customers.id, but shares no value with it",
		"likes.tweet_id is named for tweets.id, but its ids are too long for floating-point numbers and have lost digits; export them as text",
		"likes.shop_id is named for shops.id, but that is no key: its 50 rows have 3 values",
		"likes.depot_id is named for depots.id, but that has no values",
		"likes.user_id is named for users.id, but its ids are too long for floating-point numbers and have lost digits; export them as text",
	}
	if got := f.discover(count.Limits{}, discover.KeyOptions{}).Warnings; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDeclaredKeysAreCountedAndInformTheSearch(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, "SELECT 1")
	f.folder = filepath.Join(f.folder, "shop.duckdb")
	f.query("ATTACH " + source.QuoteString(f.folder) + ` AS shop;
		CREATE TABLE shop.sizes (rank INTEGER, n INTEGER PRIMARY KEY);
		CREATE TABLE shop.wide (a INT, b INT, c INT, d INT, e INT, f INT, PRIMARY KEY (a, b, c, d, e, f));
		CREATE TABLE shop.makers (id INTEGER PRIMARY KEY, name VARCHAR);
		CREATE TABLE shop.items (id INTEGER, x INTEGER REFERENCES sizes (n), unused INTEGER REFERENCES sizes (n), maker_id INTEGER,
			a INT, b INT, c INT, d INT, e INT, f INT, FOREIGN KEY (a, b, c, d, e, f) REFERENCES wide (a, b, c, d, e, f));
		INSERT INTO shop.sizes SELECT i, i FROM n(900);
		INSERT INTO shop.wide VALUES (-5, -5, -5, -5, -5, -5);
		INSERT INTO shop.makers SELECT i, 'name ' || hash(i) FROM n(30);
		INSERT INTO shop.items SELECT i, pick(i, 2), NULL, pick(-i, 30), -5, -5, -5, -5, -5, -5 FROM n(200);
		DETACH shop`)
	schema := f.discover(count.Limits{}, discover.KeyOptions{})
	var got []string
	for _, key := range schema.ForeignKeys {
		got = append(got, fmt.Sprint(&key, " ", key.Declared, " ", key.FromDistinct))
	}
	want := []string{
		"items.x -> sizes.n true 2", "items.unused -> sizes.n true 0", "items.maker_id -> makers.id false 30", "items.a+b+c+d+e+f -> wide.a+b+c+d+e+f true 1",
	}
	if !slices.Equal(got, want) || !slices.Equal(schema.Tables[2].PrimaryKey, []string{"n"}) {
		t.Errorf("got %q and the tables %+v, want %q", got, schema.Tables, want)
	}
	for _, key := range f.discover(count.Limits{}, discover.KeyOptions{IgnoreDeclared: true}).ForeignKeys {
		if key.Declared || key.FromColumns[0] == "x" {
			t.Errorf("%s is still reported", &key)
		}
	}
}

// Each folder is a small export that once gave a wrong answer.
func TestForeignKeysOfSmallExports(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][]string{
		"daily-snapshots-partitioned":  {"orders.customer_id+dt -> customers.id+dt"},
		"falsely-called-copied":        {"flags.reporter_user_id -> users.id", "flags.user_email -> users.email"},
		"named-key-many-orphans":       {"orders.customer_id -> customers.id"},
		"named-key-no-overlap-no-hint": {"orders.customer_id -> customers.id"},
		"self-reference-root-zero":     {`categories.parent_id -> categories.id but ["0"]`},
		"sqlite-nocase":                {"logins.email -> users.email"},
		"unrelated-row-counters":       nil,
	} {
		t.Run(name, func(t *testing.T) {
			f := newKeyFixture(t, "SELECT 1")
			f.folder = filepath.Join("testdata", "keys", name)
			if _, err := os.Stat(filepath.Join(f.folder, "site.db")); err == nil {
				f.folder = filepath.Join(f.folder, "site.db")
			}
			schema := f.discover(count.Limits{}, discover.KeyOptions{RunnersUp: true})
			f.expect(schema, want)
			f.recheck(schema)
			for _, key := range schema.Chosen() {
				if (key.Orphans > 0) != (name == "named-key-many-orphans") || strings.Contains(key.Reason, "copied") {
					t.Errorf("%s has %d orphans and the reason %q", &key, key.Orphans, key.Reason)
				}
			}
		})
	}
}

package tests

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// The page's joins must run as they stand, and lose as many rows as it says.
func TestThePageOfContextIsTrue(t *testing.T) {
	t.Parallel()
	run := embeddedHost(t)
	run.must(t, `CREATE TABLE customers AS SELECT 100 + 7 * i AS id, ('secret' || i % 2)::ENUM('secret0', 'secret1') AS kind FROM range(80) t(i);
		CREATE TABLE "order" AS SELECT 5000 + i AS order_id, CASE WHEN i < 30 THEN -1 WHEN i < 35 THEN NULL WHEN i < 37 THEN 5 ELSE 100 + 7 * (i % 70) END AS customer_id
			FROM range(600) t(i);
		CREATE TABLE items AS SELECT 90000 + i AS item_id, 5000 + i // 2 AS order_id FROM range(1100) t(i)`)
	page := run.must(t, `FROM query(gbkmv_context_sql(['customers', '"order"', 'items']))`)[0][0]
	if strings.Contains(page, "secret") {
		t.Errorf("the page has a cell:\n%s", page)
	}
	for _, want := range []string{"600 rows, grain `order_id`", "- `\"order\" USING (order_id)` N:1\n", "N:1; loses 5 NULL, 30 with `'-1'` for none, 2 orphans\n"} {
		if !strings.Contains(page, want) {
			t.Fatalf("there is no %q in\n%s", want, page)
		}
	}
	condition := regexp.MustCompile("`(.*)` N:1; loses").FindStringSubmatch(page)[1]
	if got := run.must(t, `SELECT count(*) FROM "order" JOIN customers ON `+condition)[0][0]; got != fmt.Sprint(600-37) {
		t.Errorf("%s joins %s rows", condition, got)
	}
	cut := run.must(t, `FROM query(gbkmv_context_sql(['customers', '"order"', 'items'], {around: 'items'}))`)[0][0]
	if strings.Contains(cut, "customers") || !strings.Contains(cut, "600 rows") {
		t.Errorf("around items:\n%s", cut)
	}
}

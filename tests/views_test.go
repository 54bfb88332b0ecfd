package tests

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// TestAViewIsComputedOnlyInTheRoundsThatReadIt counts with a sequence, which the view's first row advances.
func TestAViewIsComputedOnlyInTheRoundsThatReadIt(t *testing.T) {
	t.Parallel()
	const counted = "(FROM base WHERE CASE WHEN i = 0 THEN nextval('computations') > 0 ELSE true END)"
	// How scans fall into rounds depends on when they are asked for, so the count has a bound and no one value.
	const most = 8
	onEveryHost(t, func(t *testing.T, run host) {
		run.must(t, `CREATE TABLE base AS FROM range(50000) t(i);
			CREATE TABLE orders AS SELECT 900000 + i AS id, 7 * (i * 13 % 45000) AS customer_id FROM range(100000) t(i);
			CREATE SEQUENCE computations`)
		next := func() int {
			number, err := strconv.Atoi(run.must(t, "SELECT nextval('computations')")[0][0])
			fatalIf(t, err)
			return number
		}
		for _, view := range []struct{ name, query string }{
			{"plain", "SELECT 7 * i AS id, 'name ' || i AS name FROM %s"},
			{"GROUP BY", "SELECT 7 * i AS id, 'name ' || max(i) AS name FROM %s GROUP BY id"},
			{"QUALIFY", "SELECT 7 * i AS id, 'name ' || i AS name FROM %s QUALIFY row_number() OVER (PARTITION BY id ORDER BY name) = 1"},
		} {
			run.must(t, "CREATE OR REPLACE VIEW customers AS "+fmt.Sprintf(view.query, counted))
			before := next()
			keys := run.must(t, `SELECT from_table, from_columns[1], to_table, to_columns[1]
				FROM query(gbkmv_foreign_keys_sql(['customers', 'orders']))`)
			computations := next() - before - 1
			t.Logf("%s: %d computations", view.name, computations)
			if tabulate(keys) != "orders\tcustomer_id\tcustomers\tid" {
				t.Errorf("%s: the keys are %v", view.name, keys)
			}
			if computations < 1 || computations > most {
				t.Errorf("%s: the view was computed %d times, want 1 to %d", view.name, computations, most)
			}
		}
	})
}

// Above 100 tables, several share the recursive query that keeps a view from being computed.
func TestManyViewsGiveTheirInclusions(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		script := "SET threads = 4;"
		var names []string
		for i := range 101 {
			names = append(names, fmt.Sprint("v", i))
			script += fmt.Sprintf(`CREATE VIEW v%[1]d AS
				SELECT 100 * %[1]d + i AS id, min(100 * (%[1]d - 1) + i %% 3) AS above FROM range(9) t(i) GROUP BY id;`, i)
		}
		run.must(t, script)
		got := run.must(t, "SELECT count(*), count(DISTINCT from_table) FROM query(gbkmv_inclusions_sql("+quote.List(names)+"))")
		if tabulate(got) != "100\t100" {
			t.Errorf("got %v, want each view but the first to lie in the one before", got)
		}
	})
}

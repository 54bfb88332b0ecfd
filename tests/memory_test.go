package tests

import (
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
)

// held is the number of Go values that the host's extension holds for DuckDB. For the embedded host that is a count of
// this whole process, so a test that asks for it must not call t.Parallel.
func (run host) held(t *testing.T) int {
	t.Helper()
	if strings.Contains(t.Name(), "/embedded") {
		return capi.Held()
	}
	count, err := strconv.Atoi(run.must(t, "-- held")[0][0])
	if err != nil {
		t.Fatal(err)
	}
	return count
}

// isTestedPlatform reports whether the extension may read the host's private memory. It asks the host, which may run
// under an emulator.
func (run host) isTestedPlatform(t *testing.T) bool {
	t.Helper()
	return run.must(t, "PRAGMA platform")[0][0] == "linux_amd64"
}

// expectHeld waits for the count to come back, since cancelled work takes a moment to end. On other platforms than the
// tested one it expects nothing, since abandoned groups stay there until the database closes.
func (run host) expectHeld(t *testing.T, want int, after string) {
	t.Helper()
	if !run.isTestedPlatform(t) {
		return
	}
	for wait := time.Millisecond; ; wait *= 2 {
		run.must(t, "SELECT 1") // a host may keep its last statement until the next
		got := run.held(t)
		if got <= want {
			return
		}
		if wait > 30*time.Second {
			t.Fatalf("%d values leaked after %s", got-want, after)
		}
		time.Sleep(wait)
	}
}

// hungryQueries use every function, and give it a result that takes memory where it can have one.
var hungryQueries = []string{
	"SELECT octet_length(gbkmv_snapshot(t)) FROM range(600000) t(i)",
	"SELECT md5(max(s)) FROM (SELECT gbkmv_build(i) AS s FROM range(600000) t(i) GROUP BY i % 2048)",
	"SELECT sum(gbkmv_cardinality(s)) FROM (SELECT gbkmv_build(i) AS s FROM range(150000) t(i) GROUP BY i // (3 + i // 100000 * 9))",
	"SELECT md5(max(s)) FROM (SELECT gbkmv_build(i) OVER (ORDER BY i ROWS 200 PRECEDING) AS s FROM range(3000) t(i))",
	"SELECT md5(max(s)) FROM (SELECT gbkmv_build(i) OVER (PARTITION BY i % 2048) AS s FROM range(60000) t(i))",
	"SELECT md5(max(s)) FROM (SELECT gbkmv_build(i ORDER BY -i) AS s FROM range(100000) t(i) GROUP BY i % 100)",
	"SELECT md5(max(s)) FROM (SELECT gbkmv_merge(gbkmv_sketch(range(i, i + 300))) AS s FROM range(2048) t(i) GROUP BY i)",
	"SELECT max(p[2].max_value) FROM (SELECT gbkmv_profile({i: i, s: repeat('x', 900) || i}) AS p FROM range(4096) t(i) GROUP BY i % 2048)",
	"SELECT md5(max(p)) FROM (SELECT gbkmv_plan(i // 9, i % 997, 0.5) AS p FROM range(50000) t(i) GROUP BY i % 500)",
	`SELECT sum(gbkmv_containment(a, b)), bool_and(gbkmv_contains(a, b)), max(gbkmv_bounds(a, b)), sum(gbkmv_intersection(a, b)),
		max(gbkmv_jaccard(a, b)), max(gbkmv_describe(a)), max(gbkmv_hash(a))
		FROM (SELECT gbkmv_sketch(range(i, i + 200)) AS a, gbkmv_sketch([i]) AS b FROM range(2048) t(i))`,
	"SELECT max(len(gbkmv_snapshot_sql([repeat('t', 2000) || i]))) FROM range(2048) t(i)",
	"SELECT count(*) FROM query(gbkmv_foreign_keys_sql(['customers', 'orders']))",
	"SELECT count(*) FROM query(gbkmv_inclusions_sql(['customers', 'orders']))",
	"SELECT md5(max(sketch)) FROM gbkmv_profile('FOLDER/exports/')",
	"SELECT count(*) FROM gbkmv_inclusions('FOLDER/exports/')",
	"SELECT sum(len(gbkmv_search('FOLDER/sets.gbkmv', [i % 3], 1))) FROM range(200) t(i)",
}

func TestEveryFunctionAnswersOrFailsAtTheMemoryLimit(t *testing.T) {
	skipUnlessSlow(t)
	onEveryHost(t, func(t *testing.T, run host) {
		folder := t.TempDir()
		run.must(t, strings.ReplaceAll(`SET threads = 2; SET temp_directory = 'FOLDER/spill';
			CREATE VIEW customers AS SELECT i AS id, 'name' || i AS name FROM range(5000) t(i);
			CREATE VIEW orders AS SELECT 9000 + i AS id, i % 5000 AS customer_id FROM range(9000) t(i);
			EXPORT DATABASE 'FOLDER/exports'; COPY orders TO 'FOLDER/exports/orders.parquet'; COPY customers TO 'FOLDER/exports/customers.parquet';
			COPY (SELECT 'a long name for record ' || i, [i % 3] FROM range(3000) t(i)) TO 'FOLDER/sets.gbkmv'`, "FOLDER", folder))
		// The examples bring in the functions that have no query of their own, and those added later.
		var queries []string
		inFolder := regexp.MustCompile(`'(exports/|\w+\.gbkmv|keys\.parquet)`)
		for _, f := range run.must(t, helpQuery) {
			if !strings.Contains(strings.Join(hungryQueries, " "), f[0]+"(") || f[1] != "aggregate" && !strings.HasPrefix(f[4], "FROM query") {
				queries = append(queries, inFolder.ReplaceAllString(f[4], "'FOLDER/$1"))
			}
		}
		run.must(t, "SELECT 1")
		held, failures := run.held(t), 0
		for _, query := range append(queries, hungryQueries...) {
			query = strings.ReplaceAll(query, "FOLDER", folder)
			want := run.must(t, query)
			for _, limit := range []string{"12MB", "5MB", "1MB"} {
				run.must(t, fmt.Sprintf("SET memory_limit = '%s'", limit))
				got, err := run(query)
				run.must(t, "SET memory_limit = '1GB'")
				switch {
				case err != nil && !regexp.MustCompile(`(?i)memory`).MatchString(err.Error()):
					t.Errorf("at %s, %s fails for another cause: %v", limit, query, err)
				case err != nil:
					failures++
				case !reflect.DeepEqual(got, want):
					t.Errorf("at %s, %s gives %.200v, not %.200v", limit, query, got, want)
				}
				run.expectHeld(t, held, query+" at "+limit)
			}
		}
		if failures < len(hungryQueries) {
			t.Errorf("only %d queries ran out of memory, so the limits test little", failures)
		}
	})
}

// DuckDB never destroys the groups that it does not give out.
func TestGroupsThatAreNeverReadAreFreed(t *testing.T) {
	const groups = "SELECT i % 9000 AS g, gbkmv_build(i) AS s, gbkmv_build(i % 2, 64) FROM range(90000) t(i) GROUP BY hash(i % 9000), g"
	onEveryHost(t, func(t *testing.T, run host) {
		if !run.isTestedPlatform(t) {
			t.Skip("on this platform they stay until the database closes")
		}
		held := run.held(t)
		run.must(t, groups+" LIMIT 1")
		run.expectHeld(t, held, "a LIMIT")
		if _, err := run("SELECT error(s::VARCHAR) FROM (" + groups + ")"); err == nil {
			t.Error("the query did not fail")
		}
		run.expectHeld(t, held, "an error")
	})
}

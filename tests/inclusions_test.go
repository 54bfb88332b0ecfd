package tests

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/source"
)

// carriers spell the number n in SQL. Those of one family are equal for equal n, and
// those of different families never are.
var carriers = []struct{ family, sql string }{
	{"dense", "n"}, {"dense", "n::INTEGER"}, {"dense", "n::VARCHAR"}, {"dense", "n::DOUBLE"}, {"dense", "n::DECIMAL(12, 2)"},
	{"dense", "[n, n]"}, {"sparse", "(n + 9999) * 1000000007"}, {"sparse", "((n + 9999) * 1000000007)::VARCHAR"},
	{"fraction", "n + 0.5"}, {"fraction", "n::DOUBLE + 0.5"}, {"text", "'value ' || n"}, {"text", "'value ' || n"},
	{"day", "DATE '2020-01-01' + n::INT"}, {"day", "TIMESTAMP '2020-01-01' + to_days(n::INT)"},
}

// randomTables writes Parquet files, and returns the values of each TABLE.COLUMN.
func randomTables(t *testing.T, db *capi.Database, r *rand.Rand, folder string) map[string]map[string]bool {
	t.Helper()
	sets := map[string]map[string]bool{}
	for table, rows := range []int{0, 3, 40, 700, 3000, 12000} {
		var columns []string
		for c := range 8 {
			carrier, values := carriers[r.IntN(len(carriers))], map[string]bool{}
			first, step, span, nullEvery := []int{-70, 0, 0, 5, 300}[r.IntN(5)], 1+r.IntN(2), 1<<r.IntN(15), 1+r.IntN(2)*r.IntN(30)+r.IntN(9)*9000
			for i := range rows {
				if (i+1)%nullEvery > 0 {
					values[fmt.Sprint(carrier.family, first+i*step%span)] = true
				}
			}
			sets[fmt.Sprintf("t%c.c%d", 'a'+table, c)] = values
			columns = append(columns, fmt.Sprintf("list_transform([CASE WHEN (i + 1) %% %d > 0 THEN %d + i * %d %% %d END], lambda n: %s)[1] AS c%d",
				nullEvery, first, step, span, carrier.sql, c))
		}
		_, err := db.Query(t.Context(), fmt.Sprintf("COPY (SELECT %s FROM range(%d) r(i)) TO '%s/t%c.parquet' (ROW_GROUP_SIZE 2048)",
			strings.Join(columns, ", "), rows, folder, 'a'+table))
		if err != nil {
			t.Fatal(err)
		}
	}
	return sets
}

func countedInclusions(sets map[string]map[string]bool) map[[2]string]int64 {
	counts := map[[2]string]int64{}
	for from, values := range sets {
		for to, others := range sets {
			shared := int64(0)
			for value := range values {
				if others[value] {
					shared++
				}
			}
			if from != to && shared > 0 {
				counts[[2]string{from, to}] = shared
			}
		}
	}
	return counts
}

func TestInclusionsEqualAPlainMap(t *testing.T) {
	t.Parallel()
	db, err := capi.Open(map[string]string{"threads": "4"})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for seed := range uint64(3) {
		r, folder := rand.New(rand.NewPCG(seed, 1)), t.TempDir()
		sets := randomTables(t, db, r, folder)
		counts := countedInclusions(sets)
		tables, err := source.Open(t.Context(), db, []string{folder}, source.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer tables.Close()
		// A small k makes most columns sampled. Without bitmaps and with little memory, counting takes several passes.
		for _, scan := range []scanOptions{{}, {K: 2}, {K: 64, Examples: true}, {K: 64, SketchesOnly: true, Limits: count.Limits{Memory: 1 << 20}}} {
			for _, opts := range []inclusion.Search{
				{Threshold: 1}, {Threshold: 0.9, MinDistinct: 65}, {Threshold: 0.5}, {Threshold: 0.01}, {Threshold: 1, Estimate: true},
			} {
				scanned := scan.scan(t, tables)
				t.Run(fmt.Sprint(seed, scan.K, scan.Memory, opts.Threshold, opts.Estimate), func(t *testing.T) {
					checkInclusions(t, scanned, opts, sets, counts)
				})
			}
		}
	}
}

func checkInclusions(t *testing.T, scanned *engine.Scanned, opts inclusion.Search, sets map[string]map[string]bool, counts map[[2]string]int64) {
	want := maps.Clone(counts)
	maps.DeleteFunc(want, func(pair [2]string, shared int64) bool {
		size := len(sets[pair[0]])
		return float64(shared)/float64(size) < opts.Threshold || int64(size) < opts.MinDistinct
	})
	if len(want) < 3 {
		t.Fatalf("only %d inclusions to find", len(want))
	}
	err := scanned.Inclusions(t.Context(), opts, func(in inclusion.Inclusion) error {
		pair := [2]string{in.From.Table.Name + "." + in.From.Name, in.To.Table.Name + "." + in.To.Name}
		shared, wanted := want[pair]
		delete(want, pair)
		from, to := int64(len(sets[pair[0]])), int64(len(sets[pair[1]]))
		switch {
		case opts.Estimate && !in.IsExact:
			if in.Containment != 1 && !math.IsNaN(in.Containment) || in.Upper != 1 || in.Lower == 1 {
				t.Errorf("%v is estimated at %v, from %v to %v", pair, in.Containment, in.Lower, in.Upper)
			}
		case !wanted || !in.IsExact || in.Containment != float64(shared)/float64(from):
			t.Errorf("%v has %d of %d values, but is given as %v", pair, counts[pair], from, in.Containment)
		case !opts.Estimate && (in.From.Distinct != from || in.To.Distinct != to):
			t.Errorf("%v have %d and %d values, not %d and %d", pair, from, to, in.From.Distinct, in.To.Distinct)
		}
		return nil
	})
	if err != nil || len(want) > 0 {
		t.Errorf("%v; missed: %v", err, want)
	}
}

// The declared keys must be found by the command and by the SQL example, and the
// command must agree with a plain query.
func TestInclusionsOfRealDatabases(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"chinook", "adventureworks"} {
		t.Run(name, func(t *testing.T) {
			tables := sharedData(t, "schemas", name, "tables")
			example := readFile(t, root, "sqlexamples", "inclusions.sql")
			example = "SET VARIABLE source = " + source.QuoteString(tables) + ";" + example[strings.Index(example, "\nWITH "):]
			exact, sketched := pairsOf(command(t, root, "", "inds", tables).records(t)), pairsOf(command(t, root, example, "sql").records(t))
			declared, err := csv.NewReader(strings.NewReader(readFile(t, tables, "..", "foreign_keys.csv"))).ReadAll()
			if err != nil {
				t.Fatal(err)
			}
			for _, key := range declared[1:] {
				to := strings.Split(key[3], "+")
				for i, from := range strings.Split(key[1], "+") {
					if pair := [4]string{key[0], from, key[2], to[i]}; !exact[pair] || !sketched[pair] {
						t.Errorf("%v: found by inds: %v, by the example: %v", pair, exact[pair], sketched[pair])
					}
				}
			}
			plain := pairsOf(plainInclusions(t, tables))
			for pair := range plain {
				if !exact[pair] || !sketched[pair] {
					t.Errorf("%v is missed", pair)
				}
			}
			if len(exact) != len(plain) {
				t.Errorf("inds has %d pairs, and plain SQL %d", len(exact), len(plain))
			}
		})
	}
}

func pairsOf(rows [][]string) map[[4]string]bool {
	pairs := map[[4]string]bool{}
	for _, row := range rows {
		pairs[[4]string(row[:4])] = true
	}
	return pairs
}

// plainInclusions uses none of gbkmv: it spells each value as tagged text, and groups by that.
func plainInclusions(t *testing.T, folder string) [][]string {
	t.Helper()
	run := embeddedHost(t)
	run.must(t, `CREATE TABLE cells (t VARCHAR, c VARCHAR, v VARCHAR); CREATE MACRO spell(x) AS CASE
		WHEN x IS NULL THEN NULL
		WHEN regexp_matches(typeof(x), 'DECIMAL|DOUBLE|FLOAT') THEN CASE
			WHEN x::VARCHAR::DOUBLE % 1 = 0 THEN x::VARCHAR::DOUBLE::HUGEINT::VARCHAR ELSE 'number ' || x::VARCHAR::DOUBLE END
		WHEN regexp_matches(typeof(x), 'DATE|TIMESTAMP') THEN 'moment ' || x::VARCHAR::TIMESTAMP
		WHEN typeof(x) IN ('BOOLEAN', 'TIME') THEN typeof(x) || x::VARCHAR
		ELSE x::VARCHAR END`)
	files, _ := filepath.Glob(filepath.Join(folder, "*.parquet"))
	for _, file := range files {
		run.must(t, fmt.Sprintf("INSERT INTO cells SELECT DISTINCT %s, * FROM (UNPIVOT (SELECT spell(COLUMNS(*)) FROM %s) ON COLUMNS(*))",
			source.QuoteString(strings.TrimSuffix(filepath.Base(file), ".parquet")), source.QuoteString(file)))
	}
	return run.must(t, `WITH groups AS (SELECT DISTINCT list_sort(list((t, c))) AS members FROM cells GROUP BY v),
		member AS (SELECT unnest(members) AS a, members FROM groups),
		sizes AS (SELECT a, count(*) AS n FROM member GROUP BY a),
		shared AS (SELECT a, b, count(*) AS n FROM (SELECT a, unnest(members) AS b FROM member) GROUP BY a, b)
		SELECT a[1], a[2], b[1], b[2] FROM shared JOIN sizes USING (a, n) WHERE a <> b`)
}

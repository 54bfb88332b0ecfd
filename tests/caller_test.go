package tests

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// TestTheCallersTablesGiveTheRowsOfTheirFiles takes a few of the real databases, or with GBKMV_ALL_SCHEMAS set, all.
func TestTheCallersTablesGiveTheRowsOfTheirFiles(t *testing.T) {
	t.Parallel()
	folders := []string{sharedData(t, "schemas", "sakila"), sharedData(t, "schemas", "mondial")}
	if os.Getenv("GBKMV_ALL_SCHEMAS") != "" {
		folders, _ = filepath.Glob(filepath.Join(sharedData(t, "schemas"), "*"))
	}
	onEveryHost(t, func(t *testing.T, run host) {
		for i, folder := range folders {
			files, _ := filepath.Glob(filepath.Join(folder, "tables", "*.parquet"))
			run.must(t, fmt.Sprintf("ATTACH ':memory:' AS d%d", i))
			var names []string
			for _, file := range files {
				name := fmt.Sprintf("d%d.%s", i, quote.Name(strings.TrimSuffix(filepath.Base(file), ".parquet")))
				run.must(t, "CREATE TABLE "+name+" AS FROM "+quote.String(file))
				names = append(names, name)
			}
			for _, job := range []string{"foreign_keys", "inclusions"} {
				// Some columns name the tables' schema or their folder.
				const columns = "SELECT COLUMNS(lambda c: c NOT IN ('orphan_sql', 'from_full_name', 'to_full_name', 'other_tables'))::VARCHAR FROM "
				got := run.must(t, fmt.Sprintf(columns+"query(gbkmv_%s_sql(%s))", job, quote.List(names)))
				want := run.must(t, fmt.Sprintf(columns+"gbkmv_%s(%s)", job, quote.List(files)))
				if !reflect.DeepEqual(got, want) || len(want) == 0 && job == "inclusions" {
					t.Errorf("%s of %s: %d rows, and from the files %d\n%.2000s\n%.2000s", job, folder, len(got), len(want), tabulate(got), tabulate(want))
				}
			}
			run.must(t, fmt.Sprintf("DETACH d%d", i))
			t.Log("compared", filepath.Base(folder))
		}
	})
}

func TestFiveHundredOfTheCallersTables(t *testing.T) {
	skipUnlessSlow(t)
	t.Parallel()
	run := embeddedHost(t)
	var names []string
	for i := range 500 {
		names = append(names, fmt.Sprint("t", i))
		run.must(t, fmt.Sprintf("CREATE TABLE t%[1]d AS SELECT 100 * %[1]d + i AS id, 100 * (%[1]d - 1) + i %% 3 AS above FROM range(9) t(i)", i))
	}
	got := run.must(t, "SELECT count(*), count(DISTINCT from_table) FROM query(gbkmv_inclusions_sql("+quote.List(names)+"))")
	if tabulate(got) != "499\t499" {
		t.Errorf("got %v, want each table but the first to lie in the one before", got)
	}
}

func TestTwoStatementsOnTheCallersTablesRunAtOnce(t *testing.T) {
	t.Parallel()
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var running sync.WaitGroup
	for i := range 4 {
		running.Go(func() {
			// The text is the same for all, and each connection has a table of its own under the name.
			var distinct int
			err := db.QueryRow(fmt.Sprintf(`CREATE OR REPLACE TEMP TABLE t AS SELECT hash(i) AS a, hash(i %% %d) AS b FROM range(60000) t(i);
				SELECT from_distinct FROM query(gbkmv_inclusions_sql(['t']))`, 20000+i)).Scan(&distinct)
			if err != nil || distinct != 20000+i {
				t.Errorf("statement %d found %d values: %v", i, distinct, err)
			}
		})
	}
	running.Wait()
}

func TestAFailedStatementOnTheCallersTablesLeavesNothing(t *testing.T) {
	onEveryHost(t, func(t *testing.T, run host) {
		run.must(t, `CREATE VIEW broken AS SELECT if(i = 9000, error('no such luck'), i) AS i FROM range(20000) t(i);
			CREATE SEQUENCE counter; CREATE VIEW changing AS SELECT 'order ' || i // 4 AS order_no, 'line ' || i % 4 AS line_no FROM range(60000) t(i)
			WHERE nextval('counter') < 90000 OR i % 1000 > 0`)
		held := run.held(t)
		for view, cause := range map[string]string{"broken": "no such luck", "changing": "changed while it was being read"} {
			if _, err := run("FROM query(gbkmv_foreign_keys_sql(['" + view + "']))"); err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "__gbkmv") {
				t.Errorf("%s: %v", view, err)
			}
			run.expectHeld(t, held, view)
		}
	})
}

// TestInterrupts gives each form work that would take far longer than the moment before the interrupt.
func TestInterrupts(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	embeddedHost(t).must(t, "COPY (SELECT 1 AS a, 2 AS b FROM range(20000000)) TO '"+filepath.Join(folder, "part.parquet")+"'")
	var files []string
	for i := range 200 {
		files = append(files, filepath.Join(folder, fmt.Sprintf("t%dx.parquet", i)))
		content, _ := os.ReadFile(filepath.Join(folder, "part.parquet"))
		if err := os.WriteFile(files[i], content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, version := range stockVersions {
		t.Run(version, func(t *testing.T) {
			run := stockHost(t, version)
			run.must(t, "CREATE VIEW endless AS FROM range(1000000000000000)")
			held := run.held(t)
			queries := []string{"FROM query(gbkmv_foreign_keys_sql(['endless']))"}
			if run.isTestedPlatform(t) {
				queries = append(queries, "FROM gbkmv_foreign_keys("+quote.List(files)+")")
			}
			for _, query := range queries {
				if _, err := run("-- interrupt\n" + query); err == nil || !strings.Contains(strings.ToLower(err.Error()), "interrupt") {
					t.Errorf("%.60s: %v", query, err)
				}
				run.expectHeld(t, held, "an interrupt")
			}
		})
	}
}

func TestASecondCopyOfDuckDBIsRefusedByName(t *testing.T) {
	t.Parallel()
	const script = `
import importlib, sys
for folder in sys.argv[2:]:
    for name in [name for name in sys.modules if "duckdb" in name]:
        del sys.modules[name]
    sys.path.insert(0, folder)
    connection = importlib.import_module("duckdb").connect(config={"allow_unsigned_extensions": "true"})
    try:
        connection.load_extension(sys.argv[1])
        print("loaded")
    except Exception as error:
        print(error)`
	stockPython(t, stockVersions[0])
	stockPython(t, stockVersions[1])
	folder := filepath.Join(root, "build", "duckdb-")
	output, _ := exec.Command("python3", "-c", script, extensionFile(t), folder+stockVersions[0], folder+stockVersions[1]).CombinedOutput()
	if text := string(output); !strings.HasPrefix(text, "loaded\n") || !strings.Contains(text, "already loaded into another copy of DuckDB in this process (v1.5.6)") {
		t.Error(text)
	}
}

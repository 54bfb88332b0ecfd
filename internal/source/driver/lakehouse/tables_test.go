package lakehouse_test

import (
	"archive/zip"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

var db *capi.Database

func TestMain(m *testing.M) {
	// No instant may depend on the time zone, so the tests run in an odd one.
	err := os.Setenv("TZ", "Asia/Kathmandu")
	if err == nil {
		db, err = capi.Open(map[string]string{"autoinstall_known_extensions": "false"})
	}
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	m.Run()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// unpack returns a folder with the tables of some archives. It is not where they were written, and its name needs care
// in SQL, in a glob and beside Hive's partitions.
func unpack(t *testing.T, archives ...string) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "it's [a]=1%20")
	for _, path := range archives {
		archive, err := zip.OpenReader(path)
		check(t, err)
		check(t, os.CopyFS(folder, archive))
		check(t, archive.Close())
	}
	return folder
}

// copyOf unpacks one of the stored tables, for a test to change.
func copyOf(t *testing.T, name string) string {
	t.Helper()
	return filepath.Join(unpack(t, "testdata/tables.zip", "testdata/spark_tables.zip"), name)
}

func open(t *testing.T, names ...string) (*source.Set, error) {
	t.Helper()
	set, err := source.Open(t.Context(), db, names, source.Options{Standalone: true, Strict: true})
	if err == nil {
		t.Cleanup(func() { check(t, set.Close()) })
	}
	return set, err
}

func onlyTable(t *testing.T, name string) *source.Table {
	t.Helper()
	set, err := open(t, name)
	check(t, err)
	if len(set.Tables) != 1 {
		t.Fatalf("%s has %d tables", name, len(set.Tables))
	}
	return set.Tables[0]
}

type newSink = func() func([]column.Vector) error

// sortedRows spells the rows of a scan.
func sortedRows(t *testing.T, scan func(newSink) error) []string {
	t.Helper()
	var mutex sync.Mutex
	var rows []string
	check(t, scan(func() func([]column.Vector) error {
		return func(columns []column.Vector) error {
			mutex.Lock()
			defer mutex.Unlock()
			for i := range columns[0].Len {
				var row []byte
				for c := range columns {
					row = append(columns[c].AppendJSON(row, i), ' ')
				}
				rows = append(rows, string(row))
			}
			return nil
		}
	}))
	slices.Sort(rows)
	return rows
}

// wantRows holds a table to the columns and rows that its own library read from it.
func wantRows(t *testing.T, name, rowsFile string) *source.Table {
	t.Helper()
	got, want := onlyTable(t, name), onlyTable(t, rowsFile)
	describe := func(table *source.Table) (text string) {
		for _, c := range table.Columns {
			text += c.Name + " " + c.Type + ", "
		}
		return text
	}
	if describe(got) != describe(want) {
		t.Fatalf("the columns are\n%s\nwant\n%s", describe(got), describe(want))
	}
	wanted := sortedRows(t, func(s newSink) error { return want.Scan(t.Context(), nil, s) })
	scans := map[string]func(newSink) error{"a scan": func(s newSink) error { return got.Scan(t.Context(), nil, s) }}
	if !strings.Contains(got.Origin(), "_scan(") {
		scans["the user's SQL"] = func(s newSink) error { return db.Scan(t.Context(), got.Origin(), s) }
	}
	for what, scan := range scans {
		if rows := sortedRows(t, scan); !slices.Equal(rows, wanted) {
			t.Errorf("%s gives %d rows, want %d:\n%.3000s\nwant\n%.3000s", what, len(rows), len(wanted), strings.Join(rows, "\n"), strings.Join(wanted, "\n"))
		}
	}
	return got
}

// wantEveryTable checks each table of a folder against the rows beside it, and returns how many there were.
func wantEveryTable(t *testing.T, folder string) (tables int) {
	entries, err := os.ReadDir(folder)
	check(t, err)
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".rows.parquet"); ok {
			tables++
			t.Run(name, func(t *testing.T) {
				table := wantRows(t, filepath.Join(folder, name), filepath.Join(folder, entry.Name()))
				if table.Name != name {
					t.Errorf("the table is named %q", table.Name)
				}
				if native := strings.Contains(table.Origin(), "_scan("); native != (name == "delta_many_deleted") {
					t.Errorf("the user's SQL is %.300s", table.Origin())
				}
			})
		}
	}
	return tables
}

func TestTablesHaveTheirLibrariesRows(t *testing.T) {
	folder := unpack(t, "testdata/tables.zip", "testdata/spark_tables.zip")
	tables := wantEveryTable(t, folder)
	// In a lake, each is one table, and none of its files is another.
	set, err := open(t, folder)
	check(t, err)
	if tables < 28 || len(set.Tables) != 2*tables {
		t.Errorf("%d tables were checked, and the lake has %d with their rows", tables, len(set.Tables))
	}
}

func TestRandomHistories(t *testing.T) {
	python := os.Getenv("GBKMV_LAKEHOUSE_PYTHON")
	if python == "" {
		t.Skip("set GBKMV_LAKEHOUSE_PYTHON to a Python that can run testdata/make_tables.py")
	}
	for seed := range 4 {
		archive := filepath.Join(t.TempDir(), "tables.zip")
		if output, err := exec.CommandContext(t.Context(), python, "testdata/make_tables.py", archive, fmt.Sprint(seed)).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		if tables := wantEveryTable(t, unpack(t, archive)); tables != 2 {
			t.Errorf("seed %d made %d tables", seed, tables)
		}
	}
}

// A file URL takes the path of a remote table: DuckDB lists and reads every file.
func TestTablesAtAURL(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "lake")
	check(t, os.Rename(unpack(t, "testdata/spark_tables.zip"), folder))
	for _, name := range []string{"delta_checkpoint_parts", "iceberg_deletes_v2", "iceberg_deletes_v3"} {
		path := filepath.Join(folder, name)
		wantRows(t, "file://"+filepath.ToSlash(path), path+".rows.parquet")
		// The matches of this pattern do not include the log.
		wantRows(t, "file://"+filepath.ToSlash(path)+"*/**/*.parquet", path+".rows.parquet")
		for _, inside := range []string{"/**/*.parquet", ""} {
			var warnings string
			opts := source.Options{Standalone: true, Warn: func(_, _, text string) { warnings += text }}
			set, err := source.Open(t.Context(), db, []string{"file://" + filepath.ToSlash(path) + inside}, opts)
			check(t, err)
			check(t, set.Close())
			if strings.Contains(warnings, "lies inside the") != (inside != "") {
				t.Errorf("%s%s gives the warnings %q", name, inside, warnings)
			}
		}
	}
}

func TestTheUsersSQLNamesTheArchive(t *testing.T) {
	set, err := source.Open(t.Context(), db, []string{"testdata/tables.zip"}, source.Options{Include: []string{"delta_history"}, TempDir: t.TempDir()})
	check(t, err)
	defer set.Close()
	origin := set.Tables[0].Origin()
	if n := strings.Count(origin, "testdata/tables.zip/delta_history/"); n == 0 || n != strings.Count(origin, ".parquet'") {
		t.Errorf("the SQL is %s", origin)
	}
}

// DuckDB may skip files for a filter, which must not move the other files' partition values or deleted rows.
func TestTheUsersSQLTakesAFilter(t *testing.T) {
	path := copyOf(t, "delta_vectors")
	count := func(name string) string {
		rows, err := db.Query(t.Context(), "SELECT count(*), sum(id) FROM ("+onlyTable(t, name).Origin()+") WHERE region = 'r1' AND id > 5")
		check(t, err)
		return fmt.Sprint(rows)
	}
	if got, want := count(path), count(path+".rows.parquet"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

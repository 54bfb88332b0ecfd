package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/source"
)

// writeTable writes a CSV file whose rows are numbered from 1.
func writeTable(t *testing.T, path, header string, rows int, row func(i int) string) {
	t.Helper()
	lines := []string{header}
	for i := 1; i <= rows; i++ {
		lines = append(lines, row(i))
	}
	fatalIf(t, os.MkdirAll(filepath.Dir(path), 0o777))
	fatalIf(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644))
}

// smallLake has a shop and a zoo, in which every table counts its rows from 1.
func smallLake(t *testing.T) string {
	folder := t.TempDir()
	write := func(name, header string, rows int, row func(i int) string) {
		writeTable(t, filepath.Join(folder, "lake", name+".csv"), header, rows, row)
	}
	write("shop/customers", "id,name", 60, func(i int) string { return fmt.Sprint(i, ",name ", i) })
	write("shop/products", "sku,stock", 30, func(i int) string { return fmt.Sprintf("SKU-%04d,%d", 37*i, i*i%23) })
	write("shop/orders", "id,customer_id,sku,quantity", 300, func(i int) string { return fmt.Sprintf("%d,%d,SKU-%04d,%d", i, 1+i*i%59, 37*(1+i%25), 1+i%7) })
	write("zoo/animals", "id,age", 80, func(i int) string { return fmt.Sprint(i, ",", i*i%61) })
	write("zoo/cages", "id,area", 64, func(i int) string { return fmt.Sprint(i, ",", 10+i%9) })
	command(t, folder, "", "index", "lake", "-o", "lake.gbkmv").records(t)
	return folder
}

const (
	joinScore     = 7
	joinPath      = 9
	joinCondition = 12
)

func TestJoinsRankTheParentFirstAndLookBothWays(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	run := embeddedHost(t)
	for query, want := range map[string]string{
		"lake/shop/orders.csv:customer_id": "orders customer_id customers id 1.0 | lake/shop/customers.csv 60 many to one",
		"lake/shop/orders.csv:sku":         "orders sku products sku 1.0 | lake/shop/products.csv 30 many to one",
		"lake/shop/customers.csv:id":       "orders customer_id customers id 1.0 | lake/shop/orders.csv 300 many to one",
	} {
		rows := command(t, folder, "", "joins", "lake.gbkmv", query).records(t)
		got := strings.Join(slices.Concat(rows[0][:5], []string{"|"}, rows[0][joinPath:joinCondition]), " ")
		got = strings.Replace(got, folder+"/", "", 1)
		if got != want {
			t.Errorf("%s: the first join is %s, want %s", query, got, want)
		}
		for _, row := range rows {
			if row[0] == row[2] && row[1] == row[3] {
				t.Errorf("%s matches itself", query)
			}
		}
		file := func(table string) string { return source.QuoteString(filepath.Join(folder, "lake/shop", table+".csv")) }
		joined := run.must(t, fmt.Sprintf("SELECT count(*) FROM %s AS child JOIN %s AS parent ON %s", file(rows[0][0]), file(rows[0][2]), rows[0][joinCondition]))
		if joined[0][0] != "300" {
			t.Errorf("%s joins %s rows", rows[0][joinCondition], joined[0][0])
		}
	}
	for _, query := range []string{"lake/shop/orders.csv:quantity", "lake/zoo/cages.csv"} {
		result := command(t, folder, "", "joins", "lake.gbkmv", query)
		if !strings.Contains(result.stderr, "nothing in the index looks like a real join") {
			t.Errorf("%s gives %s%s", query, result.stdout, result.stderr)
		}
	}
}

func TestJoinsAreTheSameInSQL(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	var want [][]string
	for _, row := range command(t, folder, "", "joins", "lake.gbkmv", "lake/shop/orders.csv", "--top", "2", "--verify").records(t) {
		want = append(want, []string{row[1], row[2], row[3], row[joinScore+1]})
	}
	onEveryHost(t, func(t *testing.T, run host) {
		got := run.must(t, fmt.Sprintf("SELECT from_columns[1], to_table, to_columns[1], reason FROM gbkmv_joins('%[1]s/lake.gbkmv', '%[1]s/lake/shop/orders.csv', top := 2, verify := true)", folder))
		if len(want) < 2 || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("SQL gives %q, and the command %q", got, want)
		}
	})
}

func TestVerifiedJoinsHaveTodaysFigures(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	products := filepath.Join(folder, "lake/shop/products.csv")
	verify := func() outcome {
		return command(t, folder, "", "joins", "lake.gbkmv", "lake/shop/orders.csv:sku", "--verify")
	}
	writeTable(t, products, "sku", 20, func(i int) string { return fmt.Sprintf("SKU-%04d", 37*i) })
	if row := verify().records(t)[0]; !slices.Equal(row[4:7], []string{"0.8", "0.8", "0.8"}) || row[joinPath+1] != "20" {
		t.Errorf("20 of 25 values are left, but the row is %q", row)
	}
	writeTable(t, products, "sku", 20, func(i int) string { return fmt.Sprint("other ", i) })
	if rows := verify().records(t); len(rows) != 0 {
		t.Errorf("no value is left, but the rows are %q", rows)
	}
	fatalIf(t, os.Remove(products))
	if result := verify(); len(result.records(t)) != 1 || !strings.Contains(result.stderr, "products.csv: was not verified") {
		t.Errorf("without the file: %s%s", result.stdout, result.stderr)
	}
}

// testdata/columns-1.gbkmv is smallLake, indexed in format version 1.
func TestJoinsInAnIndexOfFormatOne(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	fatalIf(t, os.WriteFile(filepath.Join(folder, "old.gbkmv"), []byte(readFile(t, "testdata", "columns-1.gbkmv")), 0o644))
	ask := func() outcome {
		return command(t, folder, "", "joins", "old.gbkmv", "lake/shop/orders.csv:customer_id")
	}
	result := ask()
	if row := result.records(t)[0]; row[2] != "customers" || row[joinPath] != "" || !strings.Contains(result.stderr, "build it again") {
		t.Errorf("%s%s", result.stdout, result.stderr)
	}
	command(t, folder, "", "index", "lake", "-o", "old.gbkmv", "--refresh").records(t)
	if result := ask(); result.stderr != "" || result.records(t)[0][joinPath+1] != "60" {
		t.Errorf("after a refresh: %s%s", result.stdout, result.stderr)
	}
}

// testdata/columns-2.gbkmv is docs/exports, indexed from /tmp/exports in format version 2.
func TestJoinsInAStoredIndexOfFormatTwo(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "returns.csv", "order_id\n5003\n5003\n5017\n5060\n5088\n")
	rows := command(t, folder, "", "joins", filepath.Join(root, "tests", "testdata", "columns-2.gbkmv"), "returns.csv").records(t)
	got := strings.Join(slices.Concat(rows[0][:5], rows[0][joinPath:joinCondition]), " ")
	if want := "returns order_id orders id 1.0 /tmp/exports/orders.csv 90 many to one"; got != want {
		t.Errorf("the first join is %s, want %s", got, want)
	}
}

func TestARefreshEqualsANewBuild(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	at := func(name string) string { return filepath.Join(folder, "lake", name) }
	numbers := func(name string, rows int) func() {
		return func() { writeTable(t, at(name), "id", rows, strconv.Itoa) }
	}
	for _, step := range []struct {
		name   string
		change func()
		read   int
	}{
		{"nothing", func() {}, 0},
		{"a new file", numbers("zoo/keepers.csv", 9), 1},
		{"other columns", numbers("zoo/cages.csv", 70), 1},
		{"the time alone", func() { fatalIf(t, os.Chtimes(at("zoo/cages.csv"), time.Now(), time.Now().Add(-time.Hour))) }, 1},
		{"a file is gone", func() { fatalIf(t, os.Remove(at("zoo/animals.csv"))) }, 0},
		{"a namesake renames a table", numbers("zoo/orders.csv", 5), 2},
		{"and its loss undoes that", func() { fatalIf(t, os.Remove(at("zoo/orders.csv"))) }, 1},
		{"a table of parts", numbers("events/part-0.csv", 5), 1},
		{"another part", numbers("events/part-1.csv", 8), 1},
	} {
		step.change()
		refreshed := command(t, folder, "", "index", "lake", "-o", "lake.gbkmv", "--refresh")
		if want := fmt.Sprintf("tables read: %d;", step.read); refreshed.status != 0 || !strings.Contains(refreshed.stderr, want) {
			t.Errorf("%s: want %q, got %s", step.name, want, refreshed.stderr)
		}
		command(t, folder, "", "index", "lake", "-o", "new.gbkmv").records(t)
		if readFile(t, folder, "lake.gbkmv") != readFile(t, folder, "new.gbkmv") {
			t.Fatalf("%s: the refreshed index differs from a new one", step.name)
		}
	}
	numbers("zoo/cages.csv", 3)()
	rows := embeddedHost(t).must(t, fmt.Sprintf("SELECT elements FROM gbkmv_build('%[1]s/lake', '%[1]s/lake.gbkmv', refresh := true)", folder))
	if want := command(t, folder, "", "index", "lake", "-o", "new.gbkmv").records(t)[0][1]; rows[0][0] != want {
		t.Errorf("a refresh in SQL leaves %s elements, want %s", rows[0][0], want)
	}
}

func TestUpdatesAndMergesKeepTheListOfTables(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	for _, line := range []string{
		"index lake/shop/orders.csv lake/zoo -o a.gbkmv", "index lake/shop/products.csv -o b.gbkmv",
		"index --merge a.gbkmv --merge b.gbkmv -o c.gbkmv", "index lake/shop/customers.csv -o c.gbkmv --update --remove cages.id",
	} {
		command(t, folder, "", strings.Fields(line)...).records(t)
	}
	result := command(t, folder, "", "joins", "c.gbkmv", "lake/shop/orders.csv")
	if result.stderr != "" || !strings.Contains(result.stdout, "products.csv,30,") || !strings.Contains(result.stdout, "customers.csv,60,") || strings.Contains(result.stdout, ",cages,id,") {
		t.Errorf("%s%s", result.stdout, result.stderr)
	}
}

// testdata/columns-3.gbkmv is this lake, indexed with version 2 of the list of tables.
func TestJoinsOverlapInPartAndIgnoreCaseAndPadding(t *testing.T) {
	t.Parallel()
	folder, run := t.TempDir(), embeddedHost(t)
	spellings := map[string]string{
		"same": "town", "upper": "upper(town)", "title": "'Île' || town[4:]", "odd": "'îLE' || town[4:]", "padded": "rpad(' ' || town, 20, ' ')",
	}
	file := func(name string) string { return source.QuoteString(filepath.Join(folder, name+".parquet")) }
	towns := func(name, spelled string, from int) {
		run.must(t, fmt.Sprintf("COPY (SELECT %s AS town FROM (SELECT 'île ' || i AS town FROM range(%d, %d) t(i))) TO %s", spelled, from, from+100, file(name)))
	}
	fatalIf(t, os.Mkdir(filepath.Join(folder, "lake"), 0o777))
	for name, spelled := range spellings {
		towns("lake/"+name, spelled, 0)
	}
	command(t, folder, "", "index", "lake", "-o", "lake.gbkmv").records(t)
	golden := filepath.Join(root, "tests", "testdata", "columns-3.gbkmv")
	if _, err := os.Stat(golden); err != nil && *rewrite {
		fatalIf(t, os.WriteFile(golden, []byte(readFile(t, folder, "lake.gbkmv")), 0o644))
	}
	for _, mine := range []string{"same", "padded"} {
		towns("mine", spellings[mine], 70)
		for _, arguments := range [][]string{{golden}, {"lake.gbkmv", "--verify"}} {
			rows := command(t, folder, "", slices.Concat([]string{"joins"}, arguments, []string{"mine.parquet"})...).records(t)
			if len(rows) != len(spellings) {
				t.Errorf("%s, %v: %q", mine, arguments, rows)
			}
			for _, row := range rows {
				joined := run.must(t, fmt.Sprintf("SELECT count(*) FROM %s AS child JOIN %s AS parent ON %s", file("mine"), file("lake/"+row[2]), row[joinCondition]))
				if row[4] != "0.3" || joined[0][0] != "30" || strings.Contains(row[joinCondition], "lower") == (row[2] == mine) {
					t.Errorf("%s, %v: %s rows are joined by %q", mine, arguments, joined[0][0], row)
				}
			}
		}
	}
	if rows := command(t, folder, "", "joins", "lake.gbkmv", "mine.parquet", "--threshold", "0.5").records(t); len(rows) > 0 {
		t.Errorf("with a threshold: %q", rows)
	}
}

func TestJoinsInSegments(t *testing.T) {
	t.Parallel()
	folder := smallLake(t)
	writeTable(t, filepath.Join(folder, "items.csv"), "sku", 40, func(i int) string { return fmt.Sprintf("SKU-%04d", 37*i) })
	command(t, folder, "", "index", "items.csv", "-o", "later.gbkmv", "--remove", "products.sku").records(t)
	for _, index := range [][]string{{"la*.gbkmv"}, {"lake.gbkmv", "--segment", "later.gbkmv"}} {
		rows := command(t, folder, "", slices.Concat([]string{"joins"}, index, []string{"lake/shop/orders.csv:sku"})...).records(t)
		if len(rows) != 1 || rows[0][2] != "items" || rows[0][joinPath+1] != "40" {
			t.Errorf("%v: %q", index, rows)
		}
	}
}

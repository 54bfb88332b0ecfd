package tests

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/s3test"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// s3Shop has a table of each kind. customers is a Delta table, from which a commit has removed the ids above 400.
// items has more objects than one listing returns. orders is written later, through the server, as an Iceberg table.
const s3Shop = `
	COPY (SELECT 'SKU-' || 37 * i AS sku, 'product ' || i AS title FROM range(60) t(i)) TO 'DIR/products.parquet';
	COPY (SELECT 'R' || i AS region_code, 'region ' || i AS title FROM range(8) t(i)) TO 'DIR/regions.csv';
	COPY (SELECT i AS customer_id, 'R' || i % 8 AS region_code FROM range(1, 401) t(i)) TO 'DIR/customers/kept.parquet';
	COPY (SELECT i AS customer_id, 'R9' AS region_code FROM range(401, 500) t(i)) TO 'DIR/customers/removed.parquet';
	COPY (SELECT 900000 + i AS item_id, 50000 + i // 2 AS order_id, 'SKU-' || 37 * (i * 7 % 55) AS sku, 'b' || i % 1010 AS batch FROM range(4000) t(i))
		TO 'DIR/items' (FORMAT parquet, PARTITION_BY batch)`

const s3Orders = `LOAD avro; LOAD iceberg;
	COPY (SELECT 50000 + i AS order_id, 1 + i * 13 % 380 AS customer_id FROM range(2000) t(i)) TO 's3://lake/shop/orders' (FORMAT iceberg)`

const s3CustomersLog = `{"protocol":{"minReaderVersion":1,"minWriterVersion":2}}
{"metaData":{"id":"1","format":{"provider":"parquet","options":{}},"partitionColumns":[],"configuration":{},"schemaString":"{\"type\":\"struct\",\"fields\":[` +
	`{\"name\":\"customer_id\",\"type\":\"long\",\"nullable\":true,\"metadata\":{}},{\"name\":\"region_code\",\"type\":\"string\",\"nullable\":true,\"metadata\":{}}]}"}}
`

var s3Keys = []string{"customers.region_code>regions 8", "items.order_id>orders 2000", "items.sku>products 55", "orders.customer_id>customers 380"}

// A bucket is s3://lake, with the folder that holds its objects.
type bucket struct {
	*s3test.Store
	folder string
}

// s3Tools returns the folder that `make s3` fills, or skips the test.
func s3Tools(t *testing.T) string {
	skipUnlessSlow(t)
	dependOnRepository()
	tools := filepath.Join(root, "build", "s3")
	if !dependOn(filepath.Join(tools, "duckdb")) || !dependOn(filepath.Join(tools, "rclone", "bin")) {
		t.Skip("there is no S3 server; `make s3` installs one")
	}
	return tools
}

func serveBucket(t *testing.T, fill func(folder string)) bucket {
	tools := s3Tools(t)
	folder := filepath.Join(t.TempDir(), "lake")
	fatalIf(t, os.Mkdir(folder, 0o777))
	fill(folder)
	store, err := s3test.Serve(tools, filepath.Dir(folder))
	fatalIf(t, err)
	t.Cleanup(func() { fatalIf(t, store.Close()) })
	return bucket{store, folder}
}

func (b bucket) newHost(t *testing.T) *s3test.Host {
	h, err := b.NewHost()
	fatalIf(t, err)
	t.Cleanup(h.Close)
	return h
}

// sql returns a host that has the extension and the keys.
func (b bucket) sql(t *testing.T) host {
	h := b.newHost(t)
	run := host(func(query string) (table [][]string, err error) {
		rows, err := h.Query(t.Context(), query)
		for _, cells := range rows {
			table = append(table, cellsAsText(cells))
		}
		return table, err
	})
	run.must(t, "LOAD "+source.QuoteString(extensionFile(t))+"; SET GLOBAL http_retries = 0; "+b.SecretSQL())
	return run
}

// open runs the command's own code for URLs.
func (b bucket) open(t *testing.T, opts discover.Options, sources ...string) (*discover.Catalog, error) {
	h := b.newHost(t)
	_, err := h.Query(t.Context(), "SET GLOBAL http_retries = 0")
	fatalIf(t, err)
	catalog, err := h.Open(t.Context(), sources, opts)
	if err == nil {
		t.Cleanup(func() { fatalIf(t, catalog.Close()) })
	}
	return catalog, err
}

func serveShop(t *testing.T) bucket {
	b := serveBucket(t, func(folder string) {
		customers := filepath.Join(folder, "shop", "customers")
		fatalIf(t, os.MkdirAll(filepath.Join(customers, "_delta_log"), 0o777))
		embeddedHost(t).must(t, strings.ReplaceAll(s3Shop, "DIR", filepath.Dir(customers)))
		action := func(kind, file string) string {
			size := len(readFile(t, customers, file))
			return fmt.Sprintf(`{%q:{"path":%q,"size":%d,"partitionValues":{},"modificationTime":1,"dataChange":true}}`+"\n", kind, file, size)
		}
		for i, commit := range []string{s3CustomersLog + action("add", "kept.parquet") + action("add", "removed.parquet"), action("remove", "removed.parquet")} {
			writeBytes(t, filepath.Join(customers, "_delta_log", fmt.Sprintf("%020d.json", i)), []byte(commit))
		}
	})
	b.sql(t).must(t, s3Orders)
	return b
}

// The extension trusts that the releases before its API version have the same table of calls.
func TestSlotsOfAnEarlyRelease(t *testing.T) {
	t.Parallel()
	check := exec.Command("python3", filepath.Join(root, "release", "slots.py"))
	check.Env = append(os.Environ(), "PYTHONPATH="+filepath.Join(s3Tools(t), "duckdb"))
	output, err := check.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "v1.5.5 has all") {
		t.Errorf("%v: %s", err, output)
	}
}

func TestCallsAgreeWithTheHeaderOfAnEarlyRelease(t *testing.T) {
	t.Parallel()
	headers := filepath.Join(s3Tools(t), "headers")
	if !dependOn(headers) {
		t.Skip("there are no headers of DuckDB; `make s3` fetches them")
	}
	output, err := exec.Command("c++", "-std=c++17", "-fsyntax-only", "-I", headers, filepath.Join(root, "release", "slots.cpp")).CombinedOutput()
	if err != nil {
		t.Errorf("%v: %s", err, output)
	}
}

func TestS3InSQL(t *testing.T) {
	t.Parallel()
	run := serveShop(t).sql(t)
	run.must(t, `LOAD delta; LOAD avro; LOAD iceberg;
		CREATE VIEW customers AS FROM delta_scan('s3://lake/shop/customers');
		CREATE VIEW orders AS FROM iceberg_scan('s3://lake/shop/orders');
		CREATE VIEW items AS FROM read_parquet('s3://lake/shop/items/*/*.parquet')`)
	const tables = "['customers', 'orders', 'items', 's3://lake/shop/products.parquet', 's3://lake/shop/regions.csv']"
	const spelled = "SELECT from_table || '.' || from_columns[1] || '>' || to_table || ' ' || from_distinct FROM "
	for _, call := range []string{"gbkmv_foreign_keys_sql(" + tables + ")", "gbkmv_inclusions_sql(" + tables + ")"} {
		got := sortedRows(run.must(t, spelled+"query("+call+") WHERE containment = 1 AND from_table IN ('customers', 'orders', 'items') AND to_table <> 'items'"))
		if !slices.Equal(got, s3Keys) {
			t.Errorf("%s gives %q", call, got)
		}
	}

	run.must(t, "COPY (SELECT customer_id, order_id FROM orders) TO 's3://lake/orders.gbkmv' (FORMAT gbkmv, BUDGET 1)")
	got := run.must(t, "SELECT key FROM gbkmv_contains('s3://lake/orders.gbkmv', [50007, 50387])")
	want := run.must(t, "SELECT customer_id FROM orders WHERE order_id = 50007")
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the index gives %v, want %v", got, want)
	}
}

// findings are the keys and inclusions of a catalog, and the matches of a search in an index of its columns.
func findings(t *testing.T, catalog *discover.Catalog) (keys, inclusions []string, matches []index.Match) {
	schema, err := catalog.ForeignKeys(t.Context(), discover.KeyOptions{})
	fatalIf(t, err)
	for _, key := range schema.ForeignKeys {
		keys = append(keys, fmt.Sprintf("%s.%s>%s %d", key.FromTable, key.FromColumns[0], key.ToTable, key.FromDistinct))
	}
	slices.Sort(keys)
	for inclusion, err := range catalog.Inclusions(t.Context(), discover.InclusionOptions{}) {
		fatalIf(t, err)
		inclusions = append(inclusions, fmt.Sprint(inclusion))
	}

	set, err := configured.Engine(catalog).Tables(t.Context())
	fatalIf(t, err)
	build, err := indexing.NewBuild(index.Options{KeyType: "VARCHAR"})
	fatalIf(t, err)
	defer build.Close()
	fatalIf(t, build.AddColumns(t.Context(), func(_ []string, use func(*source.Set) error) error { return use(set) }, true))
	var file bytes.Buffer
	_, err = build.Finish().Write(t.Context(), &file)
	fatalIf(t, err)
	path := fileWith(t, "columns.gbkmv", file.String())
	ix, err := index.Open(path)
	fatalIf(t, err)
	defer ix.Close()
	matches, err = indexing.SearchEach(index.Segments{ix}, indexing.Readings([]string{"SKU-37", "SKU-74"}), index.SearchOptions{Threshold: 1})
	fatalIf(t, err)
	return keys, inclusions, matches
}

func TestS3InTheCommand(t *testing.T) {
	t.Parallel()
	b := serveShop(t)
	remote, err := b.open(t, discover.Options{Strict: true}, "s3://lake/shop")
	fatalIf(t, err)
	local, err := discover.Open(t.Context(), []string{filepath.Join(b.folder, "shop")}, discover.Options{Strict: true})
	fatalIf(t, err)
	defer local.Close()

	keys, inclusions, matches := findings(t, remote)
	_, wantInclusions, wantMatches := findings(t, local)
	if !slices.Equal(keys, s3Keys) {
		t.Errorf("the keys are %q", keys)
	}
	if !slices.Equal(inclusions, wantInclusions) || len(inclusions) < len(s3Keys) {
		t.Errorf("the inclusions are %q, and from the disk %q", inclusions, wantInclusions)
	}
	if !reflect.DeepEqual(matches, wantMatches) || len(matches) != 2 {
		t.Errorf("the index finds %v, and one from the disk %v", matches, wantMatches)
	}
}

// profiles spells each column's counts and sketch.
func profiles(t *testing.T, catalog *discover.Catalog) (lines []string, err error) {
	found, err := catalog.Profile(t.Context(), discover.ProfileOptions{})
	for _, p := range found {
		lines = append(lines, fmt.Sprintf("%s.%s %s %d %d %x", p.Table, p.Column, p.Type, p.Rows, p.Nulls, p.Sketch))
	}
	slices.Sort(lines)
	return lines, err
}

func TestS3HasTheLakehouseTablesOfTheDisk(t *testing.T) {
	t.Parallel()
	b := serveBucket(t, func(folder string) {
		for _, name := range []string{"tables.zip", "spark_tables.zip"} {
			archive, err := zip.OpenReader(filepath.Join(root, "internal/source/driver/lakehouse/testdata", name))
			fatalIf(t, err)
			fatalIf(t, os.CopyFS(folder, archive))
			fatalIf(t, archive.Close())
		}
	})
	opts := discover.Options{Strict: true, Include: []string{"delta_*", "iceberg_*"}, Exclude: []string{"*rows"}}
	remote, err := b.open(t, opts, "s3://lake/")
	fatalIf(t, err)
	got, err := profiles(t, remote)
	fatalIf(t, err)
	local, err := discover.Open(t.Context(), []string{b.folder}, opts)
	fatalIf(t, err)
	defer local.Close()
	want, err := profiles(t, local)
	fatalIf(t, err)
	if len(got) != len(want) || len(got) < 28 {
		t.Fatalf("there are %d columns, and %d on the disk", len(got), len(want))
	}
	for i := range got {
		if got[i] != want[i] {
			t.Errorf("got %.100s, want %.100s", got[i], want[i])
		}
	}
}

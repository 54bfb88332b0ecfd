package tests

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/joinpath"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/joinsql"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// writeTables writes each query's rows to the file of the given name, and returns the folder of them all.
func writeTables(t *testing.T, queries map[string]string) string {
	t.Helper()
	run := embeddedHost(t)
	folder := t.TempDir()
	for name, query := range queries {
		path := filepath.Join(folder, name)
		fatalIf(t, os.MkdirAll(filepath.Dir(path), 0o755))
		options := map[string]string{".jsonl": "(FORMAT json)", ".json": "(FORMAT json, ARRAY true)"}[filepath.Ext(name)]
		run.must(t, fmt.Sprintf("COPY (%s) TO %s %s", query, quote.String(path), options))
	}
	return folder
}

// These columns spell the number i, which is sometimes NULL, in every type and nesting. Each is named for its kind of value.
const (
	flatColumns = `i AS num, i::VARCHAR AS num_text, CASE WHEN n % 9 = 0 THEN 'x' ELSE 'K-' || i END AS num_code, n % 3 AS kind,
		upper(md5(i::VARCHAR)::UUID::VARCHAR) AS uuid_upper, md5(i::VARCHAR) AS uuid_bare, md5(i::VARCHAR)::UUID AS uuid_typed,
		DATE '2024-01-01' + i::INTEGER AS day, strftime(DATE '2024-01-01' + i::INTEGER, '%d/%m/%Y') AS day_local,
		CASE WHEN n % 11 > 0 THEN json_object('id', i, 'it''s "so"', 'K-' || i, 'deep', [{'id': i}, {'id': i + 1}], 'either', if(n % 2 = 0, to_json({'id': i}), to_json(i::VARCHAR)))::VARCHAR
			ELSE '{"id": 3' END AS num_cell`
	nestedColumns = `{'a': {'b': i}, 'code': 'K-' || i} AS num_struct, [i, i + 1] AS num_list, [{'id': i}, {'id': 2 * i}] AS num_structs,
		[[i], [i + 1, i + 2]] AS num_lists, {'ids': [upper(md5(i::VARCHAR)::UUID::VARCHAR)]} AS uuid_struct, {'raw': json_object('id', i)::VARCHAR} AS num_inner`
	parquetColumns = `MAP {coalesce(i, 0): i + 1} AS num_map, i::VARIANT AS num_variant, i::UNION(a BIGINT, b VARCHAR) AS num_union, [i, i]::BIGINT[2] AS num_array,
		i::DECIMAL(9, 2) AS num_decimal, to_json({'id': i}) AS num_json`
	jsonColumns = `if(n % 2 = 0, to_json(i), to_json(i::VARCHAR)) AS num_mixed, if(n % 2 = 0, to_json({'id': i}), to_json(i)) AS num_either,
		json_object('same', 1, 'k' || n, i) AS num_map`
)

// For random sides over each format and type, the SQL gives the rows that were counted. The condition does so on the
// tables as gbkmv spells them, and as DuckDB reads their files by itself.
func TestSQLGivesTheCountedRows(t *testing.T) {
	t.Parallel()
	readings := map[string][]string{
		"num": {``, ``, `prefix="K-"`, `digits:1 number`, `field:-1="-"`}, "uuid": {`uuid`, `lower nomarks uuid`}, "day": {`dmy`},
	}
	for format, columns := range map[string][]string{
		"parquet": {flatColumns, nestedColumns, parquetColumns}, "csv": {flatColumns},
		"jsonl": {flatColumns, nestedColumns, jsonColumns}, "json": {"i AS num, n % 3 AS kind, [{'id': i}] AS num_structs"},
	} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			all := strings.Join(columns, ", ")
			folder := writeTables(t, map[string]string{
				"child." + format:  "SELECT n, " + all + " FROM (SELECT n, nullif(n * 7 % 40, 5) AS i FROM range(1, 90) r(n))",
				"parent." + format: "SELECT n AS m, " + all + " FROM (SELECT n, n AS i FROM range(1, 30) r(n))",
			})
			scanned := scanWithFields(t, folder)
			child, parent := scanned.Tables.All[0], scanned.Tables.All[1]
			r := rand.New(rand.NewPCG(23, uint64(len(format))))
			pick := func(c *known.Column, family string) *known.Column {
				read, err := reading.Parse("plain " + readings[family][r.IntN(len(readings[family]))])
				fatalIf(t, err)
				if !strings.HasPrefix(c.Type, "VARCHAR") && family != "uuid" {
					return c
				}
				return c.Read(read[0])
			}
			run := embeddedHost(t)
			joined := 0
			for _, from := range child.Columns {
				family, _, _ := strings.Cut(from.Name, "_")
				partners := slices.DeleteFunc(slices.Clone(parent.Columns), func(c *known.Column) bool { return c.IsList() || !strings.HasPrefix(c.Name, family) })
				if readings[family] == nil {
					continue
				}
				from, to := pick(from, family), pick(partners[r.IntN(len(partners))], family)
				joined += min(1, checkJoin(t, run, scanned, from, to))
				key := side.Key{From: known.SideOf(from), To: known.SideOf(to)}
				if !from.IsList() && r.IntN(2) == 0 {
					key.From.Where = &side.Condition{Column: "kind", Value: "1"}
				}
				checkCounts(t, run, scanned, key, filepath.Join(folder, "%s."+format))
			}
			if joined < len(child.Columns)/2 {
				t.Errorf("only %d of %d sides join any row", joined, len(child.Columns))
			}
		})
	}
}

func scanWithFields(t *testing.T, folder string) *engine.Scanned {
	t.Helper()
	db, err := capi.Open(map[string]string{"threads": "1"})
	fatalIf(t, err)
	t.Cleanup(db.Close)
	set, err := source.Open(t.Context(), db, []string{folder}, source.Options{})
	fatalIf(t, err)
	t.Cleanup(func() { set.Close() })
	scanned, err := engine.Scan(t.Context(), set.Tables, catalog.Detail{Fields: true}, count.Limits{}, true)
	fatalIf(t, err)
	return scanned
}

// checkCounts holds the condition on the files themselves, and the query of a path, against the key's own join, and the
// orphans against their count.
func checkCounts(t *testing.T, run host, scanned *engine.Scanned, key side.Key, files string) {
	t.Helper()
	sql := scanned.SQL(key)
	path, err := joinpath.Find(t.Context(), []joinpath.Key{{
		From: "child", FromColumns: key.From.Names(), To: "parent", ToColumns: key.To.Names(), Condition: sql.Condition(), Score: 1,
	}}, joinpath.Request{Tables: []string{"child", "parent"}})
	fatalIf(t, err)
	relations := []string{joinsql.Relation(scanned.Source(path.Steps[0].Table)), joinsql.Relation(scanned.Source(path.Steps[1].Table))}
	pairs := func(query string) string {
		return fmt.Sprint(run.must(t, "SELECT DISTINCT n, m FROM ("+query+") ORDER BY ALL"))
	}
	onFiles := fmt.Sprintf("SELECT n, m FROM %s AS child JOIN %s AS parent ON %s",
		quote.String(fmt.Sprintf(files, "child")), quote.String(fmt.Sprintf(files, "parent")), sql.Condition())
	want := pairs(sql.Join())
	for _, query := range []string{onFiles, path.SQL(relations)} {
		if got := pairs(query); got != want {
			t.Errorf("%s gives\n%s, and not\n%s", query, got, want)
		}
	}
	if scanned.Tables.Find("child", key.From.Columns[0]).IsList() {
		return
	}
	counts, err := scanned.Recount(t.Context(), []side.Key{key})
	fatalIf(t, err)
	if got := len(run.must(t, "SELECT n FROM ("+sql.Orphans()+")")); int64(got) != counts[0].OrphanRows {
		t.Errorf("%s gives %d rows, and %d were counted", sql.Orphans(), got, counts[0].OrphanRows)
	}
}

// twoSystems share 140 of their 200 companies, and write each one's details in their own ways.
var twoSystems = map[string]string{
	"crm/companies.parquet": `SELECT 20000 + 3 * i AS id, 'https://www.' || word || '.example/' AS website, format('({}) {}-{}', digits[:3], digits[4:6], digits[7:]) AS phone,
		'DE ' || digits[:5] || ' ' || digits[6:] AS vat_number, 'Zürich ' || word AS branch FROM things WHERE i < 200`,
	"crm/deals.parquet":   `SELECT 700000 + 11 * i AS id, 20000 + 3 * (i % 200) AS company_id FROM range(300) r(i)`,
	"crm/regions.parquet": `SELECT i + 1 AS id, 'r' || i AS name FROM range(50) r(i)`,
	"billing/customers.parquet": `SELECT 'cus_' || md5(word)[:9] AS id, word || '.example' AS domain, '+1' || digits AS phone, 'DE' || digits AS tax_id,
		CASE WHEN i < 200 THEN sha256((20000 + 3 * i)::VARCHAR) END AS crm_hash, 'Zu' || chr(776) || 'rich ' || word AS office FROM things WHERE i >= 60`,
	"billing/invoices.parquet": `SELECT 'in_' || i AS id, json_object('po', (2022 + i % 3) || '-' || (700000 + 11 * (i * 7 % 300))) AS metadata FROM range(400) r(i)`,
	"billing/plans.parquet":    `SELECT i + 1 AS id, i % 7 + 1 AS seats FROM range(40) r(i)`,
}

func TestSourcesThatAreNamedApartAreLinked(t *testing.T) {
	t.Parallel()
	const things = `WITH things AS (SELECT i, translate(md5(i::VARCHAR)[:8], '0123456789', 'ghijklmnop') AS word,
		(2000000000 + md5_number(i::VARCHAR) % 7000000000)::VARCHAR AS digits FROM range(260) r(i)) `
	queries := map[string]string{}
	for name, query := range twoSystems {
		queries[name] = things + query
	}
	folder := writeTables(t, queries)
	links := func(opts discover.KeyOptions, sources ...string) (found []string, schema *discover.Schema) {
		for i := range sources {
			sources[i] = filepath.Join(folder, sources[i])
		}
		c, err := discover.Open(t.Context(), sources, discover.Options{})
		fatalIf(t, err)
		defer c.Close()
		schema, err = c.ForeignKeys(t.Context(), opts)
		fatalIf(t, err)
		for _, key := range schema.ForeignKeys {
			if key.String() != "deals.company_id -> companies.id" {
				found = append(found, fmt.Sprint(&key, " ", key.Coverage, " ", key.LinksSources))
			}
		}
		return found, schema
	}
	want := []string{
		"customers.domain -> companies.website 0.7 true", "customers.phone -> companies.phone 0.7 true", "customers.tax_id -> companies.vat_number 0.7 true",
		"customers.crm_hash -> companies.id 0.7 true", "customers.office -> companies.branch 0.7 true", "invoices.metadata.po -> deals.id 1 true",
	}
	got, schema := links(discover.KeyOptions{}, "crm", "billing")
	if !slices.Equal(got, want) {
		t.Errorf("the links are\n%s", strings.Join(got, "\n"))
	}
	run := embeddedHost(t)
	for _, key := range schema.ForeignKeys {
		if joined := int64(len(run.must(t, "SELECT 1 FROM ("+key.JoinSQL+")"))); joined != key.FromRows-key.NullRows-key.OrphanRows {
			t.Errorf("%s joins %d rows", key.JoinSQL, joined)
		}
	}
	if got, _ := links(discover.KeyOptions{}, "."); got != nil {
		t.Errorf("the folders of one tree are linked by %q", got)
	}
	got, schema = links(discover.KeyOptions{Threshold: 0.8}, "crm", "billing")
	if len(got) != 2 || !strings.Contains(strings.Join(schema.Warnings, "\n"), "customers.domain matches companies.website beyond chance, but only 70%") {
		t.Errorf("over the threshold are %q, with the warnings %q", got, schema.Warnings)
	}
}

// savedLinksFolder has made-up tables with a key of each kind that takes version 2 of match_rule, and those keys as
// `gbkmv fks tables -o keys.csv` first wrote them. They are never rewritten.
func savedLinksFolder() string { return filepath.Join(root, "tests", "testdata", "savedlinks") }

func TestEveryKindOfLinkIsCheckedAndWritten(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	fatalIf(t, os.CopyFS(folder, os.DirFS(savedLinksFolder())))
	saved := len(command(t, folder, "", "fks", "tables", "--check", "keys.csv").records(t))
	for _, arguments := range [][]string{nil, {"--keys", "accepted.csv"}} {
		accepted := strings.NewReplacer(",false,,", ",false,accepted,").Replace(readFile(t, filepath.Join(folder, "keys.csv")))
		fatalIf(t, os.WriteFile(filepath.Join(folder, "accepted.csv"), []byte(accepted), 0o644))
		if found := len(command(t, folder, "", append([]string{"fks", "tables"}, arguments...)...).records(t)); found != saved {
			t.Errorf("%q finds %d keys, and %d were saved", arguments, found, saved)
		}
	}
	for _, format := range []string{"mermaid", "dbml", "json", "html", "dbt", "sql"} {
		result := command(t, folder, "", "fks", "tables", "--format", format)
		if result.status != 0 || !strings.Contains(result.stdout, "what_id") {
			t.Errorf("--format %s: %s", format, result.stderr)
		}
		if format == "sql" && (strings.Contains(result.stdout, "\n  FOREIGN KEY") || command(t, folder, result.stdout, "sql").status != 0) {
			t.Errorf("the script declares a key that the rows would break, or does not run:\n%s", result.stdout)
		}
	}
	for _, c := range []struct{ table, row, problem string }{
		{"members", "K100,again,true", ""},
		{"members", "K100,twice,false", "is not unique"},
		{"tasks", "900,x5q", "orphans rose from 0 to 1"},
		{"mentions", "900,Lead/x6q", "orphans rose from 0 to 1"},
		{"cases", "2024-01-01,S99C101", "orphans rose from 0 to 1"},
		{"events", `900,"{""lead"": ""00000000000000000000000000000001""}"`, "orphans rose from 0 to 1"},
	} {
		file := filepath.Join(folder, "tables", c.table+".csv")
		before := readFile(t, file)
		fatalIf(t, os.WriteFile(file, []byte(before+c.row+"\n"), 0o644))
		result := command(t, folder, "", "fks", "tables", "--check", "keys.csv")
		if (result.status == 0) != (c.problem == "") || !strings.Contains(result.stderr, c.problem) {
			t.Errorf("with %s in %s: status %d, %s", c.row, c.table, result.status, result.stderr)
		}
		fatalIf(t, os.WriteFile(file, []byte(before), 0o644))
	}
}

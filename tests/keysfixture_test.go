package tests

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A keyFixture is a DuckDB that holds some tables, and a folder with the same as files.
type keyFixture struct {
	*testing.T
	db     *capi.Database
	folder string
}

func newKeyFixture(t *testing.T, statements string) *keyFixture {
	db, err := capi.Open(map[string]string{"threads": "4"})
	fatalIf(t, err)
	t.Cleanup(db.Close)
	f := &keyFixture{t, db, t.TempDir()}
	f.query("CREATE MACRO n(most) AS TABLE FROM range(1, most + 1) t(i); CREATE MACRO pick(i, most) AS (hash(i) % most::UBIGINT)::BIGINT + 1;" + statements)
	f.export()
	return f
}

// export writes each table to the folder.
func (f *keyFixture) export() {
	for _, row := range f.query("SHOW TABLES") {
		name := row[0].(string)
		f.query("COPY " + source.QuoteName(name) + " TO " + source.QuoteString(filepath.Join(f.folder, name+".parquet")))
	}
}

func (f *keyFixture) open(ctx context.Context, threads int) *discover.Catalog {
	catalog, err := discover.Open(ctx, []string{f.folder}, discover.Options{Strict: true, Threads: threads})
	fatalIf(f.T, err)
	return catalog
}

func (f *keyFixture) query(sql string) [][]any {
	f.Helper()
	rows, err := f.db.Query(f.Context(), sql)
	if err != nil {
		f.Fatalf("%v\n%s", err, sql)
	}
	return rows
}

func (f *keyFixture) count(sql string) int64 {
	f.Helper()
	return f.query("SELECT count(*) FROM (" + sql + ")")[0][0].(int64)
}

// discover finds the keys, with the Threads and the Memory of scan.
func (f *keyFixture) discover(scan count.Limits, opts discover.KeyOptions) *discover.Schema {
	reading := discover.Options{Strict: true, Threads: scan.Threads}
	catalog, err := configured.Open(f.Context(), []string{f.folder}, reading, engine.Config{MostMemory: scan.Memory})
	fatalIf(f.T, err)
	defer catalog.Close()
	schema, err := catalog.ForeignKeys(f.Context(), opts)
	fatalIf(f.T, err)
	return schema
}

// tuples is a query for the columns as text, without the rows that have a NULL.
func (f *keyFixture) tuples(table string, columns []string) string {
	items := make([]string, len(columns))
	for i, c := range columns {
		value := source.QuoteName(c)
		if strings.HasSuffix(c, "_ids") {
			value = "unnest(" + value + ")"
		}
		items[i] = fmt.Sprintf(`regexp_replace(%s::VARCHAR, '\.0$', '') AS c%d`, value, i)
	}
	return "FROM (SELECT " + strings.Join(items, ", ") + " FROM " + table + ") WHERE COLUMNS(*) IS NOT NULL"
}

// verify holds everything that a schema states as a fact against plain SQL.
func (f *keyFixture) verify(schema *discover.Schema) {
	keys := map[string]bool{}
	for _, table := range schema.Tables {
		for i, key := range append([][]string{table.PrimaryKey}, table.UniqueKeys...) {
			if len(key) == 0 {
				continue
			}
			keys[fmt.Sprint(table.Name, key)] = true
			rows := f.count(f.tuples(source.QuoteName(table.Name), key))
			if f.count("SELECT DISTINCT * "+f.tuples(source.QuoteName(table.Name), key)) != rows || i == 0 && rows != table.Rows {
				f.Errorf("%v is no key of %s", key, table.Name)
			}
		}
	}
	for _, key := range schema.ForeignKeys {
		f.verifyCounts(&key)
		if key.Duplicates == 0 && !keys[fmt.Sprint(key.ToTable, key.ToColumns)] {
			f.Errorf("%s refers to no listed key", &key)
		}
		if key.Score <= 0 || key.Score > 1 || key.Chosen == strings.Contains(key.Reason, "not chosen: ") {
			f.Errorf("%s has the score %v and the reason %q", &key, key.Score, key.Reason)
		}
	}
}

// sides gives queries for the values of a key's child and parent. Those of a key under a reading come from its own
// expressions, and the others from plain SQL.
func (f *keyFixture) sides(key *discover.ForeignKey) (child, parent string) {
	from, to := source.QuoteName(key.FromTable), source.QuoteName(key.ToTable)
	if strings.Contains(key.Match, `"from"`) || strings.Contains(key.Match, `"to"`) {
		side := func(expressions []string, table string) string {
			var items []string
			for i, e := range expressions {
				if strings.Contains(key.JoinCondition, "list_contains("+e) {
					e = "unnest(" + e + ")"
				}
				items = append(items, fmt.Sprintf("%s AS c%d", e, i))
			}
			return "FROM (SELECT " + strings.Join(items, ", ") + " FROM " + table + ") WHERE COLUMNS(*) IS NOT NULL"
		}
		return side(key.FromSQL, from+" child WHERE "+cmp.Or(key.FilterSQL, "true")), side(key.ToSQL, to+" parent")
	}
	if key.ConditionColumn != "" {
		from = "(FROM " + from + " WHERE " + source.QuoteName(key.ConditionColumn) + "::VARCHAR = " + source.QuoteString(key.ConditionValue) + ")"
	}
	child = f.tuples(from, key.FromColumns)
	for _, marker := range key.NoParent {
		child += " AND lower(COLUMNS(*)) <> lower(" + source.QuoteString(marker) + ")"
	}
	return child, f.tuples(to, key.ToColumns)
}

func (f *keyFixture) verifyCounts(key *discover.ForeignKey) {
	child, parent := f.sides(key)
	rows, distinct, orphans := f.count(child), f.count("SELECT DISTINCT * "+child), f.count(child+" EXCEPT "+parent)
	joined, orphanRows := f.count("FROM ("+child+") NATURAL JOIN ("+parent+")"), f.count("FROM ("+child+") NATURAL ANTI JOIN ("+parent+")")
	duplicates := f.count("SELECT COLUMNS(*), count(*) AS n FROM (" + parent + ") GROUP BY ALL HAVING n > 1")
	listed := int64(0)
	if key.OrphanSQL != "" {
		listed = f.count(key.OrphanSQL)
	}
	got := []any{key.FromDistinct, key.ToDistinct, key.Orphans, key.Containment, key.Duplicates, listed, key.OneToOne}
	want := []any{distinct, f.count("SELECT DISTINCT * " + parent), orphans, float64(distinct-orphans) / float64(distinct), duplicates, orphanRows, rows == distinct}
	if !slices.Equal(got, want) {
		f.Errorf("%s: distinct, parent's distinct, orphans, containment, duplicates, orphan rows and one-to-one are %v, want %v", key, got, want)
	}
	if key.PicksVersion {
		joined = rows - orphanRows
	}
	// A row is joined once to a parent that its list names twice.
	byCondition := f.count("FROM " + source.QuoteName(key.FromTable) + " child JOIN " + source.QuoteName(key.ToTable) + " parent ON " + key.JoinCondition)
	if isList := strings.Contains(key.JoinCondition, "list_contains"); byCondition != joined && (!isList || byCondition > joined || 10*byCondition < 9*joined) {
		f.Errorf("%s joins %d rows by its condition, want %d", key, byCondition, joined)
	}
	if byQuery := f.count(key.JoinSQL); byQuery != joined {
		f.Errorf("%s joins %d rows by its query, want %d", key, byQuery, joined)
	}
	if key.Chosen && (key.OrphanRows != listed || int64(len(key.OrphanExamples)) != min(3, orphans)) {
		f.Errorf("%s counts %d orphan rows, lists %d, and shows %q", key, key.OrphanRows, listed, key.OrphanExamples)
	}
}

// declare runs the schema's SQL in a new database.
func (f *keyFixture) declare(schema *discover.Schema) {
	var script bytes.Buffer
	fatalIf(f.T, report.Named("sql").WriteSchema(&script, schema))
	f.query("ATTACH ':memory:' AS declared; USE declared;" + script.String() + "USE memory")
	declared := f.count("FROM duckdb_constraints() WHERE database_name = 'declared' AND constraint_type = 'FOREIGN KEY'")
	if want := len(schema.Chosen()) - strings.Count(script.String(), "-- FOREIGN KEY"); declared != int64(want) {
		f.Errorf("DuckDB has %d foreign keys, want %d:\n%s", declared, want, &script)
	}
}

// recheck requires that the chosen keys hold on the data that they were found in, with the same counts.
func (f *keyFixture) recheck(schema *discover.Schema) {
	chosen := schema.Chosen()
	for i, now := range f.check(chosen) {
		was := chosen[i]
		got := []any{now.Holds, now.FromDistinct, now.ToDistinct, now.Orphans, now.OrphanRows, now.Duplicates, now.JoinCondition}
		if want := []any{true, was.FromDistinct, was.ToDistinct, was.Orphans, was.OrphanRows, was.Duplicates, was.JoinCondition}; !slices.Equal(got, want) {
			f.Errorf("%s is checked as %v, want %v: %s", &was, got, want, now.Problem)
		}
	}
}

func (f *keyFixture) check(keys []discover.ForeignKey) []discover.CheckedKey {
	var saved []discover.SavedKey
	for _, key := range keys {
		saved = append(saved, discover.SavedKey{
			FromTable: key.FromTable, FromColumns: strings.Join(key.FromColumns, "+"), ToTable: key.ToTable, ToColumns: strings.Join(key.ToColumns, "+"),
			Orphans: key.Orphans, Duplicates: key.Duplicates, Match: key.Match,
		})
	}
	catalog := f.open(f.Context(), 0)
	defer catalog.Close()
	checked, err := catalog.Check(f.Context(), saved)
	fatalIf(f.T, err)
	return checked
}

// spellKeys lists the chosen keys that no other implies, each with its condition, markers and duplicates.
func spellKeys(schema *discover.Schema) (keys []string) {
	for _, key := range schema.Chosen() {
		text := key.String()
		if key.ConditionColumn != "" {
			text += " where " + key.ConditionColumn + " = " + key.ConditionValue
		}
		if key.NoParent != nil {
			text += fmt.Sprintf(" but %q", key.NoParent)
		}
		if key.Duplicates > 0 {
			text += fmt.Sprintf(" with %d duplicates", key.Duplicates)
		}
		if key.ImpliedBy == "" {
			keys = append(keys, text)
		}
	}
	return keys
}

func (f *keyFixture) expect(schema *discover.Schema, want []string) {
	f.Helper()
	if got := spellKeys(schema); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		f.Errorf("got %q, want %q", got, want)
		for _, key := range schema.ForeignKeys {
			f.Log(&key, key.Score, key.Reason)
		}
	}
}

func f1(schema *discover.Schema, truth []schemagen.Key) float64 {
	found, hits := map[string]bool{}, 0
	for _, k := range schema.Chosen() {
		found[spellPairs(k.FromTable, k.ToTable, k.FromColumns, k.ToColumns)] = true
	}
	for _, k := range truth {
		if found[spellPairs(k.FromTable, k.ToTable, strings.Split(k.FromColumns, "+"), strings.Split(k.ToColumns, "+"))] {
			hits++
		}
	}
	return 2 * float64(hits) / float64(len(truth)+len(found))
}

package tests

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/joinsql"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// profileFiles writes each query's rows to the file of the given name, and profiles them.
func profileFiles(t *testing.T, opts scanOptions, queries map[string]string) *engine.Scanned {
	t.Helper()
	db, err := capi.Open(map[string]string{"threads": "2"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	folder := t.TempDir()
	for name, query := range queries {
		if _, err := db.Query(t.Context(), fmt.Sprintf("COPY (%s) TO %s", query, quote.String(folder+"/"+name))); err != nil {
			t.Fatal(err)
		}
	}
	tables, err := source.Open(t.Context(), db, []string{folder}, source.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tables.Close() })
	return opts.scan(t, tables)
}

// scanOptions govern a first scan. The zero value is that of a search for inclusions.
type scanOptions struct {
	K                      int
	SketchesOnly, Examples bool
	count.Limits
}

func (o scanOptions) scan(t *testing.T, tables *source.Set) *engine.Scanned {
	t.Helper()
	scanned, err := engine.Scan(t.Context(), tables.Tables, catalog.Detail{K: o.K, Comparable: !o.SketchesOnly, Examples: o.Examples}, o.Limits, true)
	fatalIf(t, err)
	return scanned
}

// rowValues gives the hashes of each row's values in a column, by the number in the table's first column.
func rowValues(t *testing.T, scanned *engine.Scanned, c *known.Column) map[int64][]uint64 {
	t.Helper()
	var mutex sync.Mutex
	var hasher column.Hasher
	rows := map[int64][]uint64{}
	err := scanned.Source(c.Table.Name).Scan(t.Context(), []int{0, c.Position}, func() func([]column.Vector) error {
		return func(vectors []column.Vector) error {
			mutex.Lock()
			defer mutex.Unlock()
			read := (&reading.Reader{Reading: c.Reading}).Read(&vectors[1])
			for i := range vectors[0].Len {
				row, cell := vectors[0].Int(i), read.Slice(i, i+1)
				cell.Flatten(func(v *column.Vector) { rows[row] = append(rows[row], hasher.Elements(v)...) })
			}
			return nil
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// checkJoin compares the rows that the SQL joins, and calls orphans, with those whose values match in Go.
func checkJoin(t *testing.T, run host, scanned *engine.Scanned, from, to *inclusion.Column) (matches int) {
	t.Helper()
	parentsOf := map[uint64][]int64{}
	for row, values := range rowValues(t, scanned, to) {
		for _, value := range values {
			parentsOf[value] = append(parentsOf[value], row)
		}
	}
	var joined, orphans []string
	for row, values := range rowValues(t, scanned, from) {
		for _, value := range values {
			for _, parent := range parentsOf[value] {
				joined = append(joined, fmt.Sprint(row, " ", parent))
			}
			if parentsOf[value] == nil {
				orphans = append(orphans, fmt.Sprint(row))
			}
		}
	}
	distinct := func(rows []string) []string { return slices.Compact(slices.Sorted(slices.Values(rows))) }
	r := scanned.SQL(side.Key{From: known.SideOf(from), To: known.SideOf(to)})
	byCondition := fmt.Sprintf("SELECT child.n || ' ' || parent.m FROM %s child JOIN %s parent ON %s",
		joinsql.Relation(r.From, from.Named()), joinsql.Relation(r.To, to.Named()), r.Condition())
	for query, want := range map[string][]string{
		byCondition: distinct(joined),
		"SELECT n || ' ' || m FROM (" + r.Join() + ")": joined,
		"SELECT n::VARCHAR FROM (" + r.Orphans() + ")": distinct(orphans),
	} {
		got := slices.Concat(run.must(t, query)...)
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			odd := slices.DeleteFunc(slices.Concat(got, want), func(row string) bool { return slices.Contains(got, row) && slices.Contains(want, row) })
			t.Errorf("%v in %v: SQL gives %d rows and Go %d, and they differ in %q\n%s", from.Reading, to.Reading, len(got), len(want), odd[:min(5, len(odd))], query)
		}
	}
	return len(joined)
}

// oddTexts are near misses of every form, and random edits of those.
func oddTexts(r *rand.Rand, n int) string {
	const id = "0b7e2a3c-1f11-4222-8333-4444555566aa"
	seeds := []string{
		"", "42", "042", "42.0", "-42", "+42", "-0", "000", "42.", "4 2", "42,7", "[42, 7]", "7;42|0", "CUST-42", "cust-042", "c'.(42", "CUST-",
		"Ab", " ab ", "AB\t", "ab\u00a0", "ÄÖ", "äö", "İ", "i", "ẞ", "ß", "Σ", "N/A", "list.item42",
		"A\u0308O\u0308", "AO", "한글", "Ａｂ", "CUST\u201342", "a.b@x.example", "Ann <a.b@x.example>", "https://www.x.example:80/a?b", "x.example", "+1 (42) 7_~",
		id, strings.ToUpper(id), "{" + id + "}", strings.ReplaceAll(id, "-", ""), "-" + id,
		"20240131", "2024-01-31", "2024/1/31", "2024.01.31", "2024-01-31 00:00", "2024-01-31T00:00:00Z", "2024-01-31 00:00:00.000", "20240230",
		"2024-02-01 12:30:59.5", "2024-01-31 24:00:00", "31/01/2024", "1/31/2024", "01.02.2024", "2-1-2024 12:30:59.50", "2024-01-31 00:00:00", "09990101",
	}
	edits := []rune("00012399--.,/: TZ+{}aF\n")
	rows := make([]string, n)
	for i := range rows {
		text := []rune(seeds[i%len(seeds)])
		for range min(i/len(seeds), 1+r.IntN(2)) {
			at := r.IntN(len(text) + 1)
			text = slices.Replace(text, at, min(len(text), at+r.IntN(2)), edits[r.IntN(len(edits)):][:r.IntN(2)]...)
		}
		rows[i] = "'" + hex.EncodeToString([]byte(string(text))) + "'"
	}
	return "SELECT row_number() OVER () AS n, decode(unhex(h)) AS x FROM unnest([NULL, " + strings.Join(rows, ", ") + "]) t(h)"
}

func TestReadingsEqualTheirSQL(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(13, 1))
	typed := `TRY_CAST(x AS UUID) AS id, unhex(replace(TRY_CAST(x AS UUID)::VARCHAR, '-', '')) AS bytes, TRY_CAST(x AS BIGINT) AS whole,
		TRY_CAST(x AS DOUBLE) AS fraction, TRY_CAST(x AS DATE) AS day, TRY_CAST(x AS TIMESTAMP) AS moment,
		 timezone('UTC', TRY_CAST(x AS TIMESTAMP)) AS zoned`
	scanned := profileFiles(t, scanOptions{}, map[string]string{
		"child.parquet":  "SELECT *, " + typed + ", string_split(x, ',') AS items FROM (" + oddTexts(r, 500) + ")",
		"parent.parquet": "SELECT n AS m, x, " + typed + " FROM (" + oddTexts(r, 180) + ")",
	})
	read := func(table int, spec string) *inclusion.Column {
		name, steps, _ := strings.Cut(spec+" plain", " ")
		readings, err := reading.Parse(steps)
		if err != nil {
			t.Fatal(err)
		}
		columns := scanned.Tables.All[table].Columns
		return columns[slices.IndexFunc(columns, func(c *inclusion.Column) bool { return c.Name == name })].Read(readings[0])
	}
	onEveryHost(t, func(t *testing.T, run host) {
		run.must(t, "SET TimeZone = 'Asia/Tokyo'")
		for _, pair := range [][2]string{
			{`x trim=" "`, `x`}, {`x trim="\t\n \u00a0" lower`, `x lower`}, {`x rtrim`, `x rtrim`}, {`x noblank`, `x`}, {`x number`, `x`}, {`x number`, `whole`}, {`x number`, `fraction`},
			{`x prefix="CUST-"`, `whole`}, {`x lower prefix="cust-" number`, `x number`}, {`x prefix="c'.("`, `x`}, {`whole`, `x trim=" " prefix="CUST-" number`},
			{`x suffix="."`, `whole`}, {`x uuid`, `x`}, {`x uuid`, `id`}, {`bytes uuid`, `x uuid`}, {`id`, `bytes uuid`},
			{`x date`, `day`}, {`x dmy`, `zoned`}, {`x mdy`, `x date`}, {`x trim=" " dmy`, `x dmy`}, {`whole date`, `day`}, {`day`, `whole date`}, {`day`, `zoned`},
			{`zoned day`, `day`}, {`moment day`, `day`}, {`moment day`, `whole date`},
			{`x split=","`, `whole`}, {`x split="," trim=" []" number`, `x number`}, {`x split=" " date`, `day`}, {`x split="|" prefix="list.item"`, `x`},
			{`x field:2="-"`, `x field:-2="-"`}, {`x field:-1=","`, `whole`}, {`x field:1="00"`, `x field:-3="0"`}, {`x first:2`, `x last:2`}, {`x skip:1 number`, `whole first:1`},
			{`x digits:2`, `x digits:1`}, {`x finduuid lower`, `id`}, {`x email`, `x`}, {`x host`, `x host`}, {`x nomarks lower`, `x nomarks`}, {`x nfc`, `x`}, {`x unaccent`, `x unaccent`},
			{`x narrow`, `x`}, {`x fold="ée\n-\n100\n'C"`, `x fold="-\n2"`}, {`x md5`, `whole md5`}, {`x lower sha1`, `x sha1`}, {`x sha256 first:1`, `x sha256 last:1`}, {`x split="," digits:1 md5 uuid`, `whole md5 uuid`},
			{`items`, `whole`}, {`items trim=" " lower`, `x lower`},
		} {
			if checkJoin(t, run, scanned, read(0, pair[0]), read(1, pair[1])) == 0 {
				t.Errorf("%v joins nothing", pair)
			}
		}
	})
}

// Go and DuckDB each have their own tables of Unicode.
func TestLowerCaseEqualsItsSQL(t *testing.T) {
	t.Parallel()
	const letters = "SELECT i AS n, chr(if(i BETWEEN 55296 AND 57343, 32, i)::INTEGER) AS x FROM range(1, 131072) r(i)"
	scanned := profileFiles(t, scanOptions{}, map[string]string{"letters.parquet": letters})
	table := scanned.Tables.All[0]
	lower := table.Columns[1].Read(reading.Of(reading.Step{Op: reading.Lower}))
	plain, lowered := rowValues(t, scanned, table.Columns[1]), rowValues(t, scanned, lower)
	var want []string
	for n := range int64(131072) {
		if !slices.Equal(plain[n], lowered[n]) {
			want = append(want, fmt.Sprint(n))
		}
	}
	onEveryHost(t, func(t *testing.T, run host) {
		got := slices.Concat(run.must(t, "SELECT n::VARCHAR FROM ("+letters+") WHERE lower(x) <> x ORDER BY n")...)
		if !slices.Equal(got, want) {
			t.Errorf("only one of them changes %v", slices.DeleteFunc(slices.Concat(got, want), func(n string) bool {
				return slices.Contains(got, n) && slices.Contains(want, n)
			}))
		}
	})
}

// respellings spell the number i as a child and as its parent, and give the readings that must be found for each.
var respellings = []struct{ child, parent, want string }{
	{`rpad('k' || i, 12, ' ')`, `'k' || i`, `trim=" " in plain`},
	{`i || 'x' || chr(13)`, `i || 'x  '`, `trim="\r " in trim=" "`},
	{`i || 'AB'`, `i || 'aB'`, `lower in lower`},
	{`CASE i % 3 WHEN 0 THEN ' ' || i || 'AB' WHEN 1 THEN i || 'Ab ' ELSE i || 'ab' END`, `i || 'ab'`, `trim=" " lower in plain`},
	{`lpad(i::VARCHAR, 8, '0')`, `i`, `number in plain`},
	{`i`, `lpad(i::VARCHAR, 8, '0')`, `plain in number`},
	{`CASE WHEN i % 2 = 0 THEN i || '.0' ELSE i::VARCHAR END`, `i`, `number in plain`},
	{`'CUST-' || i`, `i`, `prefix="CUST-" in plain`},
	{`CASE WHEN i % 10 = 0 THEN 'CUST-' || i ELSE i::VARCHAR END`, `i`, `prefix="CUST-" in plain`},
	{`i`, `'C' || lpad(i::VARCHAR, 7, '0')`, `plain in prefix="C" number`},
	{`CASE WHEN i % 2 = 0 THEN i || '-EU' ELSE i::VARCHAR END`, `i`, `suffix="-EU" in plain`},
	{`'"' || i || 'K"'`, `i || 'K'`, `trim=" \"" in plain`},
	{`'ref:ab-' || i`, `'ab-' || i`, `prefix="ref:" in plain`},
	{`'C' || i`, `'C' || lpad(i::VARCHAR, 7, '0')`, `prefix="C" in prefix="C" number`},
	{`upper(md5(i::VARCHAR)::UUID::VARCHAR)`, `md5(i::VARCHAR)::UUID`, `lower in plain`},
	{`md5(i::VARCHAR)`, `md5(i::VARCHAR)::UUID::VARCHAR`, `uuid in plain`},
	{`unhex(md5(i::VARCHAR))`, `upper(md5(i::VARCHAR))`, `uuid in uuid`},
	{`strftime(day, '%Y%m%d')::INTEGER`, `day`, `date in plain`},
	{`day`, `strftime(day, '%Y%m%d')::INTEGER`, `plain in date`},
	{`day::VARCHAR`, `day::TIMESTAMP`, `date in plain`},
	{`strftime(day, '%d/%m/%Y')`, `day::VARCHAR`, `dmy in date`},
	{`i || ',' || (i // 2 + 1)`, `i`, `split="," in plain`},
	{`'["K' || i || '", "K1"]'`, `'k' || i`, `split="," trim=" \"[]" lower in plain`},
	{`['C' || i, 'C1']`, `i`, `prefix="C" in plain`},
	// The plain reading wins a tie, also where a reading would make one orphan of two.
	{`'K' || i`, `'K' || i`, ``},
	{`CASE i WHEN 1 THEN 'x' WHEN 2 THEN 'X' ELSE 'K' || i END`, `'K' || i`, ``},
	// A reading that makes two of the parent's keys one is no match.
	{`(i // 2) || 'ab'`, `(i // 2) || CASE WHEN i = 7 THEN 'AB' WHEN i % 2 = 0 THEN 'Ab' ELSE 'Cd' END`, ``},
	{`'Brand#' || i`, `'Customer#' || i`, ``},
}

func TestRespellFindsTheSimplestReading(t *testing.T) {
	skipUnlessSlow(t)
	t.Parallel()
	run := embeddedHost(t)
	// The sizes are those of a whole sample, of a sampled column, and of a table that is scanned only with good reason.
	for _, rows := range []int{60, 3000, 70000} {
		numbers := "(SELECT *, DATE '1900-01-01' + i::INTEGER AS day FROM (SELECT n, n %% %d + 1 AS i FROM range(%d) r(n)))"
		for _, c := range respellings {
			scanned := profileFiles(t, scanOptions{Examples: true}, map[string]string{
				"child.parquet":  "SELECT n, " + c.child + " AS x FROM " + fmt.Sprintf(numbers, rows*2/3, rows),
				"parent.parquet": "SELECT -n AS m, " + c.parent + " AS x FROM " + fmt.Sprintf(numbers, rows, rows),
			})
			found, err := scanned.Respell(t.Context(), inclusion.Respelling{
				Children: scanned.Tables.All[0].Columns[1:], Parents: scanned.Tables.All[1].Columns[1:], Threshold: 0.5,
			})
			if err != nil {
				t.Fatal(err)
			}
			got := ""
			for _, in := range found {
				got += in.From.Reading.String() + " in " + in.To.Reading.String()
				if in.Containment != 1 {
					t.Errorf("%d rows: %s in %s is counted as %v", rows, c.child, c.parent, in.Containment)
				}
				if rows < 100 {
					checkJoin(t, run, scanned, in.From, in.To)
				}
			}
			if got != c.want {
				t.Errorf("%d rows: %s in %s is found as %q, want %q", rows, c.child, c.parent, got, c.want)
			}
		}
	}
}

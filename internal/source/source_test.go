package source_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

const tiny = "a\n1\n"

func TestFindingAndNaming(t *testing.T) {
	write(t, "x/t.csv", tiny, "y/T.TSV", tiny, "y/u.csv.gz", gzipped(tiny), "y/u.json", `[{"a":1}]`, "y/deep/v.1.csv", tiny, "notes.txt", tiny,
		".hidden.csv", tiny, ".git/w.csv", tiny, "README.csv", tiny, "_SUCCESS", "", "~$lock.xlsx", "", "code.py", "", "odd [1]/_kept.csv", tiny)
	check(t, os.Symlink("..", "x/loop"))
	for names, want := range map[string]string{
		".":                 "_kept x/t y/T v.1 u.csv.gz u.json",
		"x/t.csv&./x/t.csv": "t",
		"notes.txt":         "notes",
		"*.txt":             "notes",
		".hidden.csv":       ".hidden",
		"y/*":               "T v.1 u.csv.gz u.json",
		"y/*.tsv":           "T",
		"**/v*.csv":         "v.1",
		"odd [1]/*.csv":     "_kept",
		"y/u.{json,xlsx}":   "u",
	} {
		equal(t, names, open(t, source.Options{}, strings.Split(names, "&")...).names(), want)
	}
	open(t, source.Options{}, ".").wantWarning(t, "")
	put(t, "y/stops.txt", tiny)
	open(t, source.Options{}, ".").wantWarning(t, "y/stops.txt: was passed over, as neither")
	open(t, source.Options{}, ".", "y/*.txt").wantWarning(t, "")
	for name, want := range map[string]string{
		"*.parquet":    "matches no Parquet",
		".git/*.json":  "matches no Parquet",
		"x/t.cvs":      `no such file or folder; did you mean "x/t.csv"?`,
		"x/t":          `did you mean "x/t.csv"?`,
		"y/depe/v.csv": `did you mean "y/deep/v.csv"?`,
	} {
		_, err := tryOpen(t, source.Options{}, "x", name)
		wantError(t, err, want)
	}
}

func TestGivenNames(t *testing.T) {
	write(t, "part-0.csv", tiny, "part-1.csv", tiny, "x/t.csv", tiny, "x/u.csv", tiny)
	o := open(t, source.Options{Names: []string{"a/b", "<i>", "again"}}, "part-0.csv", "part-1.csv", "part-1.csv")
	equal(t, "tables", o.names(), "a/b <i> again")
	equal(t, "parts", rowsOf(t, open(t, source.Options{Names: []string{"all"}}, "part-*").table(t, "all")), "1 / 1")
	_, err := tryOpen(t, source.Options{Names: []string{"both"}}, "x")
	wantError(t, err, `"both" stands for more than one table`)
}

func TestHostileNamesStayText(t *testing.T) {
	names := []string{`it's`, `say "hi"`, "a b.c", "a+b", "*", "q?", "[x]", "{y,z}", "two\nlines", "表", "');DROP TABLE t;--", `back\slash`, `[a]\b`, `[a]_b`, "k=v", "100%"}
	write(t)
	for i, name := range names {
		query := fmt.Sprintf("SELECT %d AS %s, {%s: 'v'} AS s", i, source.QuoteName(name), source.QuoteName(name))
		export(t, query, "made", "FORMAT parquet")
		check(t, os.MkdirAll("parquet", 0o755))
		check(t, os.Rename("made", filepath.Join("parquet", name+".parquet")))
		put(t, filepath.Join("csv", name+".csv"), fmt.Sprintf("%s,%s\n%d,v\n", source.QuoteName(name), source.QuoteName("s."+name), i))
	}
	for _, folder := range []string{"parquet", "csv"} {
		o := open(t, source.Options{}, folder)
		for i, name := range names {
			table := o.table(t, name)
			equal(t, "columns", []string{table.Columns[0].Name, table.Columns[1].Name}, []string{name, "s." + name})
			equal(t, name, rowsOf(t, table), fmt.Sprint(i, "|v"))
			equal(t, "origin of "+name, queried(t, table.Origin()), []string{fmt.Sprint(i, "|v")})
			equal(t, "alone", open(t, source.Options{}, filepath.Join(folder, name+"."+folder)).names(), name)
		}
	}
}

const (
	nested = `SELECT * FROM (VALUES
		(1, {'a': 2, 'b c': {'d': 'x'}}, [1, NULL], [[1], NULL, [2, 3]], [{'k': 'p', 'l': [4]}, NULL, {'k': 'q', 'l': [5]}], MAP {'m': 6}),
		(2, NULL, NULL, [], NULL, NULL)) t(id, s, list, lists, items, pairs)`
	nestedColumns = "id INTEGER, s.a INTEGER, s.b c.d VARCHAR, list INTEGER[], lists INTEGER[], items.k VARCHAR[], items.l INTEGER[], pairs.key VARCHAR[], pairs.value INTEGER[]"
	nestedRows    = "1|2|x|[1, NULL]|[1, 2, 3]|[p, NULL, q]|[4, 5]|[m]|[6] / 2|∅|∅|∅|[]|∅|∅|∅|∅"
)

func TestNestedParquet(t *testing.T) {
	write(t)
	export(t, nested, "t.parquet", "FORMAT parquet")
	table := open(t, source.Options{}, ".").Tables[0]
	equal(t, "columns", columnsOf(table), nestedColumns)
	equal(t, "rows", rowsOf(t, table), nestedRows)
	equal(t, "chosen columns", scanned(t, table, 2, 0), []string{"x|1", "∅|2"})
}

func TestParquetIsReadPlainly(t *testing.T) {
	write(t)
	export(t, "SELECT 1 AS a", "t.parquet", "FORMAT parquet")
	path, _ := filepath.Abs("t.parquet")
	equal(t, "query", open(t, source.Options{}, ".").Tables[0].Origin(), `SELECT * FROM read_parquet(`+source.QuoteString(path)+")")
}

func TestIncludeAndExclude(t *testing.T) {
	write(t, "orders.csv", "id,user_id,notes\n1,2,x\n", "users.csv", "id,a.b,notes\n1,2,x\n", "old/broken.csv", "a\n\"")
	shape := func(o opened) (text string) {
		for _, table := range o.Tables {
			text += table.Name + "(" + strings.NewReplacer(" BIGINT", "", " VARCHAR", "").Replace(columnsOf(table)) + ") "
		}
		return fmt.Sprint(text, len(o.Failed))
	}
	for patterns, want := range map[[2]string]string{
		{"ORDERS", ""}:               "orders(id, user_id, notes) 0",
		{"users.csv", "notes"}:       "users(id, a.b) 0",
		{"", "old/* *.notes"}:        "orders(id, user_id) users(id, a.b) 0",
		{"", "broken users.a.b *id"}: "orders(notes) users(notes) 0",
		{"orders:user_id users", ""}: "orders(user_id) users(id, a.b, notes) 0",
		{"*.id", "u*"}:               "orders(id) 1",
	} {
		o := open(t, source.Options{Include: strings.Fields(patterns[0]), Exclude: strings.Fields(patterns[1])}, ".")
		equal(t, fmt.Sprint(patterns), shape(o), want)
	}
	equal(t, "rows", rowsOf(t, open(t, source.Options{Exclude: []string{"id"}}, "orders.csv").Tables[0]), "2|x")
	for typed, meant := range map[string]string{"ordres": "orders", "orders.userid": "orders.user_id"} {
		_, err := tryOpen(t, source.Options{Include: []string{typed}}, ".")
		wantError(t, err, fmt.Sprintf("matches no table or column; did you mean %q?", meant))
	}
	wantError(t, errors.New(open(t, source.Options{Exclude: []string{"ntoes"}}, ".").warnings), `did you mean "notes"?`)
}

func TestUnreadableFilesAreNamedWithTheirCause(t *testing.T) {
	write(t)
	export(t, "FROM range(1000)", "whole", "FORMAT parquet")
	parquet, _ := os.ReadFile("whole")
	export(t, "SELECT "+strings.Repeat("[", 13)+"1"+strings.Repeat("]", 13)+" AS x", "data/lists.parquet", "FORMAT parquet")
	causes := map[string][2]string{
		"cut.parquet":   {string(parquet[:200]), "magic bytes"},
		"text.parquet":  {tiny, "is not what its extension says"},
		"lfs.parquet":   {"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
		"empty.csv":     {"", "is empty"},
		"blank.csv":     {" \n\n", "is empty"},
		"quote.csv":     {"a,b\n1,2\n3,\"x\n", "opens on line 3 is never closed"},
		"ragged.csv":    {"a,b\n1,2\n3,4\n5,6,7\n", "line 4 has 3 fields"},
		"page.csv":      {"<!DOCTYPE html>\n<html>", "HTML"},
		"binary.csv":    {strings.Repeat("\x00\x02\xFE\x03\x04", 99), "is not text"},
		"cut.csv.gz":    {gzipped(clean)[:40], "gzip data is damaged or cut short"},
		"cut.csv.zst":   {zstded(clean)[:40], "zstd data is damaged or cut short"},
		"bad.jsonl":     {"{\"a\":NaN}\n{\"a\":None}\n", "line 2 is not valid JSON"},
		"cut.json":      {`[{"a":1},{"a"`, "cut short"},
		"none.json":     {`[]`, "is empty"},
		"cut.xlsx":      {"PK\x03\x04 and no more", "not a whole zip archive or xlsx"},
		"t.csv.xz":      {"\xFD7zXZ\x00", "unpack it"},
		"old.xls":       {"\xD0\xCF\x11\xE0\xA1\xB1", "old Excel file"},
		"cut.sqlite":    {"SQLite format 3\x00" + strings.Repeat("x", 200), "not a database"},
		"deep.json":     {strings.Repeat(`{"a":`, 100_000), "deeper than the limit of 64"},
		"wide.csv":      {strings.Repeat("a,", 20_000) + "a\n", "more columns than the limit of 20000"},
		"long.csv.zst":  {zstded("a\n" + strings.Repeat("x", 65<<20)), "line 2 is longer than the limit of 64 MiB"},
		"long.json.zst": {zstded(`["` + strings.Repeat("x", 66<<20)), "longer than the limit of 64 MiB"},
		"bomb.csv.zst":  {strings.Repeat(zstded(strings.Repeat(strings.Repeat("x", 1023)+"\n", 1<<12)), 2000), "expands beyond the limit"},
	}
	for name, c := range causes {
		put(t, "data/"+name, c[0])
	}
	put(t, "data/good.csv", tiny)
	check(t, os.Symlink("nowhere", "data/link.csv"))
	causes["lists.parquet"] = [2]string{"", "nests lists deeper than the limit of 12"}
	causes["link.csv"] = [2]string{"", "no such file"}

	o := open(t, source.Options{}, "data")
	equal(t, "tables", o.names(), "good")
	equal(t, "failures", len(o.Failed), len(causes))
	for _, failure := range o.Failed {
		wantError(t, failure, causes[filepath.Base(failure.Path)][1])
	}
	_, err := tryOpen(t, source.Options{Strict: true}, "data/good.csv", "data/quote.csv")
	wantError(t, err, "data/quote.csv: the quote")
	_, err = tryOpen(t, source.Options{}, "data/empty.csv", "data/quote.csv")
	wantError(t, err, "none of the 2 files")
}

func TestFiveThousandColumns(t *testing.T) {
	var names, values []string
	for i := range 5000 {
		names, values = append(names, fmt.Sprint("c", i)), append(values, fmt.Sprint(i*3))
	}
	write(t, "t.csv", strings.Join(names, ",")+strings.Repeat("\n"+strings.Join(values, ","), 3))
	table := open(t, source.Options{}, "t.csv").Tables[0]
	export(t, "FROM read_csv('t.csv', auto_detect = false, header = true, columns = {"+strings.Join(names, ": 'INT', ")+": 'INT'})", "t.parquet", "FORMAT parquet")
	for _, table := range []*source.Table{table, open(t, source.Options{}, "t.parquet").Tables[0]} {
		equal(t, "last row", scanned(t, table)[2], strings.Join(values, "|"))
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func TestStandardInput(t *testing.T) {
	o := open(t, source.Options{Stdin: strings.NewReader(gzipped(clean))}, "-")
	equal(t, "rows", rowsOf(t, o.table(t, "stdin")), cleanRows)

	_, err := tryOpen(t, source.Options{Stdin: endless{}}, "-")
	wantError(t, err, "stdin: a line is longer than the limit")

	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = writer.Write([]byte(tiny))
		cancel()
	}()
	temp := t.TempDir()
	_, err = source.Open(ctx, nil, []string{"-"}, source.Options{Stdin: silent, TempDir: temp})
	left, _ := os.ReadDir(temp)
	equal(t, "cancelled, and files left", []any{errors.Is(err, context.Canceled), len(left)}, []any{true, 0})
}

func TestScanErrors(t *testing.T) {
	write(t, "t.csv", tiny)
	table := open(t, source.Options{}, "t.csv").Tables[0]
	scan := func(sink func([]column.Vector) error) error {
		return table.Scan(t.Context(), nil, func() func([]column.Vector) error { return sink })
	}
	equal(t, "a sink's error", scan(func([]column.Vector) error { return io.ErrShortWrite }), io.ErrShortWrite)
	wantError(t, scan(func([]column.Vector) error { panic("boom") }), "boom")
	put(t, "t.csv", "a\nx\n")
	wantError(t, scan(func([]column.Vector) error { return nil }), "t.csv: changed while it was being read")
}

func TestBadOptions(t *testing.T) {
	for want, opts := range map[string]source.Options{
		"Delimiter": {Delimiter: "tabs"}, "HeaderRows": {HeaderRows: new(0)}, "Footer": {Footer: new(-1)}, "Header": {Header: "maybe"}, "encoding": {Encoding: "klingon"},
		"Quote": {Quote: "`"}, "Decimal": {Decimal: ";"}, "DateOrder": {DateOrder: "ymd"}, "negative": {Skip: new(-1)},
	} {
		wantError(t, opts.Check([]string{"t.csv"}), want)
	}
}

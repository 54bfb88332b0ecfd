package source_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

// zipped makes an archive of files, given as a path and a content each.
func zipped(t *testing.T, pathsAndContents ...string) string {
	t.Helper()
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for pair := range slices.Chunk(pathsAndContents, 2) {
		member, err := archive.Create(pair[0])
		check(t, err)
		_, err = io.WriteString(member, pair[1])
		check(t, err)
	}
	check(t, archive.Close())
	return packed.String()
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return string(content)
}

func TestZipIsAFolder(t *testing.T) {
	write(t)
	export(t, "SELECT 1 AS id", "one.parquet", "FORMAT parquet")
	parquet := contentOf(t, "one.parquet")
	archive := zipped(t, `export\t.csv`, clean, "export/u/k=1/part-0.parquet", parquet, "export/u/k=2/part-0.parquet", parquet,
		"v.csv.gz", gzipped("a\n1\n"), "__MACOSX/._t.csv", "\x00", "README.md", "x", "../out.csv", tiny, "inner.zip", zipped(t, "w.csv", tiny))
	write(t, "data/all.zip", archive, "lone.csv.zip", zipped(t, "lone.csv", clean), "text.zip", zipped(t, "stops.txt", clean))

	o := open(t, source.Options{}, "data")
	equal(t, "tables", o.names(), "t u v")
	equal(t, "rows", rowsOf(t, o.Tables[0]), cleanRows)
	equal(t, "parts", rowsOf(t, o.Tables[1]), "1|1 / 1|2")
	equal(t, "path", o.Tables[0].Path, "data/all.zip/export/t.csv")
	wantError(t, errors.New(o.Tables[1].Origin()), "/data/all.zip/export/u/k=1/part-0.parquet")
	wantError(t, o.Failed[0], "data/all.zip/../out.csv: has a path that leads out")
	wantError(t, o.Failed[1], "data/all.zip/inner.zip: is an archive inside an archive")
	equal(t, "included", open(t, source.Options{Include: []string{"v"}}, "data/all.zip").names(), "v")
	equal(t, "one file each", open(t, source.Options{}, "lone.csv.zip", "text.zip").names(), "lone stops")
	equal(t, "from a pipe", open(t, source.Options{Stdin: strings.NewReader(archive)}, "-").names(), "t u v")

	write(t, "all.zip", zipped(t, "t.csv", clean), "all/t.csv", clean, "pictures.zip", zipped(t, "a.png", "", "b.png", ""))
	o = open(t, source.Options{}, ".")
	equal(t, "beside its files", o.names(), "t")
	o.wantWarning(t, "all.zip: was passed over: its tables lie unpacked beside it")
	o.wantWarning(t, "pictures.zip: was passed over")
}

func TestZipStaysWithinTheLimit(t *testing.T) {
	// Each member is within the limit by itself.
	member := gzipped(strings.Repeat("1\n", 8<<20))
	var members []string
	for i := range 9 {
		members = append(members, fmt.Sprint("t", i, ".csv.gz"), member)
	}
	write(t, "many.zip", zipped(t, members...))
	_, err := tryOpen(t, source.Options{}, "many.zip")
	wantError(t, err, "expands beyond the limit")
}

// workbook makes an xlsx file whose parts have unusual names, with a cell for each text. One that begins with # is a number.
func workbook(t *testing.T, rows ...[]string) string {
	t.Helper()
	var sheet strings.Builder
	for _, row := range rows {
		sheet.WriteString("<row>")
		for _, cell := range row {
			if number, isNumber := strings.CutPrefix(cell, "#"); isNumber {
				sheet.WriteString("<c><v>" + number + "</v></c>")
			} else {
				sheet.WriteString(`<c t="inlineStr"><is><t>` + cell + "</t></is></c>")
			}
		}
		sheet.WriteString("</row>")
	}
	return zipped(t,
		`_rels\.rels`, `<Relationships><Relationship Type="x/officeDocument" Target="/book/main.xml"/></Relationships>`,
		`book\main.xml`, `<workbook><sheets><sheet name="s" id="a"/></sheets></workbook>`,
		`book\_rels\main.xml.rels`, `<Relationships><Relationship Id="a" Type="x/worksheet" Target="..\my%20sheets\1.xml"/></Relationships>`,
		`My Sheets\1.xml`, "<worksheet>"+sheet.String()+"</worksheet>")
}

func TestTextInAWorkbookFollowsTheRulesOfCSV(t *testing.T) {
	for cells, want := range map[string]struct{ rows, warning string }{
		"12,5 1.300 9,99":    {rows: "12.5 / 1300.0 / 9.99"},
		"12,5 #1.305 1.300":  {rows: "1.305 / 12.5 / 1300.0"},
		"1,234.5 #1.305 #2":  {rows: "1.305 / 1234.5 / 2.0"},
		"#1.305 #2.125":      {rows: "1.305 / 2.125"},
		"1.305 2.125":        {"1.305 / 2.125", "--decimal"},
		"1,305 2,125":        {"1305 / 2125", "--decimal"},
		"#1.5 V10.3 E880.90": {rows: "1.5 / E880.90 / V10.3"},
	} {
		rows := [][]string{{"total"}}
		for cell := range strings.FieldsSeq(cells) {
			rows = append(rows, []string{cell})
		}
		write(t, "t.xlsx", workbook(t, rows...))
		o := open(t, source.Options{}, "t.xlsx")
		equal(t, cells, rowsOf(t, o.Tables[0]), want.rows)
		o.wantWarning(t, want.warning)
	}
}

func TestAWorkbookBesideTextOfItsNameKeepsItsExtension(t *testing.T) {
	write(t, "t.xlsx", workbook(t, []string{"a"}, []string{"#1"}), "t.csv", tiny)
	equal(t, "tables", open(t, source.Options{}, ".").names(), "t.csv t.xlsx")
}

func TestUnsupportedFilesAreNamed(t *testing.T) {
	old, split := contentOf(t, "testdata/before-0.15.arrows"), contentOf(t, "testdata/byte-stream-split-decimal.parquet")
	for name, c := range map[string]struct{ content, want string }{
		"t.feather":  {"FEA1\x00\x00\x00\x00", "is a Feather 1 file"},
		"t.tar.gz":   {gzipped("t.csv" + strings.Repeat("\x00", 252) + "ustar\x0000"), "is a tar archive"},
		"t.ods":      {zipped(t, "mimetype", "", "content.xml", ""), "is an OpenDocument file"},
		"t.avro":     {"Obj\x01\x04", "is an Avro file"},
		"t.dump":     {"PGDMP\x01\x0E\x00", "pg_restore"},
		"query.sql":  {"SELECT a, b\nFROM t, u\n", "is a SQL script"},
		"plain.txt":  {"-- Dump, of a shop\nCREATE TABLE shops (id int, name text);\n", "is a SQL script"},
		"sqlite.txt": {"PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n", "is a SQL script"},
		"mysql.txt":  {"-- MySQL dump\n\n/*!40101 SET NAMES utf8 */;\n", "is a SQL script"},
		"psql.gz":    {gzipped("--\n\\restrict x\nSET statement_timeout = 0;\nSET a = 1;\n"), "is a SQL script"},
		"rows.csv":   {"INSERT INTO t (a, b) VALUES (1, 2);\n", "is a SQL script"},
	} {
		write(t, name, c.content)
		_, err := tryOpen(t, source.Options{}, name)
		wantError(t, err, c.want)
	}
	write(t, "a.csv", "ORCID,name\n1,x\n", "b.csv", "create table,drop user (y/n)\n1,2\n", "c.csv", "begin;end\n1;2\n", "d.csv", "create user date;n\n1;2\n",
		"old.arrows", old, "split.parquet", split)
	o := open(t, source.Options{}, ".")
	equal(t, "tables", o.names(), "a b c d old split")
	equal(t, "rows of an old stream", len(scanned(t, o.table(t, "old"))), 3)
	wantError(t, o.table(t, "split").Scan(t.Context(), nil, discard), "uses a Parquet encoding or codec that DuckDB does not read")
}

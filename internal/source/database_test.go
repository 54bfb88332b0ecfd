package source_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestWorkbook(t *testing.T) {
	write(t)
	book := excelize.NewFile()
	row := func(sheet, cell string, values ...any) { check(t, book.SetSheetRow(sheet, cell, &values)) }
	format := func(sheet, from, to string, style excelize.Style) {
		id, err := book.NewStyle(&style)
		check(t, err)
		check(t, book.SetCellStyle(sheet, from, to, id))
	}
	check(t, book.SetSheetName("Sheet1", "it's sales"))
	row("it's sales", "B2", "Sales")
	row("it's sales", "B4", "id", "name", "price", "day")
	row("it's sales", "B5", 1, "Zoë", 1.5, 45322)
	row("it's sales", "B7", 2, "Roe, J", nil, 45323)
	row("it's sales", "B8", "3", nil, 20.25)
	format("it's sales", "E5", "E8", excelize.Style{NumFmt: 14})
	format("it's sales", "D5", "D8", excelize.Style{CustomNumFmt: new(`0 "days"`)})
	_, err := book.NewSheet("empty")
	check(t, err)
	check(t, book.SaveAs("lone.xlsx"))
	_, err = book.NewSheet("kinds")
	check(t, err)
	row("kinds", "A1", "zip", "long", "at", "ok", "text")
	row("kinds", "A2", 501, "12345678901234567891", time.Date(2024, 1, 31, 12, 30, 15, 0, time.UTC), true, "a \"b\"\nc\\")
	format("kinds", "A2", "A2", excelize.Style{CustomNumFmt: new("00000")})
	row("kinds", "F1", "sum")
	check(t, book.SetCellFormula("kinds", "F2", "1+1"))
	check(t, book.SaveAs("book.xlsx"))

	o := open(t, source.Options{}, "book.xlsx")
	equal(t, "tables", o.names(), "it's sales kinds")
	equal(t, "columns", columnsOf(o.Tables[0]), cleanColumns)
	equal(t, "rows", rowsOf(t, o.Tables[0]), cleanRows)
	equal(t, "kinds", rowsOf(t, o.Tables[1]), "00501|12345678901234567891|2024-01-31 12:30:15|true|a \"b\"\nc\\|∅")
	o.wantWarning(t, "kinds: 1 of its formulas have no saved result")
	equal(t, "one sheet", open(t, source.Options{}, "lone.xlsx").names(), "lone")
	equal(t, "included", open(t, source.Options{Include: []string{"kinds"}}, ".").names(), "kinds")
}

func TestSQLite(t *testing.T) {
	write(t)
	db, err := sql.Open("sqlite", "made.db")
	check(t, err)
	_, err = db.Exec(`PRAGMA journal_mode = WAL;
		CREATE TABLE "it's" (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, price REAL, day DATE);
		INSERT INTO "it's" VALUES (1, 'Zoë', 1.5, '2024-01-31'), (2, 'Roe, J', '', '2024-02-01'), (3, NULL, 20.25, NULL);
		CREATE TABLE loose (n INT, code TEXT, raw BLOB, whole REAL, unused INT);
		INSERT INTO loose VALUES (1, 'NA', x'00ff', 2.0, NULL), ('x', ' 007', NULL, 1e20, NULL);
		CREATE VIEW v AS SELECT n FROM loose`)
	check(t, err)
	check(t, db.Close())
	check(t, os.Rename("made.db", "a?b#c%.db"))

	o := open(t, source.Options{}, ".")
	equal(t, "tables", o.names(), "it's loose")
	equal(t, "columns", columnsOf(o.Tables[0]), cleanColumns)
	equal(t, "rows", rowsOf(t, o.Tables[0]), cleanRows)
	equal(t, "loose columns", columnsOf(o.Tables[1]), "n VARCHAR, code VARCHAR, raw BLOB, whole DOUBLE, unused BIGINT")
	equal(t, "loose rows", rowsOf(t, o.Tables[1]), `1|NA|\x00\xFF|2.0|∅ / x| 007|∅|1e+20|∅`)
	files, _ := os.ReadDir(".")
	equal(t, "files beside the database", len(files), 1)
}

func TestDuckDBFile(t *testing.T) {
	write(t)
	for _, statement := range []string{
		"ATTACH 'shop.duckdb' AS shop", "CREATE SCHEMA shop.other", "CREATE TABLE shop.t AS " + nested, "CREATE VIEW shop.v AS FROM t",
		"CREATE TABLE shop.other.t AS SELECT [1, 2]::INT[2] AS pair, 'a,b'::ENUM('a,b', ')') AS e, union_value(n := 1) AS u", "DETACH shop",
	} {
		run(t, statement)
	}
	before, _ := os.ReadFile("shop.duckdb")
	o := open(t, source.Options{}, "shop.duckdb")
	equal(t, "tables", o.names(), "main.t other.t")
	equal(t, "rows", rowsOf(t, o.Tables[0]), nestedRows)
	equal(t, "other rows", rowsOf(t, o.Tables[1]), "[1, 2]|a,b|1")
	check(t, o.Close())
	equal(t, "origin", queried(t, o.Tables[1].Origin()), []string{"[1, 2]|a,b|1"})
	after, _ := os.ReadFile("shop.duckdb")
	equal(t, "unchanged", string(after) == string(before), true)

	_, err := source.Open(t.Context(), shared, []string{"shop.duckdb"}, source.Options{})
	wantError(t, err, "only the command line")
}

// None of these gets as far as a connection.
func TestPasswordsNeverShow(t *testing.T) {
	for name, cause := range map[string]string{
		"postgres://127.0.0.1:s3cr/et@127.0.0.1/db":          "percent-encode",
		"postgres://u:s3cr@et@127.0.0.1/db":                  "percent-encode",
		"postgres://u:s3cr%zz@127.0.0.1/db":                  "percent-encode",
		"postgres://u@127.0.0.1/db?password=s3cr&sslmode=no": "not a valid URL",
		"postgress://u:s3cr@127.0.0.1/db":                    `did you mean "postgres"?`,
		"mysql://u:s3cr/et@127.0.0.1/db":                     "percent-encode",
		"oracle://u:s3cr@127.0.0.1/db":                       "not supported; if DuckDB can attach it",
		"postgresql+psycopg2://u:s3cr/et@127.0.0.1/db":       "percent-encode",
		"host=127.0.0.1 password='s3cr s3cr' dbname=db":      "no such file",
		"postgres:/u:s3cr@127.0.0.1/db":                      "no such file",
	} {
		_, err := tryOpen(t, source.Options{}, name)
		if wantError(t, err, cause); strings.Contains(fmt.Sprint(err), "s3cr") {
			t.Errorf("the password shows in %v", err)
		}
	}
}

// A file:// URL takes the path of a remote one, through DuckDB's file system, without needing an extension.
func TestURLs(t *testing.T) {
	write(t, "data/t.csv.gz", gzipped(clean), "data/.hidden.csv", tiny)
	export(t, "SELECT 1 AS id", "data/u/k=1/part-0.parquet", "FORMAT parquet")
	export(t, "SELECT 2 AS id", "data/u/k=2/part-0.parquet", "FORMAT parquet")
	folder, _ := filepath.Abs("data")
	o := open(t, source.Options{}, "file://"+folder)
	equal(t, "tables", o.names(), "t u")
	equal(t, "text", rowsOf(t, o.Tables[0]), cleanRows)
	equal(t, "parts", rowsOf(t, o.Tables[1]), "1|1 / 2|2")

	// The database of these tests installs from an empty folder.
	for _, name := range []string{"https://127.0.0.1/t.parquet?token=s3cr", "https://s3cr@127.0.0.1/t.parquet"} {
		_, err := tryOpen(t, source.Options{}, name)
		wantError(t, err, "https://127.0.0.1/t.parquet: needs DuckDB's httpfs extension, which cannot be installed")
		equal(t, "a message", source.HideSecrets("cannot open "+name, []string{name}), "cannot open "+strings.NewReplacer("token=s3cr", "***", "s3cr", "***").Replace(name))
	}
}

package tests

import (
	"bytes"
	"database/sql"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	_ "modernc.org/sqlite"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestCommandLineSources(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "data/orders.csv", "Orders\n\nid;note\n1;-999\n", "data/bad\x1b.csv", "a\n\"", "odd.txt", "1:2\n")
	for arguments, want := range map[string]outcome{
		"profile data":                                         {"orders,id,BIGINT", `gbkmv: data/bad\x1b.csv: the quote that opens on line 2`, 3},
		"profile data --strict":                                {"", "line 2 is never closed", 1},
		"profile data --exclude bad*":                          {"orders,note,BIGINT,1,0", "warning: data/orders.csv: passed over 1 row", 0},
		"profile data/o* --null -999 --quiet":                  {"orders,note,VARCHAR,1,1", "", 0},
		"profile odd.txt --delimiter : --header no":            {"odd,column2,BIGINT", "", 0},
		"profile -":                                            {"stdin,piped,BIGINT", "", 0},
		"profile - --name given":                               {"given,piped,BIGINT", "", 0},
		"profile - odd.txt --name given":                       {"", "got 1 for 2", 2},
		"profile dtaa":                                         {"", `did you mean "data"?`, 1},
		"profile data/*.parquet":                               {"", "matches no Parquet", 1},
		"profile data --include orders.ntoe":                   {"", `did you mean "orders.note"?`, 1},
		"inds data --treshold 1":                               {"", "did you mean --threshold?", 2},
		"inds data -strict":                                    {"", "did you mean --strict?", 2},
		"inds data --format jsno":                              {"", `did you mean "json"?`, 2},
		"inds data --encoding klingon":                         {"", "unknown encoding", 2},
		"porfile data":                                         {"", "profile", 2},
		"info postgres://u:s3cr@127.0.0.1/db":                  {"", "u:***@", 1},
		"inds data --threshold postgres://u:s3cr@127.0.0.1/db": {"", "u:***@", 2},
		"sql odd.tx":                                           {"", `did you mean "odd.txt"?`, 1},
		"fks data --check odd.tx":                              {"", `did you mean "odd.txt"?`, 1},
		"inds data --quote x":                                  {"", "--quote must be", 2},
		"index data -o x.gbkmv":                                {"records", "data/bad", 3},
		"fks data":                                             {"from_table", "data/bad", 3},
		"inds data --strict":                                   {"", "data/bad", 1},
		"postgres://u:s3cr@127.0.0.1/db":                       {"", "u:***@", 2},
	} {
		got := command(t, folder, "piped\n1\n", strings.Fields(arguments)...)
		holds := func(text, part string) bool { return strings.Contains(text, part) && (part != "" || text == "") }
		if got.status != want.status || !holds(got.stdout, want.stdout) || !holds(got.stderr, want.stderr) || strings.Contains(got.stderr, "\r") || strings.Contains(got.stderr, "s3cr") {
			t.Errorf("%s:\n got %+v\nwant %+v", arguments, got, want)
		}
	}
}

// A file of this size gets its types during its first scan, by every way in.
func TestLastRowOfALargeFileDecidesItsType(t *testing.T) {
	t.Parallel()
	large := "id,note\n" + strings.Repeat("7,"+strings.Repeat("x", 500)+"\n", 10_000) + "seven,x\n"
	folder := writeTree(t, "data/large.csv", large, "data/words.csv", "word\n7\nseven\neight\n")
	for _, c := range []struct{ want, arguments string }{
		{"large,id,VARCHAR,10001,0,2", "profile|data"},
		{"large,id,words,word", "inds|data"},
		{"records", "index|data|-o|columns.gbkmv"},
		{"large,id,VARCHAR,10001,0,2", "sql|-c|FROM gbkmv_profile('data')"},
		{"was read as text because of", "sql|-c|FROM gbkmv_warnings('data')"},
		{"records", "sql|-c|FROM gbkmv_build('data', 'other.gbkmv')"},
	} {
		got := command(t, folder, "", strings.Split(c.arguments, "|")...)
		if got.status != 0 || !strings.Contains(got.stdout, c.want) {
			t.Errorf("%s: got %.500v, want %q", c.arguments, got, c.want)
		}
	}
}

func TestEveryFileOfTheLakeIsRead(t *testing.T) {
	t.Parallel()
	lake := sharedData(t, "lake", "fivethirtyeight")
	tables := map[string]bool{}
	for _, record := range command(t, lake, "", "profile", ".").records(t) {
		tables[record[0]] = true
	}
	if len(tables) != 487 {
		t.Errorf("read %d tables, want 487", len(tables))
	}
}

// A sample is one table of a real database, in the two forms that it comes in.
type sample struct {
	name, parquet string
	rows          [][]string // with the header
	types         []string
}

func fatalIf(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// spelled writes the sample as CSV, with each cell below the header changed according to its type.
func (s sample) spelled(delimiter rune, change func(typ, cell string) string) string {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	w.Comma = delimiter
	for r, row := range s.rows {
		row = slices.Clone(row)
		for i := 0; r > 0 && change != nil && i < len(row); i++ {
			row[i] = change(s.types[i], row[i])
		}
		_ = w.Write(row)
	}
	w.Flush()
	return out.String()
}

func (s sample) encoded(e encoding.Encoding) string {
	text, _ := encoding.ReplaceUnsupported(e.NewEncoder()).String(s.spelled(',', nil))
	return text
}

func (s sample) withNulls(word string) string {
	return s.spelled(',', func(_, cell string) string {
		if cell == "" {
			return word
		}
		return cell
	})
}

var savedForms = map[string]func(sample) string{
	"plain":        func(s sample) string { return s.spelled(',', nil) },
	"marked CRLF":  func(s sample) string { return "\uFEFF" + strings.ReplaceAll(s.spelled(',', nil), "\n", "\r\n") },
	"CR":           func(s sample) string { return strings.ReplaceAll(s.spelled('\t', nil), "\n", "\r") },
	"UTF-16":       func(s sample) string { return s.encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)) },
	"Windows-1252": func(s sample) string { return s.encoded(charmap.Windows1252) },
	"NA":           func(s sample) string { return s.withNulls("NA") },
	"backslash N":  func(s sample) string { return s.withNulls(`\N`) },
	"title":        func(s sample) string { return "Export of " + s.name + "\n\n" + s.spelled(',', nil) + "\n,\n" },
	"spaces": func(s sample) string {
		return s.spelled(',', func(_, cell string) string { return " " + cell + " " })
	},
	"European": func(s sample) string {
		return s.spelled(';', func(typ, cell string) string {
			switch {
			case cell != "" && (typ == "DATE" || typ == "TIMESTAMP"):
				return cell[8:10] + "." + cell[5:7] + "." + cell[:4] + cell[10:]
			case typ != "VARCHAR":
				return strings.ReplaceAll(cell, ".", ",")
			}
			return cell
		})
	},
	"ids with a point": func(s sample) string {
		return s.spelled(',', func(typ, cell string) string {
			if cell != "" && strings.Contains(typ, "INT") {
				return cell + ".0"
			}
			return cell
		})
	},
}

// exporters add a sample to a folder in each of the other formats.
var exporters = map[string]func(t *testing.T, run host, s sample, folder string){
	"JSON Lines": func(t *testing.T, run host, s sample, folder string) {
		run.must(t, fmt.Sprintf("COPY (FROM '%s') TO '%s/%s.jsonl.gz'", s.parquet, folder, s.name))
	},
	"parts": func(t *testing.T, run host, s sample, folder string) {
		run.must(t, fmt.Sprintf("COPY (FROM '%s') TO '%s/%s' (FORMAT csv, COMPRESSION zstd, PER_THREAD_OUTPUT)", s.parquet, folder, s.name))
	},
	"DuckDB": func(t *testing.T, run host, s sample, folder string) {
		run.must(t, fmt.Sprintf("ATTACH '%s/all.duckdb' AS db; CREATE TABLE db.%s AS FROM '%s'; DETACH db", folder, source.QuoteName(s.name), s.parquet))
	},
	"Arrow": func(t *testing.T, _ host, s sample, folder string) {
		parquet, err := file.OpenParquetFile(s.parquet, false)
		fatalIf(t, err)
		defer parquet.Close()
		reader, err := pqarrow.NewFileReader(parquet, pqarrow.ArrowReadProperties{BatchSize: 1000}, memory.DefaultAllocator)
		fatalIf(t, err)
		batches, err := reader.GetRecordReader(t.Context(), nil, nil)
		fatalIf(t, err)
		var out bytes.Buffer
		writer := ipc.NewWriter(&out, ipc.WithSchema(batches.Schema()))
		for batches.Next() {
			fatalIf(t, writer.Write(batches.RecordBatch()))
		}
		fatalIf(t, writer.Close())
		fatalIf(t, os.WriteFile(filepath.Join(folder, s.name+".arrow"), out.Bytes(), 0o644))
	},
	"xlsx": func(t *testing.T, _ host, s sample, folder string) {
		book := excelize.NewFile()
		for r, row := range s.rows {
			fatalIf(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", r+1), &row))
		}
		fatalIf(t, book.SaveAs(filepath.Join(folder, s.name+".xlsx")))
	},
	"SQLite": func(t *testing.T, _ host, s sample, folder string) {
		db, err := sql.Open("sqlite", filepath.Join(folder, "all.db"))
		fatalIf(t, err)
		defer db.Close()
		var columns, rows []string
		for i, name := range s.rows[0] {
			columns = append(columns, source.QuoteName(name)+" "+s.types[i])
		}
		for _, row := range s.rows[1:] {
			var cells []string
			for _, cell := range row {
				cells = append(cells, "nullif("+source.QuoteString(cell)+", '')")
			}
			rows = append(rows, "("+strings.Join(cells, ", ")+")")
		}
		name := source.QuoteName(s.name)
		_, err = db.Exec("CREATE TABLE " + name + " (" + strings.Join(columns, ", ") + "); INSERT INTO " + name + " VALUES " + strings.Join(rows, ", "))
		fatalIf(t, err)
	},
}

func TestEveryFormGivesTheSameKeys(t *testing.T) {
	skipUnlessSlow(t)
	t.Parallel()
	keysOf := func(t *testing.T, folder string) (keys []string) {
		for _, record := range command(t, folder, "", "fks", ".").records(t) {
			keys = append(keys, strings.Join(record[:5], " "))
		}
		slices.Sort(keys)
		return keys
	}
	run := embeddedHost(t)
	for _, database := range []string{"chinook", "northwind"} {
		tables, texts := sharedData(t, "schemas", database, "tables"), sharedData(t, "schemas", database, "csv")
		files, _ := filepath.Glob(filepath.Join(tables, "*.parquet"))
		var samples []sample
		for _, path := range files {
			s := sample{name: strings.TrimSuffix(filepath.Base(path), ".parquet"), parquet: path}
			text, err := os.ReadFile(filepath.Join(texts, s.name+".csv"))
			fatalIf(t, err)
			s.rows, err = csv.NewReader(bytes.NewReader(text)).ReadAll()
			fatalIf(t, err)
			for _, described := range run.must(t, "DESCRIBE FROM "+source.QuoteString(path)) {
				s.types = append(s.types, described[1])
			}
			samples = append(samples, s)
		}
		want := keysOf(t, tables)
		if len(want) < 10 {
			t.Fatalf("%s has only the keys %q", database, want)
		}
		compare := func(form string, add func(t *testing.T, s sample, folder string)) {
			t.Run(database+"/"+form, func(t *testing.T) {
				folder := texts
				if add != nil {
					folder = t.TempDir()
					for _, s := range samples {
						add(t, s, folder)
					}
				}
				if got := keysOf(t, folder); !slices.Equal(got, want) {
					t.Errorf("\n got %q\nwant %q", got, want)
				}
			})
		}
		compare("as published", nil)
		for form, spell := range savedForms {
			compare(form, func(t *testing.T, s sample, folder string) {
				fatalIf(t, os.WriteFile(filepath.Join(folder, s.name+".csv"), []byte(spell(s)), 0o644))
			})
		}
		for form, export := range exporters {
			compare(form, func(t *testing.T, s sample, folder string) { export(t, run, s, folder) })
		}
	}
}

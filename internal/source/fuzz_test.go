package source_test

import (
	"archive/zip"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

// readsOrRefuses fails if a source makes a reader panic, or has a table that opens and then cannot be scanned.
func readsOrRefuses(t *testing.T, name string, mustScan bool) {
	t.Helper()
	set, err := source.Open(context.Background(), shared, []string{name}, source.Options{Threads: 1, TempDir: t.TempDir()})
	said := fmt.Sprint(err)
	if err == nil {
		defer set.Close()
		said = fmt.Sprint(set.Failed)
		for _, table := range set.Tables {
			err := table.Scan(context.Background(), nil, discard)
			if mustScan {
				check(t, err)
			}
			said += fmt.Sprint(err)
		}
	}
	if strings.Contains(said, "the reader failed") { // as grid.Recover puts it
		t.Fatal(said)
	}
}

func FuzzJSONLayouts(f *testing.F) {
	for _, seed := range []string{
		`{"id":{"0":1,"1":2},"n":{"0":"a","1":null}}`, `{"a":[1,2],"b":[3,4]}`, `{"columns":["a",{"name":"b"}],"data":[[1,[2]],[3,4]]}`,
		`[["a","b"],[1,2],[3]]`, "[1,2]\n[3,4]", `{"x":{"u001":{"a":NaN},"u002":{},"u003":null},"y":{"z":[{"a":1}]}}`,
		`[{"m":"a","f":{"x":1}},{"m":"a","f":{}},{"m":"b","f":{"y":1}},{"m":"b","f":{"y":[]}}]`, `[{"n":"a","d":[{"x":1}]},{"n":"b","d":[{"y":1}]}]`,
		numbered(`{"p":{"k%d":1}}`, 70),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		path := filepath.Join(t.TempDir(), "t.json")
		put(t, path, text)
		readsOrRefuses(t, path, true)
	})
}

// The parts are fuzzed and then zipped, since a changed archive would only fail its checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<sheetData><row r="1"><c t="s"><v>0</v></c><c r="C1" t="inlineStr"><is><t>b</t></is></c></row><row><c s="1"><v>45322.5</v></c>`+
		`<c t="b"><v>1</v></c><c><f>1</f></c></row><row r="3"><c r="B3" s="2"><v>1e3</v></c></row></sheetData><mergeCell ref="A2:A3"/>`,
		`<si><t>a_x000D_&amp;</t><rPh><t>x</t></rPh></si>`, `00000;"d"`, `A1:B3`)
	f.Add(`<row><c><v>1</v></c></row>`, ``, `[h]:mm`, ``)
	f.Fuzz(func(t *testing.T, sheet, text, format, table string) {
		link := func(kind, target string) string {
			return fmt.Sprintf(`<Relationship Id=%q Type=%[1]q Target=%q/>`, kind, target)
		}
		path := filepath.Join(t.TempDir(), "t.xlsx")
		put(t, path, zipped(t,
			"xl/workbook.xml", `<workbook><sheets><sheet name="s" id="worksheet"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels", "<r>"+link("worksheet", "s.xml")+link("styles", "f.xml")+link("sharedStrings", "t.xml")+"</r>",
			"xl/_rels/s.xml.rels", "<r>"+link("table", "a.xml")+link("table", "b.xml")+"</r>",
			"xl/s.xml", "<worksheet>"+sheet+"</worksheet>", "xl/t.xml", "<sst>"+text+"</sst>",
			"xl/f.xml", `<s><numFmts><numFmt numFmtId="164" formatCode='`+format+`'/></numFmts><cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></s>`,
			"xl/a.xml", `<table displayName="a" ref="`+table+`"/>`, "xl/b.xml", `<table displayName="b" ref="C1:C3"/>`))
		readsOrRefuses(t, path, true)
	})
}

// fuzzFile changes the last file that matches a pattern in a stored table.
func fuzzFile(f *testing.F, table, pattern string) {
	folder := f.TempDir()
	archive, err := zip.OpenReader("driver/lakehouse/testdata/spark_tables.zip")
	if err != nil {
		f.Fatal(err)
	}
	defer archive.Close()
	stored, _ := fs.Sub(archive, table)
	matches, _ := fs.Glob(stored, pattern)
	if err := os.CopyFS(folder, stored); err != nil || len(matches) == 0 {
		f.Fatal(err, matches)
	}
	for _, match := range matches {
		seed, _ := fs.ReadFile(stored, match)
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		put(t, filepath.Join(folder, matches[len(matches)-1]), string(content))
		readsOrRefuses(t, folder, false) // a changed schema need not fit the files
	})
}

func FuzzDeltaLog(f *testing.F)        { fuzzFile(f, "delta_vectors", "_delta_log/*.json") }
func FuzzIcebergMetadata(f *testing.F) { fuzzFile(f, "iceberg_deletes_v3", "metadata/*.json") }
func FuzzIcebergManifest(f *testing.F) { fuzzFile(f, "iceberg_deletes_v3", "metadata/*-m0.avro") }

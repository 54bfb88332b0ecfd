package tests

import (
	"archive/zip"
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// cellKinds spell the number i in each way that some reader takes for a type, trims, or takes for NULL.
var cellKinds = []func(i int) string{
	func(i int) string { return fmt.Sprint(i) },
	func(i int) string { return fmt.Sprintf("%d.0", i) },
	func(i int) string { return fmt.Sprintf("%d.%d", 250+i, 1+i%9) },
	func(i int) string { return fmt.Sprintf("%d.%d0", i, 1+i%9) },
	func(i int) string { return fmt.Sprintf("%d,%03d", 1+i, 100+i) },
	func(i int) string { return fmt.Sprintf("%d,5", i) },
	func(i int) string { return fmt.Sprintf("%de3", 1+i) },
	func(i int) string { return fmt.Sprintf("+%d", i) },
	func(i int) string { return fmt.Sprintf("%04d", i) },
	func(i int) string { return fmt.Sprintf("2024-%02d-%02d", 1+i%12, 1+i/12) },
	func(i int) string { return fmt.Sprintf("%02d/%02d/2024", 1+i/2, 1+i%12) },
	func(i int) string { return fmt.Sprintf("2024-01-01T10:%02d:00Z", i) },
	func(i int) string { return fmt.Sprintf("2024-01-01 10:%02d:00.50+02:00", i) },
	func(i int) string { return fmt.Sprintf("Jan %d, %d", 1+i%28, 2000+i) },
	func(i int) string { return fmt.Sprintf("10:%02d:00", i) },
	func(i int) string { return []string{"true", "FALSE", "True"}[i%3] },
	func(i int) string { return fmt.Sprintf("%-6s", fmt.Sprint("AB", i)) },
	func(i int) string { return fmt.Sprintf("%5d", i) },
	func(i int) string { return []string{"NA", "US", "DE", "FR"}[i%4] },
	func(i int) string { return []string{"N/A", "7", "8.5", "NULL", "-"}[i%5] },
	func(int) string { return "NULL" },
	func(i int) string { return []string{"", "7", "8"}[i%3] },
	func(i int) string { return []string{"", "2024-03-01", "2024-03-02"}[i%3] },
}

// cellFormats write rows of cells, the first being the names, to a file without its extension.
var cellFormats = map[string]func(t *testing.T, path string, rows [][]string){
	"csv": func(t *testing.T, path string, rows [][]string) { writeDelimitedCells(t, path+".csv", ",", rows) },
	"tsv": func(t *testing.T, path string, rows [][]string) { writeDelimitedCells(t, path+".tsv", "\t", rows) },
	"json": func(t *testing.T, path string, rows [][]string) {
		var lines bytes.Buffer
		for _, row := range rows[1:] {
			object := map[string]string{}
			for c, cell := range row {
				object[rows[0][c]] = cell
			}
			_ = json.NewEncoder(&lines).Encode(object) // text, into memory
		}
		writeBytes(t, path+".jsonl", lines.Bytes())
	},
	"parquet": func(t *testing.T, path string, rows [][]string) {
		embeddedHost(t).must(t, fmt.Sprintf("COPY (FROM (%s) t(%s)) TO %s", cellValues(rows[1:]), strings.Join(rows[0], ", "), quote.String(path+".parquet")))
	},
	"sqlite": func(t *testing.T, path string, rows [][]string) {
		db, err := sql.Open("sqlite", path+".db")
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		if _, err := db.Exec(fmt.Sprintf("CREATE TABLE %[1]s (%s); INSERT INTO %[1]s %[3]s", filepath.Base(path), strings.Join(rows[0], ", "), cellValues(rows[1:]))); err != nil {
			t.Fatal(err)
		}
	},
	"xlsx": writeTextWorkbook,
}

func writeBytes(t *testing.T, path string, content []byte) {
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func cellValues(rows [][]string) string {
	tuples := make([]string, len(rows))
	for i, row := range rows {
		tuples[i] = "('" + strings.Join(row, "', '") + "')"
	}
	return "VALUES " + strings.Join(tuples, ", ")
}

func writeDelimitedCells(t *testing.T, path, delimiter string, rows [][]string) {
	var text bytes.Buffer
	for _, row := range rows {
		for c, cell := range row {
			if strings.Contains(cell, delimiter) {
				cell = `"` + cell + `"`
			}
			text.WriteString(strings.Repeat(delimiter, min(c, 1)) + cell)
		}
		text.WriteString("\n")
	}
	writeBytes(t, path, text.Bytes())
}

func writeTextWorkbook(t *testing.T, path string, rows [][]string) {
	var sheet strings.Builder
	for _, row := range rows {
		sheet.WriteString("<row>")
		for _, cell := range row {
			sheet.WriteString(`<c t="inlineStr"><is><t xml:space="preserve">` + html.EscapeString(cell) + "</t></is></c>")
		}
		sheet.WriteString("</row>")
	}
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="r"><sheets><sheet name="cells" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="x/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/worksheets/sheet1.xml":   "<worksheet><sheetData>" + sheet.String() + "</sheetData></worksheet>",
	} {
		member, _ := archive.Create(name)
		_, _ = member.Write([]byte(text)) // into memory
	}
	archive.Close()
	writeBytes(t, path+".xlsx", content.Bytes())
}

// copiedCells returns a parent whose columns each have one kind of cell, some with a cell of another kind too, and a
// child with some of its rows.
func copiedCells(r *rand.Rand) (child, parent [][]string) {
	names := []string{"row_name"}
	for c := range cellKinds {
		names = append(names, fmt.Sprint("c", c))
	}
	child, parent = [][]string{names}, [][]string{names}
	for i := range 40 {
		row := []string{fmt.Sprint("row", i)}
		for _, kind := range cellKinds {
			row = append(row, kind(i))
		}
		for c := 1; c < len(row) && i == 39; c++ {
			row[c] = []string{row[c], "V10.3", cellKinds[r.IntN(len(cellKinds))](i)}[r.IntN(3)]
		}
		parent = append(parent, row)
		if i < 5 || i < 20 && r.IntN(2) == 0 {
			child = append(child, row)
		}
	}
	return child, parent
}

func inclusionsIn(t *testing.T, folder string, opts discover.InclusionOptions) (found map[string]bool, warnings string) {
	t.Helper()
	catalog, err := discover.Open(t.Context(), []string{folder}, discover.Options{
		Strict: true, OnWarning: func(w discover.Warning) { warnings += w.Message + "\n" },
	})
	if err != nil {
		t.Fatal(err)
	}
	defer catalog.Close()
	found = map[string]bool{}
	for in, err := range catalog.Inclusions(t.Context(), opts) {
		name := fmt.Sprint(in.FromTable, in.FromColumns, in.ToTable, in.ToColumns)
		if err != nil || found[name] {
			t.Fatalf("%s is listed twice, or: %v", name, err)
		}
		found[name] = in.Containment == 1
	}
	return found, warnings
}

func TestCopiedCellsAreFoundInEveryPairOfFormats(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		child, parent := copiedCells(rand.New(rand.NewPCG(seed, 13)))
		folder := t.TempDir()
		for format, write := range cellFormats {
			write(t, filepath.Join(folder, "child_"+format), child)
			write(t, filepath.Join(folder, "parent_"+format), parent)
		}
		opts := []discover.InclusionOptions{{}, {Threshold: 0.7}, {Estimate: true}}[seed%3]
		found, _ := inclusionsIn(t, folder, opts)
		for from := range cellFormats {
			for to := range cellFormats {
				for c, name := range child[0] {
					if !found[fmt.Sprintf("child_%s[%s]parent_%s[%[2]s]", from, name, to)] {
						t.Errorf("seed %d: %q and %q of %s are not found in %s, which ends in %q", seed, child[1][c], child[2][c], from, to, parent[40][c])
					}
				}
			}
		}
	}
}

// A large file is read as written only where a sample gives reason to.
func TestCopiedCellsAreFoundInLargeFiles(t *testing.T) {
	t.Parallel()
	child, parent := copiedCells(rand.New(rand.NewPCG(7, 13)))
	folder := t.TempDir()
	for name, rows := range map[string][][]string{"child_": child, "parent_": parent} {
		cellFormats["parquet"](t, filepath.Join(folder, name+"parquet"), rows)
		for len(rows) < 25000 {
			rows = append(rows, rows[1+len(rows)%(len(rows)-1)%5])
		}
		cellFormats["csv"](t, filepath.Join(folder, name+"csv"), rows)
	}
	found, _ := inclusionsIn(t, folder, discover.InclusionOptions{})
	for _, formats := range [][2]string{{"csv", "parquet"}, {"parquet", "csv"}, {"csv", "csv"}} {
		for c, name := range child[0] {
			if !found[fmt.Sprintf("child_%s[%s]parent_%s[%[2]s]", formats[0], name, formats[1])] {
				t.Errorf("%q and %q are not found for %v", child[1][c], child[2][c], formats)
			}
		}
	}
}

func TestCodesAreNotTakenForOneAnother(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	writeBytes(t, filepath.Join(folder, "visits.csv"), []byte("code\n250.10\n401.9\n"))
	writeBytes(t, filepath.Join(folder, "lettered.csv"), []byte("code\n250.1\n401.9\nV10.3\n"))
	writeBytes(t, filepath.Join(folder, "numbers.csv"), []byte("code\n250.1\n401.9\n428.2\n"))
	found, warnings := inclusionsIn(t, folder, discover.InclusionOptions{})
	if len(found) != 1 || !found["visits[code]numbers[code]"] || !strings.Contains(warnings, "250.10 where that has 250.1;") {
		t.Errorf("found %v, with the warnings: %s", found, warnings)
	}
}

package delimited

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

func init() { _ = flag.Set("rapid.seed", "1") } // the command line overrules it

func records(d dialect, data []byte) (all []string) {
	for t := newTokenizer(d, bytes.Clone(data)); t.at < len(data); {
		if cells, filled := t.record(nil); filled > 0 {
			var record []byte
			for _, cell := range cells {
				record = append(append(record, t.data[cell.Start:cell.End]...), 0xFF)
			}
			all = append(all, string(record))
		}
	}
	return all
}

// Wherever a read ends, the blocks hold the records and the lines that the whole does.
func TestSplitterAgreesWithTokenizer(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.SampledFrom([]byte("a,,\"\"\n\r \\")), 0, 60).Draw(t, "data")
		d := dialect{delimiter: ',', quote: rapid.SampledFrom([]byte{'"', NoQuote}).Draw(t, "quote"), backslash: rapid.Bool().Draw(t, "backslash")}
		for read := range len(data) {
			end, _ := d.lastRecordEnd(data[:read])
			if got, want := slices.Concat(records(d, data[:end]), records(d, data[end:])), records(d, data); !slices.Equal(got, want) {
				t.Fatalf("%q cut at %d after reading %d: got %q, want %q", data, end, read, got, want)
			}
			if countLines(data[:end])+countLines(data[end:]) != countLines(data) {
				t.Fatalf("%q cut at %d has other lines", data, end)
			}
		}
	})
}

func FuzzBatchesAreWhole(f *testing.F) {
	for _, seed := range []string{"a,b\n1,2\n", "title\n\n;x\n\"1\"\"\";\r\n", "sep=|\na|b\n1|2|\n", "a\tb\n1\t2\t3\n", "```\n\xFF,\"\\\"\"\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Open(t.Context(), func(context.Context) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }, Options{})
		if err != nil {
			return
		}
		err = file.Sheet.Each(t.Context(), 1, func() grid.Sink {
			return func(batch *grid.Batch) error {
				for _, strip := range batch.Columns {
					if len(strip.Cells) != batch.Rows {
						t.Errorf("a column has %d cells in %d rows", len(strip.Cells), batch.Rows)
					}
				}
				return nil
			}
		})
		if err != nil && !bytes.Contains([]byte(err.Error()), []byte("line ")) {
			t.Errorf("the error names no line: %v", err)
		}
	})
}

func TestEndsAreMarkedWhereTheyAre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.SampledFrom([]byte("a;;\n\r\x00\x8A\xBB\x0B")), 60, 300).Draw(t, "data")
		ends, plain := markEnds(nil, data, ';'), make([]uint64, len(data)/64)
		if markWordsPlainly(plain, data, ';'); !slices.Equal(plain, ends[:len(plain)]) {
			t.Fatalf("the two ways give %x and %x", ends, plain)
		}
		for i, c := range append(data, '\n') {
			if marked := ends[i/64]>>(i%64)&1 != 0; marked != (c == ';' || c == '\n' || c == '\r') {
				t.Fatalf("byte %d, %q, is marked: %v", i, c, marked)
			}
		}
	})
}

// Rows are read, passed over and noted alike with the shortcut for regular ones and without it.
func TestRegularRowsAreReadAsAnyOthers(t *testing.T) {
	fields := []string{
		"1", "22", "x", "", " ", " y ", "id", `"id"`, "\uFEFFid", "\u00A0", "Total", `"a,b"`, ` "c,d" `, "\"e\nf,g,\"", `""`, `"h""i"`, `"j\",k"`, `"l" m`,
		`="07"`, `'n,o'`, `"` + strings.Repeat("long, ", 25) + `"`, "é", "\xE9",
	}
	row := rapid.OneOf(
		rapid.SliceOfN(rapid.SampledFrom(fields), 3, 3), rapid.SliceOfN(rapid.SampledFrom(fields[:4]), 3, 3), rapid.SliceOfN(rapid.SampledFrom(fields), 1, 3),
		rapid.SampledFrom([][]string{{"id", "b", "c"}, {`"id"`, " b", "c"}, {"", "", ""}, {"(3 rows)"}, {"Total", "1", "2"}}),
	)
	rapid.Check(t, func(t *rapid.T) {
		text := "id,b,c\n"
		for _, cells := range rapid.SliceOfN(row, 0, 100).Draw(t, "rows") {
			text += strings.Join(cells, ",") + rapid.SampledFrom([]string{"\n", "\n", "\r\n", "\r"}).Draw(t, "end")
		}
		text += rapid.SampledFrom([]string{"", "1,2,3", "1,2,"}).Draw(t, "last")
		opts := Options{
			Delimiter: ',', Header: new(true), Skip: new(0), RowNames: new(false),
			Quote: rapid.SampledFrom([]byte{'"', '"', '\'', NoQuote}).Draw(t, "quote"), backslash: rapid.Bool().Draw(t, "backslash"),
		}
		var accounts [2]string
		for i := range accounts {
			opts.noShortcut = i == 1
			file, err := Open(t.Context(), func(context.Context) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }, opts)
			if err != nil {
				t.Fatal(err)
			}
			for _, columns := range [][]int{file.allColumns(), {2, 1, 2}} {
				err = file.Sheet.EachOf(t.Context(), 1, columns, func() grid.Sink {
					return func(batch *grid.Batch) error {
						for _, column := range columns {
							for _, cell := range batch.Columns[column].Cells {
								accounts[i] += fmt.Sprintf("%q %d %d %d, ", batch.Data[cell.Start:cell.End], cell.Mark, cell.Before, cell.After)
							}
						}
						return nil
					}
				})
				accounts[i] += fmt.Sprintln(err, file.findings.counts, file.findings.lines)
			}
		}
		if accounts[0] != accounts[1] {
			t.Fatalf("%q gives, with the shortcut,\n%s\nand without it\n%s", text, accounts[0], accounts[1])
		}
	})
}

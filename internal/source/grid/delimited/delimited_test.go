package delimited

import (
	"bytes"
	"context"
	"flag"
	"io"
	"slices"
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

package report

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// batchRows is the most rows in one Arrow batch.
const batchRows = 1 << 16

func formatNames(keep func(*Format) bool) (names []string) {
	for _, format := range formats {
		if keep(format) {
			names = append(names, format.Name)
		}
	}
	return names
}

func newWriter(w io.Writer, format string, names []string, types ...rows.Type) (rows.Writer, error) {
	columns := make([]rows.Column, len(names))
	for i, name := range names {
		columns[i].Name = name
		if len(types) > 0 {
			columns[i].Type = types[i]
		}
	}
	return Named(format).NewWriter(w, columns)
}

func render(t *testing.T, format string, columns []string, cells [][]any, types ...rows.Type) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := newWriter(&out, format, columns, types...)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range cells {
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestTextFormats(t *testing.T) {
	columns := []string{"name", "key", "share", "name"}
	rows := [][]any{
		{"a,\"b\"", []string{"x", "y"}, 1.0, []byte{0, 'A'}},
		{"", []string{"表"}, 0.999999, nil},
		{"\x1b[2J\n", nil, math.NaN(), []any{int64(1), nil}},
	}
	for format, want := range map[string]string{
		"csv": "name,key,share,name\n\"a,\"\"b\"\"\",x+y,1.0,\\x00A\n\"\",表,0.999999,\n\"\x1b[2J\n\",,NaN,\"[1,null]\"\n",
		"json": `[
{"name":"a,\"b\"","key":["x","y"],"share":1.0,"name_2":"\\x00A"},
{"name":"","key":["表"],"share":0.999999,"name_2":null},
{"name":"\u001b[2J\n","key":null,"share":"NaN","name_2":[1,null]}
]
`,
		"table": `name       key      share  name
─────────  ────  ────────  ────────
a,"b"      x+y        1.0  \x00A
           表    0.999999  NULL
\x1b[2J\n  NULL       NaN  [1,null]
`,
	} {
		if got := string(render(t, format, columns, rows)); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
	for format, want := range map[string]string{"csv": "a,b\n", "tsv": "a\tb\n", "json": "[]\n", "jsonl": "", "table": "a  b\n─  ─\n"} {
		if got := string(render(t, format, []string{"a", "b"}, nil)); got != want {
			t.Errorf("empty %s: got %q, want %q", format, got, want)
		}
	}
}

func readBack(t *testing.T, format string, data []byte) arrow.Table {
	t.Helper()
	if format == "parquet" {
		table, err := pqarrow.ReadTable(context.Background(), bytes.NewReader(data), nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
		if err != nil {
			t.Fatal(err)
		}
		return table
	}
	if format == "arrow" {
		data = bytes.TrimPrefix(data, []byte("ARROW1\x00\x00")) // a file wraps a stream
	}
	reader, err := ipc.NewReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	var batches []arrow.RecordBatch
	for reader.Next() {
		reader.RecordBatch().Retain()
		batches = append(batches, reader.RecordBatch())
	}
	return array.NewTableFromRecords(reader.Schema(), batches)
}

func TestTypedFormats(t *testing.T) {
	columns := []string{"n", "share", "key", "blob", "late"}
	cells := make([][]any, batchRows+1)
	for i := range cells {
		cells[i] = []any{i, 0.5, []string{"x", "y"}, []byte{1}, nil}
	}
	cells[batchRows][4] = "last"
	for _, format := range formatNames(func(f *Format) bool { return f.Binary }) {
		table := readBack(t, format, render(t, format, columns, cells))
		var last []string
		for i := range columns {
			chunks := table.Column(i).Data().Chunks()
			chunk := chunks[len(chunks)-1]
			last = append(last, chunk.DataType().Name()+":"+chunk.ValueStr(chunk.Len()-1))
		}
		want := `int64:65536 float64:0.5 list:["x","y"] binary:AQ== utf8:last`
		if got := strings.Join(last, " "); got != want || table.NumRows() != int64(len(cells)) {
			t.Errorf("%s: %d rows ending in %s, want %d ending in %s", format, table.NumRows(), got, len(cells), want)
		}

		empty := readBack(t, format, render(t, format, columns[:2], nil, rows.Int, rows.Float))
		if got := empty.Schema().Field(1).Type; got.ID() != arrow.FLOAT64 || empty.NumRows() != 0 {
			t.Errorf("empty %s: %d rows of type %s", format, empty.NumRows(), got)
		}
	}
}

func TestParquetKeepsNullsAndEmptyLists(t *testing.T) {
	columns := []string{"flag", "text", "blob", "list", "lists"}
	cells := [][]any{
		{nil, "", nil, []any{}, []any{[]any{}, nil, []any{1.5, nil}}},
		{true, nil, []byte{}, nil, []any{}},
		{false, "é", []byte{0}, []any{nil, int64(7), int64(8)}, nil},
		{nil, "z", nil, []any{nil}, []any{[]any{2.5}, []any{3.5, 4.5}}},
	}
	got, want := readBack(t, "parquet", render(t, "parquet", columns, cells)), readBack(t, "arrows", render(t, "arrows", columns, cells))
	for i, name := range columns {
		if a, b := got.Column(i).Data().Chunk(0).String(), want.Column(i).Data().Chunk(0).String(); a != b {
			t.Errorf("%s: got %s, want %s", name, a, b)
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestErrorsReachTheCaller(t *testing.T) {
	for _, format := range formatNames(func(f *Format) bool { return f.Rows != nil }) {
		for _, rows := range []int{1, batchRows + 1} {
			w, _ := newWriter(fullDisk{}, format, []string{"n"})
			for i := range rows {
				_ = w.Write([]any{i})
			}
			if err := w.Close(); err == nil || !strings.Contains(err.Error(), errFull.Error()) {
				t.Errorf("%s, %d rows: got %v", format, rows, err)
			}
		}
		w, _ := newWriter(&bytes.Buffer{}, format, []string{"n"})
		if w.Write([]any{1, 2}) == nil || w.Close() == nil {
			t.Errorf("%s took a row wider than its header", format)
		}
	}
	w, _ := newWriter(&bytes.Buffer{}, "parquet", []string{"n"}, rows.Int)
	_ = w.Write([]any{"seven"})
	if err := w.Close(); err == nil || !strings.Contains(err.Error(), `column "n"`) {
		t.Errorf("text in an integer column: got %v", err)
	}
}

func TestFormatOf(t *testing.T) {
	for path, want := range map[string]string{"a.b/OUT.CSV": "csv", "x.parquet": "parquet", "x.mmd": "mermaid", "x.yml": "dbt", ".tbls.yml": "tbls", "tbls.yml": "tbls", "x.xyz": "", "csv": ""} {
		if got, err := FormatOf(path); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v", path, got, err)
		}
	}
}

func TestFormulasAreEscapedForSpreadsheets(t *testing.T) {
	var out bytes.Buffer
	w, _ := Named("csv").EscapingFormulas().NewWriter(&out, []rows.Column{{Name: "=name"}})
	want := "'=name\n"
	for _, c := range []struct {
		cell any
		want string
	}{
		{"=1+1", "'=1+1"}, {"+A1", "'+A1"}, {"-1+1", "'-1+1"}, {"@SUM(A1)", "'@SUM(A1)"}, {"\t=1", "'\t=1"}, {" =1", "' =1"},
		{"＝1", "'＝1"}, {"'=1", "''=1"}, {[]string{"=a", "b"}, "'=a+b"},
		{"-994.79", "-994.79"}, {int64(-1), "-1"}, {-0.5, "-0.5"}, {"'tis", "'tis"}, {"a=b", "a=b"}, {nil, ""},
	} {
		_ = w.Write([]any{c.cell})
		want += c.want + "\n"
	}
	if err := w.Close(); err != nil || out.String() != want {
		t.Errorf("got %q, %v; want %q", out.String(), err, want)
	}
}

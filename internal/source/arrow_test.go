package source_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

func field(name string, t arrow.DataType) arrow.Field {
	return arrow.Field{Name: name, Type: t, Nullable: true}
}

// arrowBytes writes rows, given as JSON, as an IPC file and as a stream.
func arrowBytes(t *testing.T, rows string, fields []arrow.Field, options ...ipc.Option) (file, stream string) {
	t.Helper()
	schema := arrow.NewSchema(fields, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
	check(t, err)
	var fileBytes, streamBytes bytes.Buffer
	options = append(options, ipc.WithSchema(schema))
	fileWriter, err := ipc.NewFileWriter(&fileBytes, options...)
	check(t, err)
	streamWriter := ipc.NewWriter(&streamBytes, options...)
	for _, part := range []arrow.RecordBatch{batch.NewSlice(0, 1), batch.NewSlice(1, 1), batch.NewSlice(1, batch.NumRows())} {
		check(t, errors.Join(fileWriter.Write(part), streamWriter.Write(part)))
	}
	check(t, errors.Join(fileWriter.Close(), streamWriter.Close()))
	return fileBytes.String(), streamBytes.String()
}

var (
	integer, text = arrow.PrimitiveTypes.Int32, arrow.BinaryTypes.String
	nestedFields  = []arrow.Field{
		field("id", integer),
		field("s", arrow.StructOf(field("a", integer), field("b c", arrow.StructOf(field("d", text))))),
		field("list", arrow.ListOf(integer)),
		field("lists", arrow.LargeListOf(arrow.ListOf(integer))),
		field("items", arrow.ListOf(arrow.StructOf(field("k", text), field("l", arrow.ListOf(integer))))),
		field("pairs", arrow.MapOf(text, integer)),
	}
)

const nestedJSON = `[{"id": 1, "s": {"a": 2, "b c": {"d": "x"}}, "list": [1, null], "lists": [[1], null, [2, 3]],
	"items": [{"k": "p", "l": [4]}, null, {"k": "q", "l": [5]}], "pairs": [{"key": "m", "value": 6}]}, {"id": 2, "lists": []}]`

func TestArrowReadsAsParquetDoes(t *testing.T) {
	file, stream := arrowBytes(t, nestedJSON, nestedFields, ipc.WithZstd())
	write(t, "file.FEATHER", file, "packed.arrows.gz", gzipped(stream))
	o := open(t, source.Options{Stdin: strings.NewReader(stream)}, ".", "-")
	equal(t, "tables and warnings", o.names()+o.warnings, "file packed stdin")
	for _, table := range o.Tables {
		equal(t, "columns", columnsOf(table), nestedColumns)
		equal(t, "rows", rowsOf(t, table), nestedRows)
	}
}

func TestArrowTypes(t *testing.T) {
	file, _ := arrowBytes(t, `[{"code": "NA", "price": "1.50", "huge": "7", "at": "2024-01-31T12:00:00Z", "raw": "AP8=", "raws": ["AFwn"], "text": ""}, {}]`,
		[]arrow.Field{
			field("code", &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}),
			field("price", &arrow.Decimal128Type{Precision: 9, Scale: 2}), field("huge", &arrow.Decimal256Type{Precision: 50}),
			field("at", &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "UTC"}), field("none", arrow.Null),
			field("raw", arrow.BinaryTypes.Binary), field("raws", arrow.ListOf(arrow.BinaryTypes.Binary)), field("text", arrow.BinaryTypes.StringView),
		})
	write(t, "t.arrow", file)
	equal(t, "rows", rowsOf(t, open(t, source.Options{}, ".").Tables[0]), `NA|1.50|7|2024-01-31 12:00:00+00|∅|\x00\xFF|[\x00\x5C\x27]| / ∅|∅|∅|∅|∅|∅|∅|∅`)
}

func TestLongDecimalsInParquetGetAWarning(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{field("id", &arrow.Decimal256Type{Precision: 50})}, nil)
	table, err := array.TableFromJSON(memory.DefaultAllocator, schema, []string{`[{"id": "7"}]`})
	check(t, err)
	var out bytes.Buffer
	check(t, pqarrow.WriteTable(table, &out, 1, nil, pqarrow.DefaultWriterProps()))
	write(t, "t.parquet", out.String())
	open(t, source.Options{}, ".").wantWarning(t, `column "id" is a decimal of more than 38 digits`)
}

func TestArrowAsBytes(t *testing.T) {
	_, stream := arrowBytes(t, nestedJSON, nestedFields)
	table := open(t, source.Options{Arrow: [][]byte{[]byte(stream)}, NoTemp: errors.ErrUnsupported}, "a/b").table(t, "a/b")
	equal(t, "rows", rowsOf(t, table), nestedRows)
	equal(t, "origin", table.Origin(0), `SELECT "id" FROM "a/b"`)
}

func TestArrowParts(t *testing.T) {
	narrow, _ := arrowBytes(t, `[{"id": 1}]`, []arrow.Field{field("id", integer)})
	wide, _ := arrowBytes(t, `[{"id": 2, "a": "x"}]`, []arrow.Field{field("a", text), field("id", arrow.PrimitiveTypes.Int64)})
	write(t, "same/part-0.arrow", narrow, "same/part-1.arrow", narrow, "hive/k=1/part-0.arrow", narrow, "hive/k=2/part-0.arrow", wide)
	o := open(t, source.Options{}, ".")
	equal(t, "same", rowsOf(t, o.table(t, "same")), "1 / 1")
	equal(t, "columns", columnsOf(o.table(t, "hive")), "id BIGINT, a VARCHAR, k BIGINT")
	equal(t, "hive", rowsOf(t, o.table(t, "hive")), "1|∅|1 / 2|x|2")
}

func TestDamagedArrowNeverCrashes(t *testing.T) {
	file, stream := arrowBytes(t, nestedJSON, nestedFields, ipc.WithLZ4())
	write(t)
	read := func(content string) (warnings string, err error) {
		put(t, "t.arrow", content)
		set, err := source.Open(t.Context(), nil, []string{"t.arrow"}, source.Options{Warn: func(_, _, message string) { warnings += message }})
		if err != nil {
			return "", err
		}
		defer set.Close()
		return warnings, set.Tables[0].Scan(t.Context(), nil, func() func([]column.Vector) error {
			return func([]column.Vector) error { return nil }
		})
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, whole := range []string{file, stream} {
		for end := 0; end < len(whole); end += 24 {
			if warnings, err := read(whole[:end]); err == nil && warnings == "" {
				t.Errorf("%d of %d bytes were read in silence", end, len(whole))
			}
		}
		for range 150 {
			flipped := []byte(whole)
			flipped[random.IntN(len(flipped))] ^= 1 << random.IntN(8)
			if _, err := read(string(flipped)); err != nil && !strings.HasPrefix(err.Error(), "t.arrow: ") {
				t.Errorf("the error does not name the file: %v", err)
			}
		}
	}
}

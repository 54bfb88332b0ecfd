package arrowio_test

import (
	"bytes"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/arrowio"
)

func sampleBatch(t *testing.T) arrow.RecordBatch {
	t.Helper()
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "id", Type: arrow.PrimitiveTypes.Int64, Nullable: true},
		{Name: "code", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}},
		{Name: "note", Type: arrow.BinaryTypes.StringView, Nullable: true},
		{Name: "tags", Type: arrow.ListOf(arrow.BinaryTypes.String), Nullable: true},
	}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[
		{"id": 3, "code": "b", "note": "longer than a view holds", "tags": ["x", "y"]},
		{"id": null, "code": "a", "note": "short", "tags": []},
		{"id": -1, "code": "b", "note": null, "tags": null}]`))
	if err != nil {
		t.Fatal(err)
	}
	return batch
}

// encodings gives the batch, twice over, in each IPC format.
func encodings(t *testing.T, batch arrow.RecordBatch, options ...ipc.Option) map[string][]byte {
	t.Helper()
	var stream, file bytes.Buffer
	options = append(options, ipc.WithSchema(batch.Schema()))
	fileWriter, err := ipc.NewFileWriter(&file, options...)
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range []interface {
		Write(arrow.RecordBatch) error
		Close() error
	}{ipc.NewWriter(&stream, options...), fileWriter} {
		for _, err := range []error{w.Write(batch), w.Write(batch), w.Close()} {
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	return map[string][]byte{"stream": stream.Bytes(), "file": file.Bytes()}
}

func profileIPC(r io.Reader) ([]arrowio.ColumnProfile, error) {
	records, err := arrowio.ReadIPC(r)
	if err != nil {
		return nil, err
	}
	defer records.Release()
	return arrowio.Profile(records, 16)
}

func TestIPCGivesTheProfileOfItsBatches(t *testing.T) {
	batch := sampleBatch(t)
	records, _ := array.NewRecordReader(batch.Schema(), []arrow.RecordBatch{batch, batch})
	want, err := arrowio.Profile(records, 16)
	if err != nil {
		t.Fatal(err)
	}
	if id := want[0]; id.Rows != 6 || id.Nulls != 2 || id.Distinct != 2 || *id.Min != "-1" || *id.Max != "3" {
		t.Fatalf("id is %+v", id)
	}
	for _, options := range [][]ipc.Option{nil, {ipc.WithZstd()}, {ipc.WithLZ4()}} {
		for format, data := range encodings(t, batch, options...) {
			for _, r := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data))} {
				if got, err := profileIPC(r); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("%s from a %T: %v, %+v", format, r, err, got)
				}
			}
		}
	}
}

// A stream may end between messages: after its schema, its dictionary and each batch.
func TestTruncatedIPCIsAnError(t *testing.T) {
	for format, data := range encodings(t, sampleBatch(t)) {
		accepted := 0
		for n := range data {
			if _, err := profileIPC(bytes.NewReader(data[:n])); err == nil {
				accepted++
			}
		}
		if most := map[string]int{"stream": 4}[format]; accepted > most {
			t.Errorf("%d truncations of a %s were accepted, and %d may be", accepted, format, most)
		}
	}
}

// IPC has no checksum, so a flipped value passes. What matters is that no length ends the process.
func TestDamagedIPCDoesNotCrash(t *testing.T) {
	for format, data := range encodings(t, sampleBatch(t)) {
		refused := 0
		for i := range data {
			data[i] ^= 1
			if _, err := profileIPC(bytes.NewReader(data)); err != nil {
				refused++
			}
			data[i] ^= 1
		}
		if refused < len(data)/10 {
			t.Errorf("only %d of %d damaged copies of a %s were refused", refused, len(data), format)
		}
	}
}

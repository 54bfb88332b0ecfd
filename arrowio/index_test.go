package arrowio_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/arrowio"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func buildIndex(t *testing.T, key, elements arrow.DataType, rows string) (string, error) {
	t.Helper()
	schema := arrow.NewSchema([]arrow.Field{{Name: "k", Type: key, Nullable: true}, {Name: "e", Type: elements, Nullable: true}}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
	if err != nil {
		t.Fatal(err)
	}
	records, err := array.NewRecordReader(schema, []arrow.RecordBatch{batch.NewSlice(0, 1), batch.NewSlice(1, batch.NumRows())})
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "x.gbkmv")
	_, err = arrowio.BuildIndex(t.Context(), records, path, index.Options{})
	return path, err
}

func TestBuildIndex(t *testing.T) {
	text, int16s := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int16
	for name, c := range map[string]struct {
		key, elements arrow.DataType
		rows, keyType string
	}{
		"lists": {int16s, arrow.ListOf(text), `[{"k": 1, "e": ["7", "8"]}, {"k": 2, "e": [null, "8", "9"]}, {"k": 3}]`, "SMALLINT"},
		"rows": {
			&arrow.DictionaryType{IndexType: int16s, ValueType: text}, int16s,
			`[{"k": "1", "e": 7}, {"k": "2", "e": 8}, {"k": "1", "e": 8}, {"k": "2", "e": 9}, {"k": "3"}]`, "VARCHAR",
		},
	} {
		path, err := buildIndex(t, c.key, c.elements, c.rows)
		if err != nil {
			t.Fatal(name, err)
		}
		ix, err := index.Open(path)
		if err != nil {
			t.Fatal(name, err)
		}
		defer ix.Close()
		matches, err := ix.Search([]uint64{sketchcore.HashInt(7), sketchcore.HashInt(8)}, index.SearchOptions{})
		var got []any
		for _, m := range matches {
			got = append(got, m.Key.String(), m.Containment)
		}
		if want := []any{"1", 1.0, "2", 0.5, "3", 0.0}; err != nil || !slices.Equal(got, want) || ix.Info().KeyType != c.keyType {
			t.Errorf("%s: got %v with %s keys, %v", name, got, ix.Info().KeyType, err)
		}
	}
	if _, err := buildIndex(t, text, text, `[{"k": "a", "e": "x"}, {"e": "y"}]`); err == nil || !strings.Contains(err.Error(), "NULL") {
		t.Errorf("a NULL key gave %v", err)
	}
}

package indexing

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func readAttached(t *testing.T, attachment []byte) ([]*Table, error) {
	t.Helper()
	b, _ := index.NewBuilder(index.Options{KeyType: "VARCHAR"})
	b.Attach(attachment)
	var file bytes.Buffer
	if _, err := b.Write(t.Context(), &file); err != nil {
		t.Fatal(err)
	}
	ix, err := index.Read(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return ReadDirectory(ix)
}

func TestDirectoryBytes(t *testing.T) {
	tables := []*Table{{Name: "t", Path: "/t", Identity: "i", Memo: "m", Rows: 3, Columns: []Column{
		{Key: "t.a", Name: "a", Type: "X", Values: 3, Distinct: 2, Integers: true, Min: -1, Max: 4},
		{Key: "k", Name: "b", Type: "Y", Position: 1, Values: 1, Distinct: 1, Length: 5},
	}}}
	plain := []byte("\x02" + "\x02t\x04/t\x02i\x02m\x06\x04" + "\x00\x02a\x02X\x00\x06\x04\x02\x01\x08\x00" + "\x02k\x02b\x02Y\x02\x02\x02\x00\x00\x00\x0a")
	encoder, _ := zstd.NewWriter(nil)
	for _, stored := range [][]byte{encoder.EncodeAll(plain, []byte{1}), encodeDirectory(tables)} {
		if got, err := readAttached(t, stored); err != nil || !reflect.DeepEqual(got, tables) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
	for length := 1; length < len(plain); length++ {
		if _, err := readAttached(t, encoder.EncodeAll(plain[:length], []byte{1})); err == nil {
			t.Errorf("the first %d bytes pass for a whole list", length)
		}
	}
	if _, err := readAttached(t, encoder.EncodeAll(plain, []byte{directoryVersion + 1})); err == nil {
		t.Error("a later version is read")
	}
	tables[0].Columns = tables[0].Columns[1:]
	tables[0].Columns[0].Odd = OddSpellings{"abcdefg", 3}
	second := []byte("\x02" + "\x02t\x04/t\x02i\x02m\x06\x02" + "\x02k\x02b\x02Y\x02\x02\x02\x00\x00\x00\x0a" + "\x0eabcdefg\x06")
	for _, stored := range [][]byte{encoder.EncodeAll(second, []byte{2}), encodeDirectory(tables)} {
		if got, err := readAttached(t, stored); err != nil || !reflect.DeepEqual(got, tables) {
			t.Errorf("version 2 gave %+v, %v", got, err)
		}
	}
}

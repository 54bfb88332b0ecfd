package lakehouse_test

import (
	"encoding/binary"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
)

// A file's checksum would stop nearly every change, so this fuzzes what lies inside it.
func FuzzDeletionVector(f *testing.F) {
	const magic = 1681511377
	for _, rows := range []uint64{1, 5000, 70_000} {
		deleted := roaring64.New()
		deleted.AddRange(3, 3+rows)
		data, err := deleted.ToBytes()
		if err != nil {
			f.Fatal(err)
		}
		data = append(binary.LittleEndian.AppendUint32(nil, magic), data...)
		if _, err := lakehouse.ParseVector(data, int64(rows)); err != nil {
			f.Fatal(err)
		}
		f.Add(data, int64(rows))
	}
	f.Fuzz(func(t *testing.T, data []byte, rows int64) {
		deleted, err := lakehouse.ParseVector(data, rows)
		if err != nil || rows > 1<<20 {
			return
		}
		if distinct := roaring.BitmapOf(deleted.ToArray()...).GetCardinality(); distinct != uint64(rows) {
			t.Errorf("a vector of %d rows was accepted as one of %d", distinct, rows)
		}
	})
}

package lakehouse

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/RoaringBitmap/roaring/v2"
)

// A deletion vector is the positions of a file's deleted rows. Delta and Iceberg store it alike:
//
//	length    4 bytes, big-endian: of the magic number and the bitmaps
//	magic     D1 D3 39 64
//	count     8 bytes, little-endian
//	bitmaps   for each: the high 32 bits of its positions, little-endian, and a Roaring bitmap of the low 32
//	checksum  4 bytes, big-endian: the CRC-32 of what the length covers
const vectorMagic = "\xD1\xD3\x39\x64"

// A VectorReader reads deletion vectors. Many share one file, so it keeps the last file that it read.
type VectorReader struct {
	Store    *Store
	location string
	content  []byte
}

// Read returns the vector at an offset in a file, which the log says has so many rows.
func (r *VectorReader) Read(ctx context.Context, location string, offset, rows int64) (*roaring.Bitmap, error) {
	if location != r.location {
		content, err := r.Store.Read(ctx, location)
		if err != nil {
			return nil, err
		}
		r.location, r.content = location, content
	}
	deleted, err := framedVector(r.content, offset, rows)
	if err != nil {
		return nil, r.Store.Damaged(location, err)
	}
	return deleted, nil
}

var errShortVector = errors.New("a deletion vector is cut short")

func framedVector(content []byte, offset, rows int64) (*roaring.Bitmap, error) {
	if offset < 0 || offset > int64(len(content))-8 {
		return nil, errShortVector
	}
	length, rest := int64(binary.BigEndian.Uint32(content[offset:])), content[offset+4:]
	if length+4 > int64(len(rest)) {
		return nil, errShortVector
	}
	if crc32.ChecksumIEEE(rest[:length]) != binary.BigEndian.Uint32(rest[length:]) {
		return nil, errors.New("a deletion vector fails its checksum")
	}
	return ParseVector(rest[:length], rows)
}

// ParseVector reads a vector without its length and checksum, which the log says has so many rows.
func ParseVector(data []byte, rows int64) (*roaring.Bitmap, error) {
	data, ok := bytes.CutPrefix(data, []byte(vectorMagic))
	if !ok {
		return nil, errors.New("a deletion vector is not in the portable Roaring format")
	}
	if len(data) < 8 {
		return nil, errShortVector
	}
	deleted := roaring.New()
	// No Parquet file has 2^32 rows, so only the first bitmap can have any. The count below proves it.
	if binary.LittleEndian.Uint64(data) > 0 && len(data) > 12 && binary.LittleEndian.Uint32(data[8:]) == 0 {
		if _, err := deleted.ReadFrom(bytes.NewReader(data[12:])); err != nil {
			return nil, fmt.Errorf("a deletion vector cannot be read: %w", err)
		}
	}
	// Reading takes the order of the rows on trust.
	if err := deleted.Validate(); err != nil {
		return nil, fmt.Errorf("a deletion vector is damaged: %w", err)
	}
	if got := int64(deleted.GetCardinality()); got != rows {
		return nil, fmt.Errorf("a deletion vector has %d rows, and the log says %d", got, rows)
	}
	return deleted, nil
}

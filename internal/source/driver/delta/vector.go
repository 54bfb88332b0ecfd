package delta

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
)

// A vector says where the positions of a file's deleted rows are.
type vector struct {
	StorageType    string `json:"storageType"`
	PathOrInlineDv string `json:"pathOrInlineDv"`
	Offset         int64  `json:"offset"`
	Cardinality    int64  `json:"cardinality"`
}

func (v *vector) read(ctx context.Context, vectors *lakehouse.VectorReader) (*roaring.Bitmap, error) {
	switch text := v.PathOrInlineDv; v.StorageType {
	case "i": // in the log itself
		data, err := decodeZ85(text)
		if err != nil {
			return nil, err
		}
		return lakehouse.ParseVector(data, v.Cardinality)
	case "p": // at a path
		return vectors.Read(ctx, resolve(vectors.Store.Root, text), v.Offset, v.Cardinality)
	case "u": // in the table's folder, or a subfolder whose name comes first, in a file named for a UUID
		const uuidLetters = 20
		cut := max(0, len(text)-uuidLetters)
		id, err := decodeZ85(text[cut:])
		if err != nil || len(id) != 16 {
			return nil, errBadZ85
		}
		name := fmt.Sprintf("deletion_vector_%x-%x-%x-%x-%x.bin", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		return vectors.Read(ctx, vectors.Store.Root+"/"+path.Join(text[:cut], name), v.Offset, v.Cardinality)
	}
	return nil, lakehouse.Unsupported(fmt.Sprintf("has a deletion vector of the storage type %q", v.StorageType))
}

const z85Digits = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"

var errBadZ85 = errors.New("is a Delta table whose log has a damaged deletion vector")

// decodeZ85 reads ZeroMQ's base 85, in which five letters stand for four bytes.
func decodeZ85(text string) ([]byte, error) {
	if len(text)%5 != 0 {
		return nil, errBadZ85
	}
	var data []byte
	for ; text != ""; text = text[5:] {
		var group uint32
		for i := range 5 {
			digit := strings.IndexByte(z85Digits, text[i])
			if digit < 0 {
				return nil, errBadZ85
			}
			group = 85*group + uint32(digit)
		}
		data = binary.BigEndian.AppendUint32(data, group)
	}
	return data, nil
}

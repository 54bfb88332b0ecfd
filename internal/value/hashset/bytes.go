package hashset

import (
	"encoding/binary"
	"slices"
)

// AppendBytes appends 8 bytes for each hash, with the lowest first.
func AppendBytes(data []byte, hashes []uint64) []byte {
	start := len(data)
	data = slices.Grow(data, 8*len(hashes))[:start+8*len(hashes)]
	for i, hash := range hashes {
		binary.LittleEndian.PutUint64(data[start+8*i:], hash)
	}
	return data
}

// FromBytes reads what AppendBytes wrote. It gives nil for no hashes.
func FromBytes(data []byte) []uint64 {
	if len(data) == 0 {
		return nil
	}
	hashes := make([]uint64, len(data)/8)
	for i := range hashes {
		hashes[i] = binary.LittleEndian.Uint64(data[8*i:])
	}
	return hashes
}

package sketchcore

import (
	"encoding/binary"
	"math/bits"
)

// codeSize gives the layout of count hashes, count > 0, that are at most limit:
// the low bits kept of each, and the length in bits of the whole code.
func codeSize(count, limit uint64) (width uint, size uint64) {
	width = uint(max(1, bits.Len64(limit/count)) - 1)
	return width, count*uint64(width) + count + limit>>width
}

// appendHashes writes ascending hashes in Elias-Fano code, which takes about
// 2 + log2(limit / count) bits for each. In one bit string, lowest bit first,
// come the low bits of every hash, and then a section in which hash i sets bit
// i + (hash >> width). Zeros pad the last byte.
func appendHashes(dst []byte, hashes []uint64, limit uint64) []byte {
	count := uint64(len(hashes))
	if count == 0 {
		return dst
	}
	width, size := codeSize(count, limit)
	var few [16]uint64 // spares a small sketch an allocation
	words := append(few[:0], make([]uint64, size/64+2)...)
	for i, h := range hashes {
		at, low := uint64(i)*uint64(width), h&(1<<width-1)
		words[at/64] |= low << (at % 64)
		words[at/64+1] |= low >> (64 - at%64)
		at = count*uint64(width) + uint64(i) + h>>width
		words[at/64] |= 1 << (at % 64)
	}
	end := len(dst) + int(size+7)/8
	for _, w := range words {
		dst = binary.LittleEndian.AppendUint64(dst, w)
	}
	return dst[:end]
}

func parseHashes(data []byte, count, limit uint64) (hashes []uint64, ok bool) {
	if count == 0 || count > 8*uint64(len(data)) {
		return nil, count == 0 && len(data) == 0
	}
	width, size := codeSize(count, limit)
	if (size+7)/8 != uint64(len(data)) {
		return nil, false
	}
	hashes = make([]uint64, 0, count)
	start := count * uint64(width)
	for at := start; at < 8*uint64(len(data)); at += 64 {
		for w := bitsAt(data, at); w != 0; w &= w - 1 {
			i := uint64(len(hashes))
			high := at - start + uint64(bits.TrailingZeros64(w)) - i
			h := high<<width | bitsAt(data, i*uint64(width))&(1<<width-1)
			if i == count || high > limit>>width || h > limit || i > 0 && h <= hashes[i-1] {
				return nil, false
			}
			hashes = append(hashes, h)
		}
	}
	return hashes, uint64(len(hashes)) == count
}

// bitsAt returns the 64 bits from the given one on, with zeros past the end.
func bitsAt(data []byte, at uint64) uint64 {
	data = data[at/8:]
	if len(data) < 9 {
		var padded [9]byte
		copy(padded[:], data)
		data = padded[:]
	}
	return binary.LittleEndian.Uint64(data)>>(at%8) | uint64(data[8])<<(64-at%8)
}

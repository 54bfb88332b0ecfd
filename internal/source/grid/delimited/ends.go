package delimited

import (
	"encoding/binary"
	"slices"
)

// markEnds returns a bit for each byte of data, set at delimiters and line ends, and one more that is set for the end
// of data. Stepping through bits costs a field far less than searching for its end.
func markEnds(ends []uint64, data []byte, delimiter byte) []uint64 {
	whole := len(data) / 64
	ends = slices.Grow(ends[:0], whole+1)[:whole+1]
	markWords(ends[:whole], data, delimiter)
	var tail [64]byte
	tail[copy(tail[:], data[whole*64:])] = '\n'
	markWords(ends[whole:], tail[:], delimiter)
	return ends
}

// markWordsPlainly fills each word of ends from 64 bytes of data.
func markWordsPlainly(ends []uint64, data []byte, delimiter byte) {
	const ones, lows = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F
	// nonZero sets the high bit of each byte that is not zero.
	nonZero := func(x uint64) uint64 { return (x&lows + lows) | x }
	for w := range ends {
		var marks uint64
		for i := range 8 {
			x := binary.LittleEndian.Uint64(data[w*64+i*8:])
			found := ^(nonZero(x^ones*uint64(delimiter)) & nonZero(x^ones*'\n') & nonZero(x^ones*'\r')) &^ lows
			marks |= found >> 7 * 0x0102040810204080 >> 56 << (8 * i) // the product gathers the eight bits
		}
		ends[w] = marks
	}
}

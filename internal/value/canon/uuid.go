package canon

import "math/bits"

// UUID hashes the lower-case text of a UUID, which it spells in registers.
func UUID(hi, lo uint64) uint64 {
	const dash, length = '-', 36
	a, b, c, d := hex(hi>>32), hex(hi), hex(lo>>32), hex(lo)
	h := stripe(a, dash|b<<32>>24|dash<<40|b>>32<<48, b>>48|dash<<16|c<<32>>8|dash<<56, c>>32|d<<32)
	return avalanche(halfWord(h+length, d>>32))
}

// hex returns the eight digits of the low half of n, the first in the lowest byte.
func hex(n uint64) uint64 {
	const ones = 0x0101010101010101
	n = (n<<32>>16 | n&0xFFFF) & 0x0000FFFF0000FFFF
	n = (n<<8 | n) & 0x00FF00FF00FF00FF
	n = (n<<4 | n) & (15 * ones)
	letters := (n + 6*ones) >> 4 & ones
	return bits.ReverseBytes64(n + '0'*ones + letters*('a'-'0'-10))
}

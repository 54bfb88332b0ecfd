package canon

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// ShortDecimal bounds the unscaled decimals of at most 15 digits, which a
// double tells apart.
const ShortDecimal = 1e15

// MaxExactScale is the largest power of ten that a double holds exactly, so
// that one division by it rounds correctly.
const MaxExactScale = 22

const canonicalNaN = 0x7FF8000000000000

// Int hashes an integer.
func Int(n int64) uint64 { return Word(Integers, uint64(n)) }

// Float hashes a double by its value.
func Float(f float64) uint64 {
	switch {
	case f != f:
		return Word(Fractions, canonicalNaN)
	case f != math.Trunc(f) || math.IsInf(f, 0):
		return Word(Fractions, math.Float64bits(f))
	case f >= -(1<<63) && f < 1<<63:
		return Int(int64(f))
	}
	var buffer [320]byte
	return Text(strconv.AppendFloat(buffer[:0], f, 'f', 0, 64))
}

// Int128 is a sign and a 128-bit magnitude, which covers signed and unsigned
// integers of every fixed width.
type Int128 struct {
	Negative bool
	Hi, Lo   uint64
}

// Signed converts from two's complement.
func Signed(hi int64, lo uint64) Int128 {
	if hi >= 0 {
		return Int128{false, uint64(hi), lo}
	}
	lo, borrow := bits.Sub64(0, lo, 0)
	return Int128{true, -uint64(hi) - borrow, lo}
}

// AppendDigits appends the decimal digits of the magnitude.
func (n Int128) AppendDigits(dst []byte) []byte {
	const chunk, width = 1e19, 19
	var low [2]uint64
	count := 0
	for ; n.Hi != 0; count++ {
		n.Lo, low[count] = bits.Div64(n.Hi%chunk, n.Lo, chunk)
		n.Hi /= chunk
	}
	dst = strconv.AppendUint(dst, n.Lo, 10)
	for count--; count >= 0; count-- {
		var buffer [width]byte
		digits := strconv.AppendUint(buffer[:0], low[count], 10)
		dst = append(append(dst, "0000000000000000000"[len(digits):]...), digits...)
	}
	return dst
}

// Decimal hashes n / 10^scale.
func Decimal(n Int128, scale int) uint64 {
	if n.Hi == 0 && n.Lo <= math.MaxInt64 {
		small := int64(n.Lo)
		if n.Negative {
			small = -small
		}
		if scale == 0 {
			return Int(small)
		}
		if n.Lo < ShortDecimal && scale > 0 && scale <= MaxExactScale {
			return Float(float64(small) / math.Pow10(scale))
		}
	}
	var buffer [48]byte
	spelling := buffer[:0]
	if n.Negative {
		spelling = append(spelling, '-')
	}
	return Scaled(n.AppendDigits(spelling), scale)
}

// Scaled hashes an integer of any size, given in its plain spelling, divided by
// 10^scale. It may append to spelling.
func Scaled(spelling []byte, scale int) uint64 {
	if string(spelling) == "0" {
		return Int(0)
	}
	for ; scale > 0 && spelling[len(spelling)-1] == '0'; scale-- {
		spelling = spelling[:len(spelling)-1]
	}
	for ; scale < 0; scale++ {
		spelling = append(spelling, '0')
	}
	if scale == 0 {
		return Text(spelling)
	}
	if n, ok := ParseInt(spelling); ok && n > -ShortDecimal && n < ShortDecimal {
		if scale <= MaxExactScale {
			return Float(float64(n) / math.Pow10(scale))
		}
		f, _ := nearestDouble(spelling, scale)
		return Float(f)
	}
	if mayBeBinary(spelling, scale) {
		if f, exact := nearestDouble(spelling, scale); exact {
			return Float(f)
		}
	}
	return Word(Word(Decimals, Text(spelling)), uint64(scale))
}

// mayBeBinary is a cheap necessary test for a fraction to be exactly a double:
// its digits must be a multiple of 5^scale.
func mayBeBinary(spelling []byte, scale int) bool {
	tail, power := uint64(0), uint64(1)
	for _, c := range spelling[max(0, len(spelling)-min(scale, 18)):] {
		if c != '-' {
			tail, power = tail*10+uint64(c-'0'), power*5
		}
	}
	return tail%power == 0
}

func nearestDouble(spelling []byte, scale int) (f float64, exact bool) {
	r, _ := new(big.Rat).SetString(string(spelling) + "e-" + strconv.Itoa(scale))
	return r.Float64()
}

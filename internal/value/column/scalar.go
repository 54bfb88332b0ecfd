package column

import (
	"bytes"
	"cmp"
	"math/big"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// hash gives the element for one value that is not nested. The batch paths in
// hasher.go are shortcuts to the same results.
func (t *Type) hash(raw []byte) uint64 {
	switch t.Kind {
	case Bool:
		return canon.Bool(raw[0] != 0)
	case Integer, Decimal, BigInteger:
		if t.Kind == BigInteger || len(raw) > 16 {
			return canon.Scaled(t.big(raw).Append(nil, 10), t.Scale)
		}
		return canon.Decimal(t.integer(raw), t.Scale)
	case Float:
		return canon.Float(float(raw))
	case Instant:
		return canon.Instant(signed(raw), t.Unit)
	case Time:
		return canon.Word(canon.Times, uint64(signed(raw)*t.Unit))
	case ZonedTime:
		return canon.Word(canon.ZonedTimes, unsigned(raw))
	case Interval:
		return canon.Interval(t.span(raw))
	case UUID:
		return canon.UUID(unsigned(raw[8:])^1<<63, unsigned(raw))
	case Bits:
		var buffer [128]byte
		return canon.Word(canon.BitStrings, canon.Text(appendBits(buffer[:0], raw)))
	}
	return canon.Text(raw)
}

// compare orders two values as SQL does.
func (t *Type) compare(a, b []byte) int {
	switch t.Kind {
	case Text, Blob:
		return bytes.Compare(a, b)
	case Bits:
		return bytes.Compare(appendBits(nil, a), appendBits(nil, b))
	case BigInteger:
		return t.big(a).Cmp(t.big(b))
	case Float:
		// Negating puts NaN last. The bits settle 0 against -0, so that the
		// result does not depend on which came first.
		return cmp.Or(cmp.Compare(-float(b), -float(a)), cmp.Compare(signed(a), signed(b)))
	case Interval:
		aSeconds, aNanos := t.span(a)
		bSeconds, bNanos := t.span(b)
		return cmp.Or(cmp.Compare(aSeconds, bSeconds), cmp.Compare(aNanos, bNanos), bytes.Compare(a, b))
	case ZonedTime:
		aMicros, aOffset := zonedTime(a)
		bMicros, bOffset := zonedTime(b)
		return cmp.Or(cmp.Compare(aMicros-aOffset*1e6, bMicros-bOffset*1e6), cmp.Compare(bOffset, aOffset))
	}
	// Little-endian integers: the highest word decides, and only it has a sign.
	top := max(0, len(a)-8)
	if !t.Unsigned {
		if order := cmp.Compare(signed(a[top:]), signed(b[top:])); order != 0 {
			return order
		}
	}
	for ; top >= 0; top -= 8 {
		if order := cmp.Compare(unsigned(a[top:]), unsigned(b[top:])); order != 0 {
			return order
		}
	}
	return 0
}

// big reads an Integer, a BigInteger, or a Decimal without its scale.
func (t *Type) big(raw []byte) *big.Int {
	digits := slices.Clone(raw)
	var negative bool
	if t.Kind == BigInteger {
		// A 3-byte header whose top bit is set unless negative, then the
		// big-endian magnitude, inverted when negative.
		negative, digits = raw[0]&0x80 == 0, digits[3:]
	} else {
		slices.Reverse(digits)
		negative = !t.Unsigned && digits[0]&0x80 != 0
	}
	if !negative {
		return new(big.Int).SetBytes(digits)
	}
	for i := range digits {
		digits[i] = ^digits[i]
	}
	n := new(big.Int).SetBytes(digits)
	if t.Kind == BigInteger {
		return n.Neg(n)
	}
	return n.Not(n)
}

// zonedTime unpacks 40 bits of microseconds above 24 bits that count down from
// the largest offset, 15:59:59.
func zonedTime(raw []byte) (micros, offsetSeconds int64) {
	packed := unsigned(raw)
	return int64(packed >> 24), 16*3600 - 1 - int64(packed&(1<<24-1))
}

func appendBits(dst, raw []byte) []byte {
	for bit := 8 + int(raw[0]); bit < 8*len(raw); bit++ {
		dst = append(dst, '0'+raw[bit/8]>>(7-bit%8)&1)
	}
	return dst
}

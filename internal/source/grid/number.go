package grid

import (
	"bytes"
	"math"
	"strconv"
)

// traits are what a number's spelling asks of its column's type.
type traits uint8

const (
	fractional traits = 1 << iota // no integer type holds it
	long                          // more digits before the point than a DOUBLE keeps
	wide                          // beyond BIGINT
	vast                          // beyond HUGEINT
	grouped                       // has a point or comma between thousands
	decimals                      // fractional by its digits, not only by its size
)

// A number is a cell taken apart under one choice of decimal mark.
type number struct {
	negative bool
	whole    []byte // with any separators
	fraction []byte
	exponent []byte // with its letter
	traits   traits
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isZeros(b []byte) bool {
	for _, c := range b {
		if c != '0' {
			return false
		}
	}
	return true
}

func skipDigits(b []byte, i int) int {
	for i < len(b) && isDigit(b[i]) {
		i++
	}
	return i
}

// small reads the commonest numbers in one loop: up to 15 characters of digits with perhaps a point, and no
// leading zero. The value is digits / 10^places. It is a shortcut to what parse gives.
func small(b []byte) (digits int64, places int, ok bool) {
	negative := b[0] == '-'
	if negative {
		b = b[1:]
	}
	if len(b) == 0 || len(b) > 15 || b[0] == '0' && len(b) > 1 && b[1] != '.' {
		return 0, 0, false
	}
	for i, c := range b {
		if isDigit(c) {
			digits = digits*10 + int64(c-'0')
		} else if c == '.' && places == 0 && i+1 < len(b) {
			places = len(b) - 1 - i
		} else {
			return 0, 0, false
		}
	}
	if negative {
		digits = -digits
	}
	return digits, places, true
}

const minus = "\u2212"

// spacer returns what b begins with, if that may stand between thousands in France or Switzerland. Codes and phone
// numbers hold plain spaces too, so one counts only beside the decimal comma.
func spacer(b []byte, point byte) string {
	for _, s := range []string{"\u00A0", "\u202F", "'", "\u2019", " "} {
		if bytes.HasPrefix(b, []byte(s)) && (s != " " || point == ',') {
			return s
		}
	}
	return ""
}

// parse reads b with point as the decimal mark, and the other of '.' and ',', or a space, between thousands. It
// refuses what only looks like a number and would be damaged as one: 00501, +4930123456, 12E3.
func (n *number) parse(b []byte, point byte) bool {
	*n = number{negative: b[0] == '-'}
	start := 0
	if b[0] == '-' || b[0] == '+' {
		start = 1
	} else if b[0] == minus[0] && bytes.HasPrefix(b, []byte(minus)) {
		start, n.negative = len(minus), true
	}
	i := skipDigits(b, start)
	digits := i - start
	if digits > 1 && b[start] == '0' || digits > 6 && b[0] == '+' && i == len(b) {
		return false
	}
	if digits >= 1 && digits <= 3 && b[start] != '0' && i+3 < len(b) && b[i] != point {
		separator := spacer(b[i:], point)
		if b[i] == '.' || b[i] == ',' {
			separator, n.traits = string(b[i:i+1]), grouped
		} else if b[0] == '+' {
			separator = ""
		}
		for next := i + len(separator); bytes.HasPrefix(b[i:], []byte(separator)) && skipDigits(b, next) == next+3; next = i + len(separator) {
			i, digits = next+3, digits+3
		}
	}
	n.whole = b[start:i]
	if i < len(b) && b[i] == point {
		end := skipDigits(b, i+1)
		n.fraction, i = b[i+1:end], end
		if len(n.fraction) == 0 {
			return false
		}
	}
	switch {
	case digits+len(n.fraction) == 0:
		return false
	case i < len(b):
		return n.parseExponent(b[i:])
	}
	if !isZeros(n.fraction) {
		n.traits |= fractional | decimals
	}
	if digits > 15 {
		n.traits |= long
		if _, err := strconv.ParseInt(string(n.appendWhole(nil)), 10, 64); err != nil {
			n.traits |= wide
		}
		if digits > 38 {
			n.traits |= vast
		}
	}
	return true
}

func (n *number) parseExponent(b []byte) bool {
	if len(b) < 2 || b[0]|0x20 != 'e' {
		return false
	}
	start := 1
	if b[1] == '-' || b[1] == '+' {
		start = 2
	} else if n.fraction == nil {
		return false
	}
	if start == len(b) || skipDigits(b, start) < len(b) {
		return false
	}
	n.exponent = b
	f := n.float()
	// R writes the id 100000 as 1e+05.
	if f != math.Trunc(f) {
		n.traits |= fractional | decimals
	} else if math.Abs(f) >= 1e15 {
		n.traits |= fractional
	}
	return !math.IsInf(f, 0)
}

// isRounded knows 1.23457E+11, which is what Excel saves of any integer with 12 digits or more.
func (n *number) isRounded() bool {
	return len(n.exponent) == 4 && len(n.fraction) <= 5 && n.exponent[0] == 'E' && n.exponent[1] == '+' && string(n.exponent[2:]) >= "11"
}

// appendWhole spells the integer part plainly.
func (n *number) appendWhole(to []byte) []byte {
	if n.negative {
		to = append(to, '-')
	}
	if len(n.whole) == 0 {
		return append(to, '0')
	}
	for _, c := range n.whole {
		if isDigit(c) {
			to = append(to, c)
		}
	}
	return to
}

// int is the value of a number that is neither fractional nor wide.
func (n *number) int() int64 {
	if n.exponent != nil {
		return int64(n.float())
	}
	value := accumulate(0, n.whole)
	if n.negative {
		return -value
	}
	return value
}

func accumulate(value int64, digits []byte) int64 {
	for _, c := range digits {
		if isDigit(c) {
			value = value*10 + int64(c-'0')
		}
	}
	return value
}

// float is the nearest DOUBLE.
func (n *number) float() float64 {
	if n.exponent == nil && len(n.whole)+len(n.fraction) <= 15 {
		// Both operands are exact, so the one rounding is the right one.
		f := float64(accumulate(accumulate(0, n.whole), n.fraction)) / math.Pow10(len(n.fraction))
		if n.negative {
			return -f
		}
		return f
	}
	var buffer [32]byte
	plain := append(append(append(n.appendWhole(buffer[:0]), '.'), n.fraction...), n.exponent...)
	f, _ := strconv.ParseFloat(string(plain), 64) // the only error is an overflow, which gives an infinity
	return f
}

// nonFinite reads the words for a DOUBLE that is no number.
func nonFinite(b []byte) (float64, bool) {
	sign := 1
	if b[0] == '-' {
		sign = -1
	}
	if b[0] == '-' || b[0] == '+' {
		b = b[1:]
	}
	switch {
	case len(b) != 3 && len(b) != 8:
	case bytes.EqualFold(b, []byte("inf")), bytes.EqualFold(b, []byte("infinity")):
		return math.Inf(sign), true
	case bytes.EqualFold(b, []byte("nan")):
		return math.NaN(), true
	}
	return 0, false
}

func parseBool(b []byte) (value, ok bool) {
	switch string(b) {
	case "true", "True", "TRUE":
		return true, true
	case "false", "False", "FALSE":
		return false, true
	}
	return false, false
}

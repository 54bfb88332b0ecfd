package reading

import (
	"bytes"
	"time"
	"unicode"
	"unicode/utf8"
)

// appendLower keeps bytes that are not UTF-8, which bytes.ToLower would make all alike.
func appendLower(dst, text []byte) []byte {
	for i := 0; i < len(text); {
		c := text[i]
		size := 1
		switch {
		case c-'A' < 26:
			dst = append(dst, c|0x20)
		case c < utf8.RuneSelf:
			dst = append(dst, c)
		default:
			var letter rune
			letter, size = utf8.DecodeRune(text[i:])
			if size == 1 {
				dst = append(dst, c)
			} else {
				dst = utf8.AppendRune(dst, unicode.ToLower(letter))
			}
		}
		i += size
	}
	return dst
}

func isDigit(c byte) bool { return c-'0' < 10 }

func leadingDigits(text []byte) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// appendNumber drops a whole number's plus sign, its leading zeros, and a fraction of nothing but zeros.
func appendNumber(dst, text []byte) []byte {
	sign := 0
	if len(text) > 0 && (text[0] == '+' || text[0] == '-') {
		sign = 1
	}
	end := sign + leadingDigits(text[sign:])
	digits := text[sign:end]
	fraction := text[end:]
	if len(digits) == 0 || len(fraction) > 0 && string(bytes.TrimRight(fraction, "0")) != "." {
		return append(dst, text...)
	}
	for len(digits) > 1 && digits[0] == '0' {
		digits = digits[1:]
	}
	if text[0] == '-' {
		dst = append(dst, '-')
	}
	return append(dst, digits...)
}

// appendUUID accepts what DuckDB's cast does: 32 hexadecimal digits with dashes anywhere, in braces or not.
func appendUUID(dst, text []byte) []byte {
	inner := text
	if len(text) > 2 && text[0] == '{' && text[len(text)-1] == '}' {
		inner = text[1 : len(text)-1]
	}
	var spelled [36]byte
	n := 0
	for _, c := range inner {
		if c == '-' {
			continue
		}
		if n == len(spelled) || !isDigit(c) && (c|0x20)-'a' >= 6 {
			return append(dst, text...)
		}
		if n == 8 || n == 13 || n == 18 || n == 23 {
			spelled[n] = '-'
			n++
		}
		spelled[n] = c | 0x20
		n++
	}
	if n < len(spelled) {
		return append(dst, text...)
	}
	return append(dst, spelled[:]...)
}

// A scanner steps through a date. Once it meets something unexpected it has failed for good.
type scanner struct {
	rest   []byte
	failed bool
}

// number reads all the digits that come next, of which there must be from least to most.
func (s *scanner) number(least, most int) (value int) {
	n := leadingDigits(s.rest)
	s.failed = s.failed || n < least || n > most
	for _, c := range s.rest[:n] {
		value = 10*value + int(c-'0')
	}
	s.rest = s.rest[n:]
	return value
}

// take reads the next byte if it is one of the given ones, and otherwise returns 0.
func (s *scanner) take(anyOf string) byte {
	for i := 0; i < len(anyOf) && len(s.rest) > 0; i++ {
		if s.rest[0] == anyOf[i] {
			s.rest = s.rest[1:]
			return anyOf[i]
		}
	}
	return 0
}

func (s *scanner) expect(anyOf string) {
	if s.take(anyOf) == 0 {
		s.failed = true
	}
}

// parseDate reads a date of the years 1000 to 2999, and gives microseconds since 1970.
func parseDate(text []byte, form Form) (micros int64, ok bool) {
	const separators = "-/."
	s := scanner{rest: text}
	var year, month, day int
	switch digits := leadingDigits(text); {
	case digits == 8 && len(text) == 8:
		n := s.number(8, 8)
		year = n / 10000
		month = n / 100 % 100
		day = n % 100
	case digits == 4:
		year = s.number(4, 4)
		s.expect(separators)
		month = s.number(1, 2)
		s.expect(separators)
		day = s.number(1, 2)
	case form == Date || form == Day:
		return 0, false
	default:
		day = s.number(1, 2)
		s.expect(separators)
		month = s.number(1, 2)
		s.expect(separators)
		year = s.number(4, 4)
		if form == MonthFirst {
			day, month = month, day
		}
	}
	micros = s.timeOfDay()
	if s.failed || len(s.rest) > 0 || year < 1000 || year > 2999 || month < 1 || month > 12 {
		return 0, false
	}
	if form == Day {
		micros = 0
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return midnight.UnixMicro() + micros, midnight.Day() == day
}

// timeOfDay reads " 12:30", or "T12:30:59.5Z" with any of its last two parts, if one comes next.
func (s *scanner) timeOfDay() (micros int64) {
	if s.take(" T") == 0 {
		return 0
	}
	hour := s.number(2, 2)
	s.expect(":")
	minute := s.number(2, 2)
	second := 0
	fraction := 0
	if s.take(":") != 0 {
		second = s.number(2, 2)
		if s.take(".") != 0 {
			places := leadingDigits(s.rest)
			fraction = s.number(1, 6)
			for ; places < 6; places++ {
				fraction *= 10
			}
		}
		s.take("Z")
	}
	s.failed = s.failed || hour > 23 || minute > 59 || second > 59
	return int64((hour*60+minute)*60+second)*1e6 + int64(fraction)
}

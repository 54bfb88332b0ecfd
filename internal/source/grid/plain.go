package grid

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Programs write nearly every number and date in one of three ways: 42, 1.25 and 2024-01-31. The functions here take
// such cells a word at a time. Each is a shortcut to what the general code gives, and stops at any other cell.

// plainDigits reads a cell of up to eight digits with no leading zero as one word, a digit in each byte and the last in
// the highest. A loop over digits would mispredict its end in most cells.
func plainDigits(data []byte, cell Span) (word uint64, ok bool) {
	length := cell.End - cell.Start
	if length-1 > 7 || int(cell.Start)+8 > len(data) {
		return 0, false
	}
	raw := binary.LittleEndian.Uint64(data[cell.Start:]) ^ 0x3030303030303030
	word = raw << ((64 - 8*length) & 63)
	return word, (word+0x7676767676767676|word)&0x8080808080808080 == 0 && (byte(raw) != 0 || length == 1)
}

// valueOfDigits joins neighbouring digits, then pairs, then fours.
func valueOfDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00FF00FF00FF00FF
	word = word * (100<<16 + 1) >> 16 & 0x0000FFFF0000FFFF
	return word * (10000<<32 + 1) >> 32
}

// A decimal is a number that plainDecimal has taken apart. The words are as plainDigits gives them.
type decimal struct {
	whole, fraction uint64
	places          uint32
	negative        bool
}

// plainDecimal reads up to eight digits before a point and up to seven after it, or the former alone.
func plainDecimal(data []byte, span Span) (d decimal, ok bool) {
	const ones, lows = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F
	if span.End < 8 || span.Start == span.End {
		return d, false
	}
	d.negative = data[span.Start] == '-'
	if d.negative {
		span.Start++
	}
	last := binary.LittleEndian.Uint64(data[span.End-8:])
	// The high bit of a byte of points is set where the cell's last eight bytes have a point.
	x := last ^ '.'*ones
	points := ^((x&lows + lows) | x | lows)
	if places := uint32(bits.LeadingZeros64(points)) / 8; places > 0 && places < min(8, span.End-span.Start) {
		shift := (64 - 8*places) & 63
		d.fraction, d.places = (last^'0'*ones)>>shift<<shift, places
		span.End -= places + 1
	}
	d.whole, ok = plainDigits(data, span)
	return d, ok && (d.fraction+0x76*ones|d.fraction)&^lows == 0
}

var powersOfTen = [8]uint64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}

// float divides one exact DOUBLE by another, so that the one rounding is the right one.
func (d decimal) float() float64 {
	scale := powersOfTen[d.places&7]
	digits := int64(valueOfDigits(d.whole)*scale + valueOfDigits(d.fraction))
	if d.negative {
		digits = -digits
	}
	return float64(digits) / float64(int64(scale))
}

// plainDate reads a cell such as 2024-01-31, in the years that every type of date and time can hold.
func plainDate(data []byte, span Span) (days int64, ok bool) {
	if span.End-span.Start != 10 {
		return 0, false
	}
	b := data[span.Start:][:10]
	head, tail := binary.LittleEndian.Uint64(b)^0x2D30302D30303030, uint64(binary.LittleEndian.Uint16(b[8:])^0x3030)
	if head&0xFF0000FF00000000 != 0 || ((head+0x7676767676767676)|head|(tail+0x7676)|tail)&0x8080808080808080 != 0 {
		return 0, false
	}
	pairs := head*10 + head>>8 // each byte now begins a number of two digits
	year := uint(byte(pairs))*100 + uint(byte(pairs>>16))
	month, day := uint(byte(pairs>>40)), int32(byte(tail))*10+int32(tail>>8)
	if year-firstNanoYear > lastNanoYear-firstNanoYear || month-1 >= 12 {
		return 0, false
	}
	at := (year-firstNanoYear)*12 + month - 1
	start, end := monthStarts[at], monthStarts[at+1]
	return int64(start + day - 1), day >= 1 && day <= end-start
}

// The years that a count of nanoseconds since 1970 reaches.
const firstNanoYear, lastNanoYear = 1678, 2261

// monthStarts has the days from 1970 to the first of each month of those years, and to the end of the last.
var monthStarts = func() (starts [(lastNanoYear-firstNanoYear+1)*12 + 1]int32) {
	for i := range starts {
		days, _ := (&moment{year: firstNanoYear + i/12, month: 1 + i%12, day: 1}).days(false)
		starts[i] = int32(days)
	}
	return starts
}()

// addPlain takes in the plain cells that cells begin with, if they are like the column's earlier ones. It returns how
// many there were, and how many of those were not missing.
func (t *Tally) addPlain(data []byte, cells []Cell) (n, values int) {
	// Once fractions have settled the decimal mark, one more tells nothing but its scale.
	fractions := t.refuted&asCommaNumber != 0 && t.point&decimals != 0
	dates := t.dates && !t.finite
	if !t.finite && !dates {
		return 0, 0
	}
	scales, quoted := t.pointScales, 0
	for ; n < len(cells); n++ {
		cell, ok := cells[n], false
		switch {
		case cell.Mark > Quoted || uint16(cell.Before)|cell.After != 0:
		case cell.Mark == Missing:
			t.blanks = true
			continue
		case dates:
			_, ok = plainDate(data, cell.Span)
		case fractions:
			var d decimal
			d, ok = plainDecimal(data, cell.Span)
			if ok {
				scales.add(int(d.places), data[cell.End-1])
			}
		default:
			_, ok = plainDigits(data, cell.Span)
		}
		if !ok {
			break
		}
		values, quoted = values+1, quoted+int(cell.Mark-Bare)
	}
	if values > 0 && !dates && !fractions {
		scales.all, t.commaScales.all = scales.all|1, t.commaScales.all|1
	}
	if values > 0 && dates {
		t.refuted |= ^asDate
	} else if values > 0 {
		t.refuted |= ^asNumber
	}
	t.values, t.typed, t.quoted, t.pointScales = t.values+int64(values), t.typed+int64(values), t.quoted+int64(quoted), scales
	return n, values
}

// putPlain converts cells from the i'th on, for as long as they are plain, and returns where it stopped.
func (c *Converter) putPlain(r *Rule, cells []Cell, i int) int {
	values, data, from := c.values, c.data, i
	switch {
	case r.seen != 0 && (r.Kind == Varchar || r.words != defaultLexicon): // any cell could be a word for NULL
	case r.Kind == Varchar:
		for i < len(cells) && cells[i].Mark != Missing {
			i++
		}
	case r.Kind == Bigint:
		for ; i < len(cells); i++ {
			word, ok := plainDigits(data, cells[i].Span)
			if !ok {
				break
			}
			binary.LittleEndian.PutUint64(values[i*8:], valueOfDigits(word))
		}
		if i > from {
			c.scales.add(0, 0)
		}
		if i < len(cells) && cells[i].Mark != Missing && r.point == '.' {
			return c.putDecimals(Bigint, cells, i)
		}
	case r.Kind == Double && r.point == '.':
		return c.putDecimals(Double, cells, i)
	case r.Kind == Date:
		for ; i < len(cells); i++ {
			days, ok := plainDate(data, cells[i].Span)
			if !ok {
				break
			}
			binary.LittleEndian.PutUint32(values[i*4:], uint32(days))
		}
	}
	return i
}

// putDecimals is putPlain for numbers that may have a sign or a point. Among integers those are -3 and 17.00.
func (c *Converter) putDecimals(kind Kind, cells []Cell, i int) int {
	values, data, scales := c.values, c.data, c.scales
	for ; i < len(cells); i++ {
		d, ok := plainDecimal(data, cells[i].Span)
		if !ok {
			break
		}
		var value uint64
		if kind == Double {
			value = math.Float64bits(d.float())
		} else if d.fraction != 0 || d.negative && d.whole == 0 {
			break
		} else if d.negative {
			value = -valueOfDigits(d.whole)
		} else {
			value = valueOfDigits(d.whole)
		}
		binary.LittleEndian.PutUint64(values[i*8:], value)
		scales.add(int(d.places), data[cells[i].End-1])
	}
	c.scales = scales
	return i
}

package bitcode

import "math/bits"

// A Rice quotient of escape or more is replaced by the value's length and
// bits, so that one outlier cannot take megabytes of unary.
const escape = 12

// Numbers appends values as their minimum and Rice codes of the differences
// from it. The reader must know how many there are.
func (w *Writer) Numbers(values []uint64) {
	if len(values) == 0 {
		return
	}
	least, most := values[0], values[0]
	for _, v := range values {
		least, most = min(least, v), max(most, v)
	}
	w.sized(least)
	if least == most {
		w.Bits(0, 1)
		return
	}
	k := riceParameter(values, least)
	w.Bits(uint64(k)<<1|1, 7)
	for _, v := range values {
		v -= least
		if q := v >> k; q < escape {
			if low := v & (1<<k - 1); k+escape <= 64 {
				w.Bits((low<<1|1)<<q, uint(q)+1+k)
			} else {
				w.Bits(1<<q, uint(q)+1)
				w.Bits(low, k)
			}
		} else {
			w.Bits(0, escape)
			w.sized(v)
		}
	}
}

func (w *Writer) sized(v uint64) {
	n := uint(bits.Len64(v))
	w.Bits(uint64(n), 7)
	w.Bits(v, n)
}

// riceParameter starts from the mean bit length, which unlike the mean value is not
// led astray by outliers, and moves on for as long as that shortens the code.
func riceParameter(values []uint64, least uint64) uint {
	lengths := 0
	for _, v := range values {
		lengths += bits.Len64(v - least)
	}
	k := uint(min(max(lengths/len(values)-1, 0), 62))
	for first := k; ; k++ {
		at, above := riceLengths(values, least, k)
		if above >= at {
			return k
		} else if k == 62 || k == first+3 {
			return k + 1
		}
	}
}

// riceLengths returns the bits that the values take with the parameters k and k+1.
func riceLengths(values []uint64, least uint64, k uint) (at, above uint) {
	for _, v := range values {
		q := uint((v - least) >> (k & 63))
		if q < escape {
			at, above = at+q+1+k, above+q/2+2+k
			continue
		}
		whole := uint(escape + 7 + bits.Len64(v-least))
		at += whole
		if q/2 < escape {
			whole = q/2 + 2 + k
		}
		above += whole
	}
	return at, above
}

// Numbers fills values with what Writer.Numbers wrote.
func (r *Reader) Numbers(values []uint64) {
	if len(values) == 0 {
		return
	}
	least := r.sized()
	if r.Bits(1) == 0 {
		for i := range values {
			values[i] = least
		}
		return
	}
	k := uint(r.Bits(6))
	for i := range values {
		word := r.peek()
		switch q := uint(bits.TrailingZeros64(word)); {
		case q < escape && q+1+k <= 57:
			r.pos += q + 1 + k
			values[i] = least + (uint64(q)<<k | word>>(q+1)&(1<<k-1))
		case q < escape:
			r.pos += q + 1
			values[i] = least + (uint64(q)<<k | r.Bits(k))
		default:
			r.pos += escape
			values[i] = least + r.sized()
		}
	}
}

func (r *Reader) sized() uint64 {
	n := uint(r.Bits(7))
	if n > 64 {
		r.bad = true
		return 0
	}
	return r.Bits(n)
}

// Wide appends a run of up to 128 values whose lengths vary too much for Numbers:
// the bits by which each falls short of 64, and then each without its leading one.
func (w *Writer) Wide(values []uint64) {
	var zeros [128]uint64
	for i, v := range values {
		zeros[i] = uint64(bits.LeadingZeros64(v))
	}
	w.Numbers(zeros[:len(values)])
	for i, v := range values {
		if v > 1 {
			w.Bits(v&^(1<<(63-zeros[i])), uint(63-zeros[i]))
		}
	}
}

// Wide fills values with what Writer.Wide wrote.
func (r *Reader) Wide(values []uint64) {
	r.Numbers(values)
	for i, zeros := range values {
		values[i], r.bad = 0, r.bad || zeros > 64
		if zeros < 64 {
			values[i] = 1<<(63-zeros) | r.Bits(uint(63-zeros))
		}
	}
}

package bitcode

import (
	"math"
	"math/bits"
)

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
			w.Bits(1<<q, uint(q)+1)
			w.Bits(v&(1<<k-1), k)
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

// riceParameter tries the few parameters around the mean bit length, which
// unlike the mean value is not led astray by outliers.
func riceParameter(values []uint64, least uint64) uint {
	lengths := 0
	for _, v := range values {
		lengths += bits.Len64(v - least)
	}
	mean := lengths / len(values)
	best, bestCost := 0, math.MaxInt
	for k := max(mean-1, 0); k <= min(mean+2, 63); k++ {
		cost := 0
		for _, v := range values {
			if q := (v - least) >> k; q < escape {
				cost += int(q) + 1 + k
			} else {
				cost += escape + 7 + bits.Len64(v-least)
			}
		}
		if cost < bestCost {
			best, bestCost = k, cost
		}
	}
	return uint(best)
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
		if q := uint(bits.TrailingZeros64(r.peek())); q < escape {
			r.pos += q + 1
			values[i] = least + (uint64(q)<<k | r.Bits(k))
		} else {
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

package column

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A wordBatch is the rows of a fixed-width vector, widened to 64 bits, for the vector kernels. Floats are the bits of
// doubles. A NULL has the word of some other row, and a vector of nothing but NULLs has no words.
type wordBatch struct {
	t      *Type
	words  []uint64
	nulls  []int32 // the rows, ascending
	lo, hi int64   // of words; not set for floats or an empty batch
}

// load reports false for a vector that the kernels cannot take, by its type or
// by the range of this batch.
func (h *Hasher) load(v *Vector) (w wordBatch, ok bool) {
	t := v.Type
	if t.Kind < Bool || t.Kind > Time || t.Width > 16 {
		return w, false
	}
	w = wordBatch{t: t, words: h.widen(v)}
	if w.words == nil {
		return w, false
	}
	if !v.allPresent() {
		h.fillNulls(&w, v)
	}
	if t.Kind == Float || len(w.words) == 0 {
		return w, true
	}
	w.lo, w.hi = canon.Best.Range(w.words)
	switch {
	case t.Kind == Bool:
		return w, w.lo >= 0 && w.hi <= 1
	case t.Kind == Decimal && t.Scale != 0:
		return w, w.lo > -canon.ShortDecimal && w.hi < canon.ShortDecimal && t.Scale > 0 && t.Scale <= canon.MaxExactScale
	case t.Kind == Instant:
		return w, t.Unit >= canon.Microsecond && canon.FitsMicroseconds(w.lo, t.Unit) && canon.FitsMicroseconds(w.hi, t.Unit)
	}
	return w, !t.Unsigned || w.lo >= 0
}

// fillNulls takes time for each NULL, and next to none for the other rows.
func (h *Hasher) fillNulls(w *wordBatch, v *Vector) {
	nulls := h.nulls[:0]
	v.EachInvalid(func(row int) { nulls = append(nulls, int32(row)) })
	h.nulls = nulls
	if len(nulls) == v.Len {
		w.words = w.words[:0]
		return
	}
	firstPresent := 0
	for firstPresent < len(nulls) && int(nulls[firstPresent]) == firstPresent {
		firstPresent++
	}
	words, filler := resize(&h.words, v.Len), w.words[firstPresent]
	copy(words, w.words)
	for _, row := range nulls {
		words[row] = filler
	}
	w.words, w.nulls = words, nulls
}

// dropNulls leaves the words of the other rows, in no order.
func (w *wordBatch) dropNulls() {
	words, n := w.words, len(w.words)
	for _, row := range slices.Backward(w.nulls) {
		n--
		words[row] = words[n]
	}
	w.words, w.nulls = words[:n], nil
}

// Integers returns the rows of a flat vector of integers as the bits of int64s. It reports false for any other vector,
// and for one with a NULL.
func (h *Hasher) Integers(v *Vector) (rows []uint64, ok bool) {
	if v.Type.Kind != Integer {
		return nil, false
	}
	w, ok := h.load(v)
	return w.words, ok && !w.hasNull()
}

func (w *wordBatch) hasNull() bool { return len(w.nulls) > 0 || len(w.words) == 0 }

// allPresent is a quick test that may miss when the vector's first or last byte
// of validity is shared with rows outside it.
func (v *Vector) allPresent() bool {
	if v.Validity == nil {
		return true
	}
	for _, b := range v.Validity[v.Offset/8 : (v.Offset+v.Len+7)/8] {
		if b != 0xFF {
			return false
		}
	}
	return true
}

// AllValid is a quick test that every row is Valid. It may say no when they are.
func (v *Vector) AllValid() bool {
	return v.Type.Kind != Null && v.Type.Kind < Struct && v.allPresent()
}

// EachInvalid visits the rows that are not Valid. It is quick where they are few.
func (v *Vector) EachInvalid(visit func(row int)) {
	if v.AllValid() {
		return
	}
	isFlat := v.Type.Kind != Null && v.Type.Kind < Struct
	for i := 0; i < v.Len; i++ {
		at := v.Offset + i
		if isFlat && at%64 == 0 && i+64 <= v.Len {
			for nulls := ^binary.LittleEndian.Uint64(v.Validity[at/8:]); nulls != 0; nulls &= nulls - 1 {
				visit(i + bits.TrailingZeros64(nulls))
			}
			i += 63
		} else if !v.Valid(i) {
			visit(i)
		}
	}
}

// AllNull reports whether the validity bits say that every row is NULL.
func (v *Vector) AllNull() bool {
	for i := 0; i < v.Len; i++ {
		at := v.Offset + i
		if at%64 == 0 && len(v.Validity) >= at/8+8 && binary.LittleEndian.Uint64(v.Validity[at/8:]) == 0 {
			i += 63
		} else if v.present(i) {
			return false
		}
	}
	return true
}

// widen returns nil for no rows, and for 128-bit values that do not fit.
func (h *Hasher) widen(v *Vector) []uint64 {
	t := v.Type
	switch {
	case v.Len == 0:
		return nil
	case t.Width == 8:
		return values[uint64](v)
	}
	dst := resize(&h.words, v.Len)
	switch {
	case t.Kind == Float:
		for i, f := range values[float32](v) {
			dst[i] = math.Float64bits(float64(f))
		}
	case t.Width == 16:
		for i, halves := range values[[2]int64](v) {
			if (halves[1] != halves[0]>>63 || t.Unsigned && halves[0] < 0) && v.present(i) {
				return nil
			}
			dst[i] = uint64(halves[0])
		}
	case t.Width == 4:
		extend[int32, uint32](dst, v)
	case t.Width == 2:
		extend[int16, uint16](dst, v)
	default:
		extend[int8, uint8](dst, v)
	}
	return dst
}

func extend[S int8 | int16 | int32, U uint8 | uint16 | uint32](dst []uint64, v *Vector) {
	if v.Type.Unsigned {
		canon.Widen(canon.Best, dst, values[U](v), 0)
	} else {
		canon.Widen(canon.Best, dst, values[S](v), 0)
	}
}

// hash fills dst with the hashes that are at most limit.
func (w wordBatch) hash(dst []uint64, limit uint64) []uint64 {
	switch t := w.t; {
	case t.Kind == Float:
		return canon.Best.Floats(dst, w.words, limit)
	case t.Kind == Decimal && t.Scale != 0:
		return canon.Best.Decimals(dst, w.words, t.Scale, limit)
	case t.Kind == Instant:
		return canon.Best.Words(dst, scale(dst, w.words, t.Unit/canon.Microsecond), canon.Instants, limit)
	case t.Kind == Time:
		return canon.Best.Words(dst, scale(dst, w.words, t.Unit), canon.Times, limit)
	case t.Kind == Bool:
		return canon.Best.Words(dst, w.words, canon.Booleans, limit)
	}
	return canon.Best.Words(dst, w.words, canon.Integers, limit)
}

func scale(dst, src []uint64, by int64) []uint64 {
	if by == 1 {
		return src
	}
	dst = dst[:len(src)]
	for i, w := range src {
		dst[i] = w * uint64(by)
	}
	return dst
}

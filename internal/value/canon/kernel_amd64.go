package canon

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

func detect() Kernel {
	switch x := cpu.X86; {
	case !x.HasAVX2 || !x.HasPOPCNT:
		return Plain
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		return AVX512
	}
	return AVX2
}

// The assembly takes a positive multiple of block values. It stores whole
// vectors, which stay inside dst because it never keeps more than it has read.
// start is XXH64's accumulator before the first word.

//go:noescape
func wordsAVX512(dst, src *uint64, n int, start, limit uint64) (kept int)

//go:noescape
func wordsAVX2(dst, src *uint64, n int, start, limit uint64) (kept int)

//go:noescape
func numbersAVX512(dst, src *uint64, n int, divisor float64, limit uint64) (done, kept int)

//go:noescape
func numbersAVX2(dst, src *uint64, n int, divisor float64, limit uint64) (done, kept int)

// textsAVX512 sets a bit in left, which has a byte for each block, for every string whose hash it may have got wrong.
//
//go:noescape
func textsAVX512(dst *uint64, src *View, n int, left *byte)

//go:noescape
func rangeAVX512(src *uint64, n int, lo, hi *[block]int64)

//go:noescape
func rangeAVX2(src *uint64, n int, lo, hi *[block]int64)

// packing holds, for each 4-bit mask, the VPERMD indices that move the chosen
// 64-bit lanes to the front. AVX2 has no compress instruction.
var packing = func() (table [16][8]uint32) {
	for mask := range table {
		to := 0
		for lane := range uint32(4) {
			if mask>>lane&1 != 0 {
				table[mask][to], table[mask][to+1] = 2*lane, 2*lane+1
				to += 2
			}
		}
	}
	return table
}()

var _ = &packing // read by the assembly

func (k Kernel) vectorWords(dst, src []uint64, seed, limit uint64) (done, kept int) {
	switch n := len(src) &^ (block - 1); {
	case n == 0 || k == Plain:
		return 0, 0
	case k == AVX512:
		return n, wordsAVX512(&dst[0], &src[0], n, seed+prime5+8, limit)
	default:
		return n, wordsAVX2(&dst[0], &src[0], n, seed+prime5+8, limit)
	}
}

func (k Kernel) vectorNumbers(dst, src []uint64, divisor float64, limit uint64) (done, kept int) {
	switch n := len(src) &^ (block - 1); {
	case n == 0 || k == Plain:
		return 0, 0
	case k == AVX512:
		return numbersAVX512(&dst[0], &src[0], n, divisor, limit)
	default:
		return numbersAVX2(&dst[0], &src[0], n, divisor, limit)
	}
}

// vectorTexts takes at most textsAtOnce strings. AVX2 cannot multiply 64-bit words, and would be slower than sumTexts.
func (k Kernel) vectorTexts(dst []uint64, src []View) (done int) {
	done = len(src) &^ (block - 1)
	if done == 0 || k != AVX512 {
		return 0
	}
	var left [textsAtOnce / 64]uint64
	textsAVX512(&dst[:done][0], &src[0], done, (*byte)(unsafe.Pointer(&left)))
	for at, word := range left {
		for ; word != 0; word &= word - 1 {
			i := 64*at + bits.TrailingZeros64(word)
			dst[i] = Text(src[i].Bytes())
		}
	}
	return done
}

func (k Kernel) vectorRange(src []uint64) (done int, lo, hi int64) {
	var los, his [block]int64
	switch done = len(src) &^ (block - 1); {
	case done == 0 || k == Plain:
		return 0, math.MaxInt64, math.MinInt64
	case k == AVX512:
		rangeAVX512(&src[0], done, &los, &his)
	default:
		rangeAVX2(&src[0], done, &los, &his)
	}
	return done, slices.Min(los[:]), slices.Max(his[:])
}

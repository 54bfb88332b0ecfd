package canon

import "math"

// The kernels hash a batch of fixed-width values and keep, in order, the hashes
// at or below a limit. dst must be as long as src, and may be src itself. Each
// returns the part of dst that it filled.

// A Kernel is one implementation of the batch functions. All give the same
// results; they differ in the instructions that they need.
type Kernel uint8

// The kernels, slowest first.
const (
	Plain Kernel = iota
	AVX2
	AVX512
)

// Best is the fastest kernel that this processor runs. Those before it run too.
var Best = detect()

func (k Kernel) String() string { return [...]string{"plain", "avx2", "avx512"}[k] }

// block is the number of values that a vector kernel takes at a time.
const block = 8

// Words hashes each word under the domain's seed.
func (k Kernel) Words(dst, src []uint64, domain Domain, limit uint64) []uint64 {
	dst = dst[:len(src)]
	done, kept := k.vectorWords(dst, src, domain, limit)
	for _, w := range src[done:] {
		kept = keep(dst, kept, Word(domain, w), limit)
	}
	return dst[:kept]
}

// Floats hashes doubles, given as their bits.
func (k Kernel) Floats(dst, src []uint64, limit uint64) []uint64 {
	return k.numbers(dst, src, 0, limit)
}

// Decimals hashes int64 values divided by 10^scale. They must be smaller in
// magnitude than ShortDecimal, and scale at most MaxExactScale.
func (k Kernel) Decimals(dst, src []uint64, scale int, limit uint64) []uint64 {
	return k.numbers(dst, src, math.Pow10(scale), limit)
}

// numbers reads src as doubles when divisor is 0, and else as integers to
// divide. The vector code stops before a block that holds a NaN or a magnitude
// of 2^51 or more, which is then done here.
func (k Kernel) numbers(dst, src []uint64, divisor float64, limit uint64) []uint64 {
	dst = dst[:len(src)]
	kept := 0
	for len(src) > 0 {
		done, n := k.vectorNumbers(dst[kept:], src, divisor, limit)
		src, kept = src[done:], kept+n
		rest := len(src)
		if k != Plain {
			rest = min(rest, block)
		}
		for _, w := range src[:rest] {
			f := math.Float64frombits(w)
			if divisor != 0 {
				f = float64(int64(w)) / divisor
			}
			kept = keep(dst, kept, Float(f), limit)
		}
		src = src[rest:]
	}
	return dst[:kept]
}

// Range returns the least and greatest of the words, read as int64. src must
// not be empty.
func (k Kernel) Range(src []uint64) (lo, hi int64) {
	done, lo, hi := k.vectorRange(src)
	for _, w := range src[done:] {
		lo, hi = min(lo, int64(w)), max(hi, int64(w))
	}
	return lo, hi
}

// keep branches, and so does the assembly, because the limit nearly always keeps
// all or almost none. A store whose address waits for a hash would hold up the
// next load on processors that do not speculate past stores.
func keep(dst []uint64, kept int, hash, limit uint64) int {
	if hash <= limit {
		dst[kept] = hash
		kept++
	}
	return kept
}

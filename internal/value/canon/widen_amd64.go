package canon

import "unsafe"

// widenAVX512 reads numbers of so many bytes, which are signed if the width is negative.
//
//go:noescape
func widenAVX512(dst *uint64, src unsafe.Pointer, n int, width int, base uint64)

//go:noescape
func narrowAVX512(dst unsafe.Pointer, src *uint64, n int, width int, base uint64)

func (k Kernel) vectorWiden(dst []uint64, src unsafe.Pointer, width uintptr, isSigned bool, base uint64) (done int) {
	done = len(dst) &^ (block - 1)
	switch {
	case done == 0 || k != AVX512:
		return 0
	case isSigned:
		widenAVX512(&dst[0], src, done, -int(width), base)
	default:
		widenAVX512(&dst[0], src, done, int(width), base)
	}
	return done
}

func (k Kernel) vectorNarrow(dst unsafe.Pointer, width uintptr, src []uint64, base uint64) (done int) {
	done = len(src) &^ (block - 1)
	if done == 0 || k != AVX512 {
		return 0
	}
	narrowAVX512(dst, &src[0], done, int(width), base)
	return done
}

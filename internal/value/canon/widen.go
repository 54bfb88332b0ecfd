package canon

import "unsafe"

// A Short is an integer that is narrower than a word.
type Short interface {
	int8 | int16 | int32 | uint8 | uint16 | uint32
}

// Widen puts in dst the sum of base and each number of src.
func Widen[T Short](k Kernel, dst []uint64, src []T, base uint64) {
	dst = dst[:len(src)]
	isSigned := ^T(0) < 0
	done := k.vectorWiden(dst, unsafe.Pointer(unsafe.SliceData(src)), unsafe.Sizeof(T(0)), isSigned, base)
	for dst, src = dst[done:], src[done:]; len(src) >= 4 && len(dst) >= 4; dst, src = dst[4:], src[4:] {
		dst[0], dst[1], dst[2], dst[3] = base+uint64(src[0]), base+uint64(src[1]), base+uint64(src[2]), base+uint64(src[3])
	}
	for i, n := range src {
		dst[i] = base + uint64(n)
	}
}

// Narrow puts in dst the lowest bits of each word of src less base.
func Narrow[T Short](k Kernel, dst []T, src []uint64, base uint64) {
	dst = dst[:len(src)]
	for i := k.vectorNarrow(unsafe.Pointer(unsafe.SliceData(dst)), unsafe.Sizeof(T(0)), src, base); i < len(src); i++ {
		dst[i] = T(src[i] - base)
	}
}

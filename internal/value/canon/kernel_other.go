//go:build !amd64

package canon

import (
	"math"
	"unsafe"
)

func detect() Kernel { return Plain }

func (Kernel) vectorWords(_, _ []uint64, _, _ uint64) (done, kept int) { return 0, 0 }

func (Kernel) vectorNumbers(_, _ []uint64, _ float64, _ uint64) (done, kept int) { return 0, 0 }

func (Kernel) vectorTexts([]uint64, []View) (done int) { return 0 }

func (Kernel) vectorRange([]uint64) (done int, lo, hi int64) {
	return 0, math.MaxInt64, math.MinInt64
}

func (Kernel) vectorWiden([]uint64, unsafe.Pointer, uintptr, bool, uint64) (done int) { return 0 }

func (Kernel) vectorNarrow(unsafe.Pointer, uintptr, []uint64, uint64) (done int) { return 0 }

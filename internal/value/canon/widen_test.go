package canon

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func checkWidths[T Short](t *testing.T, k Kernel) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 3*block + 2 {
		base := r.Uint64()
		short, want := make([]T, n), make([]uint64, n+1)
		for i := range short {
			short[i] = T(r.Uint64())
			want[i] = base + uint64(short[i])
		}
		wide, narrow := make([]uint64, n+1), make([]T, n+1)
		Widen(k, wide, short, base)
		Narrow(k, narrow, want[:n], base)
		if !slices.Equal(wide, want) || !slices.Equal(narrow, append(short, 0)) {
			t.Errorf("%v, %d of %T: got %v and %v, want %v and %v", k, n, T(0), wide, narrow, want, short)
		}
	}
}

func TestWideningAndNarrowingMatchConversions(t *testing.T) {
	for k := range Best + 1 {
		for _, check := range []func(*testing.T, Kernel){
			checkWidths[int8], checkWidths[int16], checkWidths[int32], checkWidths[uint8], checkWidths[uint16], checkWidths[uint32],
		} {
			check(t, k)
		}
	}
}

package catalog

import "testing"

func TestHasAllSeesEveryGap(t *testing.T) {
	for gap := int64(-64); gap < 128; gap++ {
		b := Bitmap{First: -1, Words: []uint64{1<<64 - 1, 1<<64 - 1, 1<<64 - 1}}
		b.Words[gap>>6+1] &^= 1 << (gap & 63)
		for lo := int64(-64); lo < 128; lo++ {
			for hi := lo; hi < 128; hi++ {
				if b.hasAll(lo, hi) != (gap < lo || gap > hi) {
					t.Fatalf("wrong from %d to %d, with %d missing", lo, hi, gap)
				}
			}
		}
	}
}

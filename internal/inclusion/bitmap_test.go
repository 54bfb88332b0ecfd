package inclusion

import "testing"

func TestHasAllSeesEveryGap(t *testing.T) {
	for gap := int64(-64); gap < 128; gap++ {
		b := bitmap{first: -1, words: []uint64{1<<64 - 1, 1<<64 - 1, 1<<64 - 1}}
		b.words[gap>>6+1] &^= 1 << (gap & 63)
		for lo := int64(-64); lo < 128; lo++ {
			for hi := lo; hi < 128; hi++ {
				if b.hasAll(lo, hi) != (gap < lo || gap > hi) {
					t.Fatalf("wrong from %d to %d, with %d missing", lo, hi, gap)
				}
			}
		}
	}
}

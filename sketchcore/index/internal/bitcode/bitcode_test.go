package bitcode

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		universe := rapid.Uint32Range(1, math.MaxInt32).Draw(t, "universe")
		ids := slices.Compact(slices.Sorted(slices.Values(rapid.SliceOf(rapid.Uint32Max(universe-1)).Draw(t, "ids"))))
		numbers, gamma := rapid.SliceOf(rapid.Uint64()).Draw(t, "numbers"), rapid.Uint64Range(1, 1<<56).Draw(t, "gamma")
		var w Writer
		w.List(ids, universe)
		w.Numbers(numbers)
		w.Gamma(gamma)
		r, gotIDs, gotNumbers := NewReader(w.Bytes()), make([]uint32, len(ids)), make([]uint64, len(numbers))
		r.List(gotIDs, universe)
		r.Numbers(gotNumbers)
		if r.Gamma() != gamma || !slices.Equal(gotIDs, ids) || !slices.Equal(gotNumbers, numbers) || r.Failed() {
			t.Fatal(gotIDs, gotNumbers)
		}
		r.Bits(8)
		if !r.Failed() {
			t.Fatal("read past the end")
		}
	})
}

func TestAnyBytesGiveAValidList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ids := make([]uint32, rapid.IntRange(1, 50).Draw(t, "length"))
		universe := rapid.Uint32Range(uint32(len(ids)), 1000).Draw(t, "universe")
		NewReader(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")).List(ids, universe)
		if !slices.IsSorted(ids) || ids[len(ids)-1] >= universe || len(slices.Compact(slices.Clone(ids))) != len(ids) {
			t.Fatal(ids)
		}
	})
}

func TestSpelling(t *testing.T) {
	var w Writer
	w.Gamma(5)                   // 001, then 1 and 0
	w.Numbers([]uint64{2, 2, 2}) // a minimum of 2 bits: 0100000, then 01; all alike: 0
	w.List([]uint32{0, 1, 2}, 3) // nothing
	w.List([]uint32{5}, 8)       // 5 of 8, rotated by 0: 101
	if got, want := w.Bytes(), []byte{0b010_01_100, 0b1_0_10_0000, 0b10}; !bytes.Equal(got, want) {
		t.Errorf("got %08b, want %08b", got, want)
	}
}

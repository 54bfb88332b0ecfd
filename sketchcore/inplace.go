package sketchcore

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

func init() {
	inplace.Hashes = func(sketch interface{ Hashes() []uint64 }) []uint64 { return sketch.(*Sketch).hashes }
	inplace.AppendSketch = func(dst []byte, k int, plan interface{ ID() uint64 }, hashes []uint64) []byte {
		s := sketchInPlace(k, plan.(*Plan), hashes)
		return s.appendTo(dst)
	}
}

// sketchInPlace returns what a Builder would for some distinct hashes, in their own memory.
func sketchInPlace(k int, plan *Plan, hashes []uint64) Sketch {
	slices.Sort(hashes)
	switch {
	case len(hashes) == 0:
		return Sketch{}
	case plan == nil && len(hashes) > k:
		return Sketch{k: k, dropped: everything - (hashes[k] - 1), hashes: hashes[:k]}
	case plan == nil:
		return Sketch{k: k, hashes: hashes}
	}
	s := Sketch{plan: plan.id, dropped: everything - plan.limit, hashes: hashes[:0]}
	for _, h := range hashes {
		if bit, ok := plan.bits[h]; ok {
			s.buffer = withBit(s.buffer, bit)
		} else {
			s.hashes = append(s.hashes, h)
		}
	}
	s.hashes = hashset.Below(s.hashes, plan.limit)
	return s
}

package sketchcore

import (
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// The range of k, the number of hashes that a sketch keeps.
const (
	DefaultK = 4096
	MinK     = 2
	MaxK     = 1 << 26
)

// A Builder gathers the elements of one set. Its memory grows with the
// number of hashes that it keeps, not with k.
//
// The zero Builder takes its k or plan from the first sketch merged into it, or
// else has DefaultK.
type Builder struct {
	sample hashset.Bottom
	buffer []byte
	planID uint64
	plan   *Plan // nil when planID came from a merged sketch
	k      int32
	used   bool // the set is not empty, though perhaps nothing was kept
}

// NewBuilder starts a KMV sketch, which keeps the k smallest hashes and so is
// exact for up to k elements.
func NewBuilder(k int) (*Builder, error) {
	if k < MinK || k > MaxK {
		return nil, fmt.Errorf("k must be from %d to %d, not %d", MinK, MaxK, k)
	}
	return &Builder{k: int32(k)}, nil
}

// NewBuilder starts a sketch with the plan's limit and buffer.
func (p *Plan) NewBuilder() *Builder {
	b := &Builder{plan: p, planID: p.id}
	b.sample.Lower(p.limit)
	return b
}

// Limit is the largest hash that can still change the sketch. A caller may skip
// larger ones, which is most of them in a large set.
func (b *Builder) Limit() uint64 {
	if !b.used || b.plan != nil && len(b.plan.buffer) > 0 {
		return everything
	}
	return b.sample.Limit()
}

// Add adds elements. Repeats change nothing. It panics on a Builder that knows
// its plan only from merged sketches, which do not carry the buffer's elements.
func (b *Builder) Add(hashes ...uint64) {
	if len(hashes) == 0 {
		return
	}
	b.used = true
	switch {
	case b.planID == 0 && b.k == 0:
		b.k = DefaultK
	case b.planID != 0 && b.plan == nil:
		panic("sketchcore: Add after merging a plan's sketch needs a Builder from Plan.NewBuilder")
	case b.plan != nil && len(b.plan.buffer) > 0:
		for i, h := range hashes {
			if bit, ok := b.plan.bits[h]; ok {
				b.buffer = withBit(b.buffer, bit)
			} else {
				b.sample.Add(hashes[i:i+1], 0)
			}
		}
		return
	}
	b.sample.Add(hashes, int(b.k))
}

// grown pads a bitmap with zeros until it has at least size bytes.
func grown(bitmap []byte, size int) []byte {
	return append(bitmap, make([]byte, max(0, size-len(bitmap)))...)
}

func withBit(bitmap []byte, bit uint32) []byte {
	if int(bit/8) >= len(bitmap) {
		bitmap = grown(bitmap, int(bit/8)+1)
	}
	bitmap[bit/8] |= 1 << (bit % 8)
	return bitmap
}

// Merge adds the set that s stands for.
func (b *Builder) Merge(s *Sketch) error {
	if s.isEmpty() {
		return nil
	}
	if b.k == 0 && b.planID == 0 {
		b.k, b.planID = int32(s.k), s.plan
	}
	if err := samePlan(b.planID, s.plan); err != nil {
		return err
	}
	b.used, b.k = true, min(b.k, int32(s.k))
	b.buffer = grown(b.buffer, len(s.buffer))
	for i, bits := range s.buffer {
		b.buffer[i] |= bits
	}
	b.sample.Lower(s.Limit())
	b.sample.Add(hashset.Below(s.hashes, b.sample.Limit()), int(b.k))
	return nil
}

// Sketch returns the sketch of everything added so far. It only reads the
// Builder, which stays usable.
func (b *Builder) Sketch() *Sketch {
	if !b.used {
		return &Sketch{}
	}
	hashes, limit := b.sample.Sorted(int(b.k))
	return &Sketch{k: int(b.k), plan: b.planID, dropped: everything - limit, hashes: hashes, buffer: slices.Clone(b.buffer)}
}

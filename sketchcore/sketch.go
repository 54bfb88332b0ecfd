package sketchcore

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// everything is the limit of a sketch that has dropped nothing.
const everything = math.MaxUint64

// ErrIncompatible is the cause of the error for sketches that were not built
// with the same plan, and so cannot be compared or merged.
var ErrIncompatible = errors.New("incompatible sketches")

// A Sketch is an immutable sample of a set, safe for concurrent use.
//
// The empty set has one sketch whatever it was built with, so it can meet any
// other. The zero Sketch is that one.
type Sketch struct {
	k       int      // the most hashes kept; 0 with a plan, and for the empty set
	plan    uint64   // the plan's ID, or 0
	dropped uint64   // everything - limit, so that the zero value is exact
	hashes  []uint64 // ascending: every element at or below the limit, outside the buffer
	buffer  []byte   // bit i says that the set has the plan's i'th buffer element; no trailing zero byte
}

// K is the most hashes that the sketch keeps. It is 0 for a sketch built with a
// plan, and for the empty set.
func (s *Sketch) K() int { return s.k }

// PlanID is the ID of the plan that the sketch was built with, or 0.
func (s *Sketch) PlanID() uint64 { return s.plan }

// Limit is the largest hash that the sketch would keep.
func (s *Sketch) Limit() uint64 { return everything - s.dropped }

// Tau is the share of all hashes that lie at or below the limit: the chance
// that an element outside the buffer is sampled.
func (s *Sketch) Tau() float64 { return tau(s.Limit()) }

func tau(limit uint64) float64 { return (float64(limit) + 1) / (1 << 64) }

// Hashes returns a copy of the sampled elements, ascending. The elements in a
// plan's buffer are not among them.
func (s *Sketch) Hashes() []uint64 { return slices.Clone(s.hashes) }

// Buffered is the number of the plan's buffer elements that the set has.
func (s *Sketch) Buffered() int { return sharedBits(s.buffer, s.buffer) }

// IsExact reports whether the sketch holds every element of its set.
func (s *Sketch) IsExact() bool { return s.dropped == 0 }

// Cardinality estimates the size of the set, without bias. It is the true size
// when the sketch is exact.
func (s *Sketch) Cardinality() float64 { return float64(s.Buffered()) + s.unbuffered() }

func (s *Sketch) unbuffered() float64 {
	n := float64(len(s.hashes)) / s.Tau()
	if s.k > 0 && !s.IsExact() {
		return max(n, float64(s.k+1))
	}
	return n
}

func (s *Sketch) isEmpty() bool { return s.k == 0 && s.plan == 0 }

// Merge returns the sketch of the union of the sets. Where their k differs, the
// result has the smallest.
func Merge(sketches ...*Sketch) (*Sketch, error) {
	var b Builder
	for _, s := range sketches {
		if err := b.Merge(s); err != nil {
			return nil, err
		}
	}
	return b.Sketch(), nil
}

func samePlan(a, b uint64) error {
	switch {
	case a == b:
		return nil
	case a == 0 || b == 0:
		return fmt.Errorf("%w: one was built with k and the other with plan %016x", ErrIncompatible, a|b)
	}
	return fmt.Errorf("%w: they were built with different plans, %016x and %016x", ErrIncompatible, a, b)
}

func sharedBits(a, b []byte) int {
	n := 0
	for i := range min(len(a), len(b)) {
		n += bits.OnesCount8(a[i] & b[i])
	}
	return n
}

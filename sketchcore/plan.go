package sketchcore

import (
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// maxBuffer bounds the number of elements in a plan's buffer.
const maxBuffer = 1 << 20

// A Plan is what the sketches of one collection share: a limit on the hashes
// that they keep (G-KMV), and a buffer of frequent elements that each records
// exactly, in a bitmap (GB-KMV). It is immutable.
type Plan struct {
	id     uint64
	limit  uint64
	buffer []uint64
	bits   map[uint64]uint32 // an element's place in buffer
}

// NewPlan makes a plan from its parts. A [Planner] chooses them from data.
func NewPlan(buffer []uint64, limit uint64) (*Plan, error) {
	if len(buffer) > maxBuffer {
		return nil, fmt.Errorf("a buffer holds at most %d elements, not %d", maxBuffer, len(buffer))
	}
	p := &Plan{id: canon.Word(0, limit), limit: limit, buffer: slices.Clone(buffer), bits: make(map[uint64]uint32, len(buffer))}
	for i, h := range buffer {
		if _, repeated := p.bits[h]; repeated {
			return nil, fmt.Errorf("element %016x is in the buffer twice", h)
		}
		p.bits[h] = uint32(i)
		p.id = canon.Word(p.id, h)
	}
	p.id = max(p.id, 1)
	return p, nil
}

// ID is a hash of the plan's content, never 0. Its sketches carry it.
func (p *Plan) ID() uint64 { return p.id }

// Limit is the largest hash that the plan's sketches keep outside the buffer.
func (p *Plan) Limit() uint64 { return p.limit }

// Tau is the share of all hashes that lie at or below the limit.
func (p *Plan) Tau() float64 { return tau(p.limit) }

// Buffer returns a copy of the frequent elements.
func (p *Plan) Buffer() []uint64 { return slices.Clone(p.buffer) }

// BufferSize is the paper's cost model: the number of buffer elements, a
// multiple of 8, that minimises the variance of a containment estimate between
// two records of the collection. frequencies gives, in descending order, the
// number of records that have each element.
//
// With r elements buffered, two records of sizes x and y share about x·y·F of
// the rest, where F sums those elements' squared shares of the data. The
// estimator's variance is that overlap times 1/tau - 1, and tau is what the
// budget leaves, after r bits a record, over what remains to be sampled. The
// record sizes scale every r alike, and so drop out. The frequencies are used as
// counted, where the paper fits a power law to them.
func BufferSize(frequencies []int64, records, budgetBytes int64) int {
	var rest, squares float64
	for _, f := range frequencies {
		rest, squares = rest+float64(f), squares+float64(float64(f)*float64(f))
	}
	best, least := 0, 0.0
	for r := 0; r <= maxBuffer; r += 8 {
		room := (float64(budgetBytes) - float64(records)*float64(r)/8) / bytesPerElement
		if room <= 0 {
			break
		}
		if variance := max(0, squares) * max(0, rest/room-1); r == 0 || variance < least {
			best, least = min(r, len(frequencies)), variance
		}
		if r >= len(frequencies) || least == 0 {
			break
		}
		for _, f := range frequencies[r:min(r+8, len(frequencies))] {
			rest, squares = rest-float64(f), squares-float64(float64(f)*float64(f))
		}
	}
	return best
}

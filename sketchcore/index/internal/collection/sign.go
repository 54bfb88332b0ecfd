package collection

import (
	"context"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A Signature is one that a record brings from a base index. It stands for the
// elements that the base did not keep, which no list has.
type Signature struct {
	Length uint32 // in bytes, before any cut; 0 if the base kept all of the record
	Stored []byte
}

func (c *Collection) signatureLengths(s format.Signing, residuals []uint32) []uint32 {
	lengths := make([]uint32, len(residuals))
	for id, residual := range residuals {
		lengths[id] = s.NewLength(residual)
		if c.Signed != nil && c.Signed[id].Length > 0 {
			lengths[id] = c.Signed[id].Length
		}
	}
	return lengths
}

// Sign completes a draft with its signatures, if it still lacks them.
func (c *Collection) Sign(ctx context.Context, d *Draft) error {
	lengths := d.signatures
	if lengths == nil {
		return nil
	}
	d.signatures = nil
	starts := make([]int64, len(lengths)+1)
	for id, length := range lengths {
		starts[id+1] = starts[id] + d.Stored(length)
	}
	// Each thread sets bits in a copy of its own, if that takes little memory.
	signer := *c
	signer.Threads = int(max(1, min(int64(c.Threads), 128<<20/(1+d.SignatureBytes))))
	copies := make([][]byte, signer.Threads)
	for worker := range copies {
		copies[worker] = make([]byte, d.SignatureBytes)
	}
	all := copies[0]
	for id, inherited := range c.Signed {
		copy(all[starts[id]:starts[id+1]], inherited.Stored)
	}
	err := signer.Walk(ctx, func(span Span) error {
		own := copies[span.Worker]
		return span.Each(d.Width, func(fingerprint uint64, ids []uint32) {
			point := format.SignaturePoint(fingerprint)
			if d.Sampled(fingerprint) == 1 || point > d.LastPoint() {
				return
			}
			for _, id := range ids[len(c.Within(ids, d.Reach(fingerprint, ids))):] {
				if length := lengths[id]; length > 0 {
					bit := format.SignatureBit(point, length)
					own[starts[id]+int64(bit/8)] |= 1 << (bit % 8)
				}
			}
		})
	})
	if err != nil {
		return err
	}
	for _, other := range copies[1:] {
		for i, bits := range other {
			all[i] |= bits
		}
	}
	return d.AddSignatures(all)
}

package collection

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A ReachFunc chooses the reach of an element, given its records.
type ReachFunc func(fingerprint uint64, ids []uint32) uint8

// NoBuffer is the ReachFunc of a plan with an empty buffer.
func NoBuffer(uint64, []uint32) uint8 { return 0 }

// Encode writes the collection under p. The caller frees the draft's tape.
func (c *Collection) Encode(ctx context.Context, p format.Plan, reach ReachFunc, ceiling int64) (*format.Draft, error) {
	m := format.Manifest{Plan: p, KeyType: c.Keys.Type, Budget: c.Budget, Tiers: slices.Clone(c.Tiers)}
	d, elements := format.NewDraft(m, c.Store.NewTape(), ceiling)
	d.Digest = sketchcore.HashTuple(uint64(p.Layout), uint64(p.Width), p.Limit)
	for _, floor := range p.Floors {
		d.Digest = sketchcore.HashTuple(d.Digest, uint64(floor))
	}
	for _, e := range p.Heavy {
		d.Digest = sketchcore.HashTuple(d.Digest, e.Hash, uint64(e.Extra))
	}
	residuals, complete := slices.Clone(c.Sizes), p.Complete()
	err := c.Each(ctx, p.Width, func(fingerprint uint64, ids []uint32) error {
		e := format.Entry{Fingerprint: fingerprint, Reach: reach(fingerprint, ids)}
		if p.Cover(fingerprint, e.Reach) == 0 || e.Reach == 0 && len(ids) == 0 {
			return nil
		}
		if e.Reach > 0 {
			d.Digest = sketchcore.HashTuple(d.Digest, fingerprint, uint64(e.Reach))
		}
		n := len(ids)
		if !complete {
			n, _ = slices.BinarySearch(ids, d.Universe(&e))
			for _, id := range ids[:n] {
				residuals[id] -= min(1, residuals[id])
			}
		}
		d.Kept, d.Buffered, d.Postings = d.Kept+1, d.Buffered+int64(min(1, e.Reach)), d.Postings+int64(n)
		return elements.Add(e, ids[:n])
	})
	if err != nil {
		return nil, err
	}
	if err := elements.Finish(); err != nil {
		return nil, err
	}
	if complete {
		clear(residuals)
	}
	return d, d.AddRecords(&c.Keys, c.Sizes, residuals)
}

package index

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// The paper charges nothing for storing which elements are in the buffer. This many
// fit in the 16 KiB that a file has beyond its budget, and the budget pays for the
// rest. Only a collection of a few long records has a larger buffer.
const freeBuffer = 2048

// planPaper is the paper's Algorithm 1: the r most frequent elements make the
// buffer, and tau is the largest that the rest of the budget pays for.
func (c *job) planPaper(ctx context.Context, p format.Plan, buffer *int) (format.Plan, collection.ReachFunc, error) {
	type element struct{ fingerprint, records uint32 }
	spans := make([][]element, c.Lists.Spans())
	err := c.Walk(ctx, func(span collection.Span) error {
		return span.Each(format.PaperWidth, func(fingerprint uint64, ids []uint32) {
			spans[span.Number] = append(spans[span.Number], element{uint32(fingerprint), uint32(len(ids))})
		})
	})
	if err != nil {
		return p, nil, err
	}
	elements := slices.Concat(spans...)
	budget, records := c.Budget.Bytes(c.Elements()), int64(len(c.Sizes))
	reaches := map[uint64]uint8{}
	if c.inherited != nil {
		reaches = c.inherited.reaches
	} else {
		frequent := slices.Clone(elements)
		slices.SortStableFunc(frequent, func(a, b element) int { return cmp.Compare(b.records, a.records) })
		if buffer == nil {
			frequencies := make([]int64, len(frequent))
			for i, e := range frequent {
				frequencies[i] = int64(e.records)
			}
			buffer = new(sketchcore.BufferSize(frequencies, records, budget))
			if *buffer > freeBuffer {
				*buffer = max(freeBuffer, sketchcore.BufferSize(frequencies, records+format.PaperWidth, budget))
			}
		}
		for _, e := range frequent[:min(*buffer, len(frequent))] {
			reaches[uint64(e.fingerprint)] = uint8(len(p.Floors))
		}
	}
	left := budget - (int64(len(reaches))*records+7)/8 - 4*int64(max(0, len(reaches)-freeBuffer))
	if left < 0 {
		return p, nil, c.tooSmall(budget-left, fmt.Sprintf("their bitmaps of %d bits", len(reaches)))
	}
	for _, e := range elements {
		if reaches[uint64(e.fingerprint)] == 0 {
			left -= 4 * int64(e.records)
			if left < 0 {
				p.Limit = min(p.Limit, uint64(max(e.fingerprint, 1)-1))
				break
			}
		}
	}
	return p, func(fingerprint uint64, _ []uint32) uint8 { return reaches[fingerprint] }, nil
}

func (c *job) buildPaper(ctx context.Context, o *Options, limit int64) (*draft, error) {
	p := c.completePlan(format.PaperWidth)
	p.Layout = format.Paper
	if c.inherited != nil {
		p = c.inherited.Plan
	}
	if limit == format.NoCeiling && c.inherited != nil {
		return c.buildInherited(ctx, limit)
	}
	p, reach, err := c.planPaper(ctx, p, o.Buffer)
	if err != nil {
		return nil, err
	}
	// Keys and sizes seldom outgrow their allowance, but then tau gives way.
	return c.fit(ctx, limit, 1, 1, func(share float64) (format.Plan, collection.ReachFunc) {
		lower := p
		lower.SetTau(share * p.Tau())
		return lower, reach
	})
}

package collection

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A Span is one of the parts into which a pass over the elements is cut. The parts
// depend on the data alone, so results that are kept by Number and then put together
// in order are the same for any number of threads.
type Span struct {
	Number int // below Lists.Spans()
	Worker int // the thread that has it, below Threads

	of     *Collection
	cursor *spill.Cursor
}

// Walk calls do for every span, on all threads.
func (c *Collection) Walk(ctx context.Context, do func(Span) error) error {
	cursors := make(parallel.Scratch[spill.Cursor], c.Threads)
	return parallel.For(ctx, c.Lists.Spans(), c.Threads, func(worker, span int) error {
		return do(Span{span, worker, c, cursors.Of(worker)})
	})
}

// Each visits the span's lists in order of fingerprint. An inherited buffer element
// comes even if no record has it, since it stays part of the plan.
func (s Span) Each(width uint, visit func(fingerprint uint64, ids []uint32)) error {
	c := s.of
	if width != c.PlannedWidth {
		return c.Lists.Each(s.cursor, s.Number, width, visit)
	}
	first, last := c.Lists.Range(s.Number)
	from, _ := slices.BinarySearch(c.Planned, first>>(64-width))
	buffer := hashset.Below(c.Planned[from:], last>>(64-width))
	err := c.Lists.Each(s.cursor, s.Number, width, func(fingerprint uint64, ids []uint32) {
		for ; len(buffer) > 0 && buffer[0] <= fingerprint; buffer = buffer[1:] {
			if buffer[0] < fingerprint {
				visit(buffer[0], nil)
			}
		}
		visit(fingerprint, ids)
	})
	for _, fingerprint := range buffer {
		visit(fingerprint, nil)
	}
	return err
}

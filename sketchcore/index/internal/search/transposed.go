package search

import (
	"context"
	"math/bits"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// Transposed is a whole index in memory, both ways: the records of each element,
// and the elements of each record. An element's rank is its place from the rarest
// on. An exact index leaves out those of only one record, which join nothing.
type Transposed struct {
	elements []element // by rank
	ends     []int     // the ranks of record r are ranks[ends[r]:ends[r+1]], ascending
	ranks    []uint32
}

type element struct {
	overlap.List
	fingerprint uint64
	reach       uint8
}

func (t *Transposed) ranksOf(id uint32) []uint32 { return t.ranks[t.ends[id]:t.ends[id+1]] }

// Each thread that decodes has a count for every record, so more would cost much memory.
const mostDecoders = 8

// Transpose reads every list.
func (ix *Reader) Transpose(ctx context.Context, workers int) (*Transposed, error) {
	workers = min(workers, mostDecoders)
	spans, counts, err := ix.decodeLists(ctx, workers)
	if err != nil {
		return nil, err
	}
	t := &Transposed{elements: rarestFirst(spans), ends: make([]int, ix.Records()+1)}
	total := 0
	for id := range ix.Records() {
		t.ends[id+1] = total // where the record starts, until it has been filled
		for _, own := range counts {
			total += int(own[id])
		}
	}
	t.ranks = make([]uint32, total)
	parts := uint64(4 * workers)
	return t, parallel.For(ctx, int(parts), workers, func(_, part int) error {
		from, to := uint32(uint64(ix.Records())*uint64(part)/parts), uint32(uint64(ix.Records())*uint64(part+1)/parts)
		var ids []uint32
		for rank := range t.elements {
			ids = t.elements[rank].AppendTo(ids[:0], from, to)
			for _, id := range ids {
				t.ranks[t.ends[id+1]] = uint32(rank)
				t.ends[id+1]++
			}
		}
		return nil
	})
}

// decodeLists returns the elements in runs, and how many of them each thread saw in each record.
func (ix *Reader) decodeLists(ctx context.Context, workers int) (spans [][]element, counts [][]uint32, err error) {
	const spanBits, slabWords = 6, 1 << 18
	spans = make([][]element, 1<<spanBits)
	for range workers {
		counts = append(counts, make([]uint32, ix.Records()))
	}
	slabs, isExact := make(parallel.Scratch[[]uint32], workers), ix.Exact()
	err = parallel.For(ctx, len(spans), workers, func(worker, span int) error {
		own, slab := counts[worker], slabs.Of(worker)
		first, width := uint64(span)<<(ix.Width-spanBits), uint64(1)<<(ix.Width-spanBits)
		return ix.NewCursor().Each(first, first+width-1, func(e *format.Element, ids []uint32) error {
			if len(ids) == 0 || len(ids) == 1 && isExact {
				return nil
			}
			for _, id := range ids {
				own[id]++
			}
			if size := ix.packing.Size(len(ids)) + 1; size > cap(*slab)-len(*slab) { // lists point into it, so it must not move
				*slab = make([]uint32, 0, max(min(2*cap(*slab), slabWords), 1024, size+size%2))
			}
			at := len(*slab)
			*slab = ix.packing.Append(*slab, ids)
			spans[span] = append(spans[span], element{ix.packing.At(*slab, uint32(at)), e.Fingerprint, e.Reach})
			return nil
		})
	})
	return spans, counts, err
}

// rarestFirst sorts the elements by the first four bits of their lengths.
func rarestFirst(spans [][]element) []element {
	class := func(e *element) int {
		dropped := max(0, bits.Len(uint(e.Len()))-4)
		return 8*dropped + e.Len()>>dropped
	}
	var starts [8*32 + 1]int
	for _, span := range spans {
		for i := range span {
			starts[class(&span[i])+1]++
		}
	}
	for c := range len(starts) - 1 {
		starts[c+1] += starts[c]
	}
	sorted := make([]element, starts[len(starts)-1])
	for _, span := range spans {
		for i := range span {
			c := class(&span[i])
			sorted[starts[c]] = span[i]
			starts[c]++
		}
	}
	return sorted
}

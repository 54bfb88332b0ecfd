package spill

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// Lists holds, for each distinct element, its distinct records.
type Lists struct {
	store    *Store
	workers  int
	parts    [partitions]listPart
	postings int64
	Elements int64
}

type listPart struct {
	hashes    chunk[uint64]
	ends, ids chunk[uint32]
}

func (p *listPart) put(s *Store, r *Run) error {
	var errs [3]error
	p.hashes, errs[0] = put(s, r.hashes)
	p.ends, errs[1] = put(s, r.ends)
	p.ids, errs[2] = put(s, r.ids)
	return cmp.Or(errs[:]...)
}

// load returns the part, in the memory of buffer if it is in the file.
func (p *listPart) load(s *Store, buffer *Run) (r Run, err error) {
	var errs [3]error
	r.hashes, errs[0] = p.hashes.load(s, &buffer.hashes)
	r.ends, errs[1] = p.ends.load(s, &buffer.ends)
	r.ids, errs[2] = p.ids.load(s, &buffer.ids)
	return r, cmp.Or(errs[:]...)
}

// Renumber replaces each record r by to[r], and sorts the lists.
func (l *Lists) Renumber(ctx context.Context, to []uint32) error {
	cursors := make(parallel.Scratch[Cursor], l.workers)
	return parallel.For(ctx, partitions, l.workers, func(worker, partition int) error {
		c := cursors.Of(worker)
		r, err := l.parts[partition].load(l.store, &c.buffer)
		if err != nil {
			return err
		}
		for j, id := range r.ids {
			r.ids[j] = to[id]
		}
		from := uint32(0)
		for _, end := range r.ends {
			if end-from > 1 {
				sortIDs(r.ids[from:end], &c.spare)
			}
			from = end
		}
		return l.parts[partition].ids.rewrite(l.store, r.ids)
	})
}

// Find returns the records of the element with this hash, until c is next used.
func (l *Lists) Find(c *Cursor, hash uint64) ([]uint32, error) {
	r, err := l.parts[hash>>56].load(l.store, &c.buffer)
	if i, found := slices.BinarySearch(r.hashes, hash); found && err == nil {
		return r.list(i), nil
	}
	return nil, err
}

// Spans returns the number of equal ranges of hashes into which a pass over the
// lists is cut, to be shared among threads. It depends on the data alone, so that
// results which are put together span by span do not depend on the threads.
func (l *Lists) Spans() int { return min(partitions, 1<<bits.Len64(uint64(l.postings>>15))) }

// Range returns the first and the last hash of a span.
func (l *Lists) Range(span int) (first, last uint64) {
	step := partitions / l.Spans()
	return uint64(span*step) << 56, uint64((span+1)*step)<<56 - 1
}

// A Cursor is the memory with which one thread reads lists.
type Cursor struct {
	buffer       Run
	union, spare []uint32
}

// Each visits the elements of a span in order of fingerprint, the first width
// bits of the hash, for a width from 8 to 64. Elements that share a fingerprint
// come as one. The ids are valid only during the call.
func (l *Lists) Each(c *Cursor, span int, width uint, visit func(fingerprint uint64, ids []uint32)) error {
	first, last := l.Range(span)
	for i := first >> 56; i <= last>>56; i++ {
		r, err := l.parts[i].load(l.store, &c.buffer)
		if err != nil {
			return err
		}
		from, shift := uint32(0), (64-width)&63
		for j := 0; j < len(r.hashes); j++ {
			fingerprint, start := r.hashes[j]>>shift, j
			for j+1 < len(r.hashes) && r.hashes[j+1]>>shift == fingerprint {
				j++
			}
			list := r.ids[from:r.ends[j]]
			from = r.ends[j]
			if j > start {
				c.union = append(c.union[:0], list...)
				sortIDs(c.union, &c.spare)
				list = slices.Compact(c.union)
			}
			visit(fingerprint, list)
		}
	}
	return nil
}

// sortIDs sorts long lists by radix, which keeps the build linear in the data.
func sortIDs(ids []uint32, spare *[]uint32) {
	if slices.IsSorted(ids) {
		return
	} else if len(ids) < 64 {
		slices.Sort(ids)
		return
	}
	*spare = slices.Grow((*spare)[:0], len(ids))[:len(ids)]
	from, to := ids, *spare
	for rest, shift := slices.Max(ids), 0; rest > 0; rest, shift = rest>>8, shift+8 {
		var next [256]uint32
		for _, id := range from {
			next[byte(id>>shift)]++
		}
		total := uint32(0)
		for digit, n := range next {
			next[digit], total = total, total+n
		}
		for _, id := range from {
			to[next[byte(id>>shift)]] = id
			next[byte(id>>shift)]++
		}
		from, to = to, from
	}
	copy(ids, from)
}

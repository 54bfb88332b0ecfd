package spill

import (
	"context"
	"errors"
	"math"
	"slices"
)

// Postings are split by the first byte of the hash. Only one partition is in
// memory at a time, and taking them in turn visits the hashes in order.
const (
	partitions = 256
	flushWords = 3 * 8192
)

// Postings collects (element, record) pairs in any order.
type Postings struct {
	store   *Store
	pending [partitions][]uint32 // triples: low hash, high hash, record
	flushed [partitions][]chunk[uint32]
}

// NewPostings returns an empty collection of pairs.
func (s *Store) NewPostings() *Postings { return &Postings{store: s} }

// Add notes that the record holds the elements with these hashes.
func (p *Postings) Add(record uint32, hashes ...uint64) error {
	for _, hash := range hashes {
		i := hash >> 56
		if len(p.pending[i]) == cap(p.pending[i]) {
			if err := p.flush(i); err != nil {
				return err
			}
		}
		p.pending[i] = append(p.pending[i], uint32(hash), uint32(hash>>32), record)
	}
	return nil
}

// flush gives a partition's full buffer to the store. The next is larger, up to
// a limit, so that a small build takes little memory and nothing is copied.
func (p *Postings) flush(i uint64) error {
	full := p.pending[i]
	c, err := give(p.store, full)
	p.flushed[i] = append(p.flushed[i], c)
	if c.held == nil && len(full) == flushWords {
		p.pending[i] = full[:0]
	} else {
		p.pending[i] = make([]uint32, 0, min(max(3*16, len(full)/6*9), flushWords))
	}
	return err
}

// Lists holds, for each distinct element, its distinct records in order.
type Lists struct {
	store    *Store
	parts    [partitions]listPart
	Elements int64

	hashes    []uint64 // buffers for parts that are on disk
	ends, ids []uint32
}

type listPart struct {
	hashes    chunk[uint64]
	ends, ids chunk[uint32]
}

// Group consumes the pairs, and adds to sizes[r] the number of distinct
// elements of record r.
func (p *Postings) Group(ctx context.Context, sizes []uint32) (*Lists, error) {
	l := &Lists{store: p.store}
	g := grouper{table: make([]uint32, 64)}
	var buf []uint32
	for i := range partitions {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		g.reset()
		for j := range p.flushed[i] {
			triples, err := p.flushed[i][j].load(p.store, &buf)
			if err != nil {
				return nil, err
			}
			g.add(triples)
			p.flushed[i][j].free(p.store)
		}
		g.add(p.pending[i])
		p.pending[i] = nil
		if len(g.records) > math.MaxUint32 {
			return nil, errors.New("too many elements for one index")
		}
		hashes, ends, ids := g.lists()
		for _, id := range ids {
			sizes[id]++
		}
		l.Elements += int64(len(hashes))
		var errs [3]error
		l.parts[i].hashes, errs[0] = put(p.store, hashes)
		l.parts[i].ends, errs[1] = put(p.store, ends)
		l.parts[i].ids, errs[2] = put(p.store, ids)
		for _, err := range errs {
			if err != nil {
				return nil, err
			}
		}
	}
	return l, nil
}

func (l *Lists) load(ctx context.Context, part *listPart) (hashes []uint64, ends, ids []uint32, err error) {
	err = ctx.Err()
	if err != nil {
		return
	}
	hashes, err = part.hashes.load(l.store, &l.hashes)
	if err != nil {
		return
	}
	ends, err = part.ends.load(l.store, &l.ends)
	if err != nil {
		return
	}
	ids, err = part.ids.load(l.store, &l.ids)
	return
}

// Renumber replaces each record r by to[r].
func (l *Lists) Renumber(ctx context.Context, to []uint32) error {
	var spare []uint32
	for i := range l.parts {
		_, ends, ids, err := l.load(ctx, &l.parts[i])
		if err != nil {
			return err
		}
		for j, id := range ids {
			ids[j] = to[id]
		}
		from := uint32(0)
		for _, end := range ends {
			sortIDs(ids[from:end], &spare)
			from = end
		}
		if err := l.parts[i].ids.rewrite(l.store, ids); err != nil {
			return err
		}
	}
	return nil
}

// Each visits the elements in order of fingerprint, the first width bits of
// the hash, for a width from 8 to 64. Elements that share a fingerprint come as
// one. The ids are valid only during the call.
func (l *Lists) Each(ctx context.Context, width uint, visit func(fingerprint uint64, ids []uint32) error) error {
	var union, spare []uint32
	for i := range l.parts {
		hashes, ends, ids, err := l.load(ctx, &l.parts[i])
		if err != nil {
			return err
		}
		from := uint32(0)
		for j := 0; j < len(hashes); j++ {
			fingerprint, first := hashes[j]>>(64-width), j
			for j+1 < len(hashes) && hashes[j+1]>>(64-width) == fingerprint {
				j++
			}
			list := ids[from:ends[j]]
			from = ends[j]
			if j > first {
				union = append(union[:0], list...)
				sortIDs(union, &spare)
				list = slices.Compact(union)
			}
			if err := visit(fingerprint, list); err != nil {
				return err
			}
		}
	}
	return nil
}

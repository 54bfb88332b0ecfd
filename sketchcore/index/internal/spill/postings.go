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

// Add notes that the record holds the element with this hash.
func (p *Postings) Add(hash uint64, record uint32) error {
	i := hash >> 56
	p.pending[i] = append(p.pending[i], uint32(hash), uint32(hash>>32), record)
	if len(p.pending[i]) < flushWords {
		return nil
	}
	c, err := put(p.store, p.pending[i])
	p.flushed[i], p.pending[i] = append(p.flushed[i], c), p.pending[i][:0]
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
	g := grouper{slots: map[uint64]uint32{}}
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

// A grouper turns one partition's pairs into lists by a counting sort.
type grouper struct {
	slots            map[uint64]uint32 // an element's place in counts
	hashes           []uint64
	counts           []uint32
	slotOf, records  []uint32 // by pair
	ends, ids, spare []uint32
}

func (g *grouper) reset() {
	clear(g.slots)
	g.hashes, g.counts, g.slotOf, g.records = g.hashes[:0], g.counts[:0], g.slotOf[:0], g.records[:0]
}

func (g *grouper) add(triples []uint32) {
	for ; len(triples) >= 3; triples = triples[3:] {
		hash := uint64(triples[0]) | uint64(triples[1])<<32
		slot, ok := g.slots[hash]
		if !ok {
			slot = uint32(len(g.hashes))
			g.slots[hash] = slot
			g.hashes, g.counts = append(g.hashes, hash), append(g.counts, 0)
		}
		g.counts[slot]++
		g.slotOf, g.records = append(g.slotOf, slot), append(g.records, triples[2])
	}
}

func (g *grouper) lists() (hashes []uint64, ends, ids []uint32) {
	slices.Sort(g.hashes)
	g.ends = g.ends[:0]
	next, total := g.counts, uint32(0)
	for _, hash := range g.hashes {
		slot := g.slots[hash]
		next[slot], total = total, total+g.counts[slot]
		g.ends = append(g.ends, total)
	}
	g.ids = slices.Grow(g.ids[:0], int(total))[:total]
	for i, slot := range g.slotOf {
		g.ids[next[slot]] = g.records[i]
		next[slot]++
	}
	var from, kept uint32
	for i, to := range g.ends {
		sortIDs(g.ids[from:to], &g.spare)
		kept += uint32(copy(g.ids[kept:], slices.Compact(g.ids[from:to])))
		from, g.ends[i] = to, kept
	}
	return g.hashes, g.ends, g.ids[:kept]
}

// sortIDs sorts long lists by radix, which keeps the build linear in the data.
func sortIDs(ids []uint32, spare *[]uint32) {
	if len(ids) < 128 {
		slices.Sort(ids)
		return
	}
	if slices.IsSorted(ids) {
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

func (l *Lists) load(ctx context.Context, part *listPart) (hashes []uint64, ends, ids []uint32, err error) {
	if err = ctx.Err(); err != nil {
		return
	}
	if hashes, err = part.hashes.load(l.store, &l.hashes); err != nil {
		return
	}
	if ends, err = part.ends.load(l.store, &l.ends); err != nil {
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
			if from = ends[j]; j > first {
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

package spill

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// A Run is some elements in ascending order of hash, each with its records.
type Run struct {
	hashes    []uint64
	ends, ids []uint32 // the records of element i end at ids[ends[i]]
}

func (r *Run) reset() { r.hashes, r.ends, r.ids = r.hashes[:0], r.ends[:0], r.ids[:0] }

func (r *Run) list(i int) []uint32 {
	if i == 0 {
		return r.ids[:r.ends[0]]
	}
	return r.ids[r.ends[i-1]:r.ends[i]]
}

// Dropped is the new number of a record that is left out of a Run.
const Dropped = math.MaxUint32

// Add appends an element, with each record r under the number numbers[r].
func (r *Run) Add(hash uint64, ids, numbers []uint32) {
	before := len(r.ids)
	for _, id := range ids {
		if number := numbers[id]; number != Dropped {
			r.ids = append(r.ids, number)
		}
	}
	if len(r.ids) > before {
		r.hashes, r.ends = append(r.hashes, hash), append(r.ends, uint32(len(r.ids)))
	}
}

// merge sets r to the union of two runs that have no record in common.
func (r *Run) merge(few, many *Run) {
	r.reset()
	next := 0
	copyUpTo := func(end int) {
		if end == next {
			return
		}
		start := many.ends[next] - uint32(len(many.list(next)))
		for _, listEnd := range many.ends[next:end] {
			r.ends = append(r.ends, listEnd-start+uint32(len(r.ids)))
		}
		r.hashes, r.ids = append(r.hashes, many.hashes[next:end]...), append(r.ids, many.ids[start:many.ends[end-1]]...)
		next = end
	}
	for i, hash := range few.hashes {
		before, both := slices.BinarySearch(many.hashes[next:], hash)
		copyUpTo(next + before)
		if both {
			r.ids = append(r.ids, many.list(next)...)
			next++
		}
		r.ids = append(r.ids, few.list(i)...)
		r.hashes, r.ends = append(r.hashes, hash), append(r.ends, uint32(len(r.ids)))
	}
	copyUpTo(len(many.hashes))
}

// A Source has elements that are in order already, as those of an index are. It
// adds to a Run the ones whose hashes lie from first to last. Each worker calls
// it with its own number.
type Source func(worker int, first, last uint64, to *Run) error

// Group consumes the pairs, and joins them with the sources, which must each have
// records of their own. It adds to sizes[r] the number of distinct elements that
// the pairs give record r. The records of a list are in no order until Renumber.
func (s *Store) Group(ctx context.Context, workers int, pairs []*Postings, sources []Source, sizes []uint32) (*Lists, error) {
	l := &Lists{store: s, workers: workers}
	groupers := make(parallel.Scratch[grouper], workers)
	err := parallel.For(ctx, partitions, workers, func(worker, partition int) error {
		g := groupers.Of(worker)
		if err := g.read(pairs, partition, len(sizes)); err != nil {
			return err
		}
		g.group()
		for _, source := range sources {
			g.sourced.reset()
			if err := source(worker, uint64(partition)<<56, uint64(partition+1)<<56-1, &g.sourced); err != nil {
				return err
			}
			if len(g.run.ids)+len(g.sourced.ids) > math.MaxUint32 {
				return errTooMany
			}
			g.merged.merge(&g.run, &g.sourced)
			g.run, g.merged = g.merged, g.run
		}
		return l.parts[partition].put(s, &g.run)
	})
	if err != nil {
		return nil, err
	}
	for worker := range groupers {
		for id, tally := range groupers.Of(worker).tallies {
			sizes[id] += tally.elements
		}
	}
	for i := range l.parts {
		l.Elements, l.postings = l.Elements+int64(l.parts[i].hashes.length), l.postings+int64(l.parts[i].ids.length)
	}
	return l, nil
}

var errTooMany = errors.New("too many elements for one index")

// A grouper turns one partition's pairs into lists by a counting sort.
type grouper struct {
	table           []uint32 // by hash, an element's place in hashes and counts, plus one
	hashes          []uint64
	counts          []uint32
	slotOf, records []uint32 // by pair
	loaded          []uint32

	tallies []tally // by record
	lists   uint32  // made so far

	run, sourced, merged Run
}

type tally struct {
	elements uint32
	lastList uint32 // the last that had the record, which reveals a repeated pair
}

func (g *grouper) read(pairs []*Postings, partition, records int) error {
	if g.table == nil {
		g.table, g.tallies = make([]uint32, 64), make([]tally, records)
	}
	clear(g.table)
	g.hashes, g.counts, g.slotOf, g.records = g.hashes[:0], g.counts[:0], g.slotOf[:0], g.records[:0]
	for _, p := range pairs {
		for i := range p.flushed[partition] {
			triples, err := p.flushed[partition][i].load(p.store, &g.loaded)
			if err != nil {
				return err
			}
			g.add(triples)
			p.flushed[partition][i].free(p.store)
		}
		g.add(p.pending[partition])
		p.pending[partition] = nil
	}
	if len(g.records) > math.MaxUint32 {
		return errTooMany
	}
	return nil
}

func (g *grouper) find(hash uint64) *uint32 {
	for at := hash * 0x9e3779b97f4a7c15 >> 32; ; at++ {
		if slot := &g.table[at&uint64(len(g.table)-1)]; *slot == 0 || g.hashes[*slot-1] == hash {
			return slot
		}
	}
}

func (g *grouper) add(triples []uint32) {
	for ; len(triples) >= 3; triples = triples[3:] {
		hash := uint64(triples[0]) | uint64(triples[1])<<32
		slot := g.find(hash)
		if *slot == 0 {
			g.hashes, g.counts = append(g.hashes, hash), append(g.counts, 0)
			*slot = uint32(len(g.hashes))
		}
		g.counts[*slot-1]++
		g.slotOf, g.records = append(g.slotOf, *slot-1), append(g.records, triples[2])
		if 4*len(g.hashes) > len(g.table) {
			g.table = make([]uint32, 2*len(g.table))
			for i, hash := range g.hashes {
				*g.find(hash) = uint32(i + 1)
			}
		}
	}
}

// group sets run to the pairs that were read, without their repeats.
func (g *grouper) group() {
	r := &g.run
	r.hashes, r.ends = hashset.Sort(append(r.hashes[:0], g.hashes...)), r.ends[:0]
	next, total := g.counts, uint32(0)
	for _, hash := range r.hashes {
		slot := *g.find(hash) - 1
		next[slot], total = total, total+g.counts[slot]
		r.ends = append(r.ends, total)
	}
	r.ids = slices.Grow(r.ids[:0], int(total))[:total]
	for i, slot := range g.slotOf {
		r.ids[next[slot]] = g.records[i]
		next[slot]++
	}
	var from, kept uint32
	for i, to := range r.ends {
		g.lists++
		if g.lists == 0 { // the numbers have run out, so they start again
			for id := range g.tallies {
				g.tallies[id].lastList = 0
			}
			g.lists = 1
		}
		for _, id := range r.ids[from:to] {
			if t := &g.tallies[id]; t.lastList != g.lists {
				t.elements, t.lastList = t.elements+1, g.lists
				r.ids[kept] = id
				kept++
			}
		}
		from, r.ends[i] = to, kept
	}
	r.ids = r.ids[:kept]
}

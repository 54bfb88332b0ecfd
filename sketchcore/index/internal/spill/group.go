package spill

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A grouper turns one partition's pairs into lists by a counting sort.
type grouper struct {
	table            []uint32 // by hash, an element's place in hashes and counts, plus one
	sorted           []uint64
	hashes           []uint64
	counts           []uint32
	slotOf, records  []uint32 // by pair
	ends, ids, spare []uint32
}

func (g *grouper) reset() {
	clear(g.table)
	g.hashes, g.counts, g.slotOf, g.records = g.hashes[:0], g.counts[:0], g.slotOf[:0], g.records[:0]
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

func (g *grouper) lists() (hashes []uint64, ends, ids []uint32) {
	g.sorted, g.ends = hashset.Sort(append(g.sorted[:0], g.hashes...)), g.ends[:0]
	next, total := g.counts, uint32(0)
	for _, hash := range g.sorted {
		slot := *g.find(hash) - 1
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
	return g.sorted, g.ends, g.ids[:kept]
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

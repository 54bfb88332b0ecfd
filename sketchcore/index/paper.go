package index

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// The paper's layout gives each record a bitmap over the buffer and its sampled
// hashes in 32 bits each. The budget pays for exactly those.
const paperWidth = 32

// The paper counts nothing for naming the buffer's elements. So many fit the
// file's fixed allowance; the budget pays for any more, as few long records have.
const freeBuffer = 2048

// planPaper is the paper's Algorithm 1: the r most frequent elements make the
// buffer, and tau is the largest that the rest of the budget pays for.
func (c *collection) planPaper(ctx context.Context, p plan, buffer *int) (plan, reachFunc, error) {
	type element struct{ fingerprint, records uint32 }
	var elements []element
	err := c.each(ctx, paperWidth, func(fingerprint uint64, ids []uint32) error {
		elements = append(elements, element{uint32(fingerprint), uint32(len(ids))})
		return nil
	})
	if err != nil {
		return p, nil, err
	}
	budget, records := c.budget.Bytes(c.elements()), int64(len(c.sizes))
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
			if buffer = new(sketchcore.BufferSize(frequencies, records, budget)); *buffer > freeBuffer {
				*buffer = max(freeBuffer, sketchcore.BufferSize(frequencies, records+paperWidth, budget))
			}
		}
		for _, e := range frequent[:min(*buffer, len(frequent))] {
			reaches[uint64(e.fingerprint)] = uint8(len(p.floors))
		}
	}
	left := budget - (int64(len(reaches))*records+7)/8 - 4*int64(max(0, len(reaches)-freeBuffer))
	if left < 0 {
		return p, nil, c.tooSmall(budget-left, fmt.Sprintf("their bitmaps of %d bits", len(reaches)))
	}
	for _, e := range elements {
		if reaches[uint64(e.fingerprint)] == 0 {
			if left -= 4 * int64(e.records); left < 0 {
				p.limit = min(p.limit, uint64(max(e.fingerprint, 1)-1))
				break
			}
		}
	}
	return p, func(fingerprint uint64, _ []uint32) uint8 { return reaches[fingerprint] }, nil
}

// A paperWriter turns lists by element into sketches by record, in memory.
type paperWriter struct {
	*draft
	buffer []uint32
	marks  []uint64 // record<<32 | place in the buffer
	hashes []uint64 // record<<32 | fingerprint
}

func (w *paperWriter) add(e entry, ids []uint32) error {
	to, low := &w.hashes, e.fingerprint
	if e.reach > 0 {
		to, low = &w.marks, uint64(len(w.buffer))
		w.buffer = append(w.buffer, uint32(e.fingerprint))
	}
	for _, id := range ids {
		*to = append(*to, uint64(id)<<32|low)
	}
	return nil
}

func (w *paperWriter) finish() error {
	var out []byte
	for _, fingerprint := range w.buffer {
		out = binary.LittleEndian.AppendUint32(out, fingerprint)
	}
	r, records := uint64(len(w.buffer)), uint64(w.records())
	bitmaps := make([]byte, (r*records+7)/8)
	for _, mark := range w.marks {
		bit := mark>>32*r + mark&math.MaxUint32
		bitmaps[bit/8] |= 1 << (bit % 8)
	}
	out = append(out, bitmaps...)
	slices.Sort(w.hashes)
	counts := make([]uint64, records)
	var stream bitcode.Writer
	for _, hash := range w.hashes {
		counts[hash>>32]++
	}
	stream.Numbers(counts)
	for _, hash := range w.hashes {
		stream.Bits(hash&math.MaxUint32, paperWidth)
	}
	w.listBytes = int64(len(bitmaps) + 4*len(w.hashes))
	return w.append(append(out, stream.Bytes()...))
}

// paperLists are the inverted lists that the prefix filter needs. The paper
// counts no space for them, so the first search derives them from the sketches.
type paperLists struct {
	directory directory
	blocks    []*elementBlock
	samples   []struct{ count, last uint32 } // each record's hashes, and the largest
}

func (ix *Index) readPaper() (*paperLists, error) {
	data, err := ix.read(0, ix.recordBlocks[0])
	if err != nil {
		return nil, err
	}
	r, records := uint64(ix.buffered), uint64(ix.records())
	if r > uint64(len(data))/4 || 4*r+(r*records+7)/8 > uint64(len(data)) {
		return nil, corrupt("the buffer")
	}
	lists, buffered := map[uint32][]uint32{}, map[uint32]bool{}
	bitmaps := data[4*r:]
	for i := range r {
		var ids []uint32
		for id := range records {
			if bit := id*r + i; bitmaps[bit/8]>>(bit%8)&1 != 0 {
				ids = append(ids, uint32(id))
			}
		}
		fingerprint := binary.LittleEndian.Uint32(data[4*i:])
		lists[fingerprint], buffered[fingerprint] = ids, true
	}
	p := &paperLists{samples: make([]struct{ count, last uint32 }, records)}
	stream, counts := bitcode.NewReader(bitmaps[(r*records+7)/8:]), make([]uint64, records)
	stream.Numbers(counts)
	for id, count := range counts {
		sample := &p.samples[id]
		for range count {
			hash := uint32(stream.Bits(paperWidth))
			if stream.Failed() || buffered[hash] || uint64(hash) > ix.limit || sample.count > 0 && hash <= sample.last {
				return nil, corrupt("a record's sketch")
			}
			sample.count, sample.last = sample.count+1, hash
			lists[hash] = append(lists[hash], uint32(id))
		}
	}
	if stream.Failed() || int64(len(lists)) != ix.kept {
		return nil, corrupt("the sketches")
	}
	for fingerprints := range slices.Chunk(slices.Sorted(maps.Keys(lists)), blockEntries) {
		b := &elementBlock{entries: make([]entry, len(fingerprints))}
		for i, fingerprint := range fingerprints {
			e := &b.entries[i]
			if e.fingerprint = uint64(fingerprint); buffered[fingerprint] {
				e.reach = uint8(len(ix.tiers))
			}
			b.hold(e, lists[fingerprint], ix.words)
		}
		p.blocks, p.directory.firsts = append(p.blocks, b), append(p.directory.firsts, b.entries[0].fingerprint)
	}
	p.directory.prepare(paperWidth)
	return p, nil
}

// paperPoint places a fingerprint in (0, 1].
func paperPoint(fingerprint uint64) float64 { return float64(fingerprint+1) / (1 << paperWidth) }

// overlap is the paper's estimator: the shared buffer elements, plus
// (K∩ / k) × (k - 1) / U, where the two samples together have k hashes, the
// largest is U, and K∩ are in both.
func (p *paperLists) overlap(id uint32, v *view, e evidence, queryLast uint64) float64 {
	if e.sampleHits == 0 {
		return e.bufferHits
	}
	k := max(1, v.sampled+float64(p.samples[id].count)-e.sampleHits)
	return e.bufferHits + e.sampleHits/k*(k-1)/paperPoint(max(queryLast, uint64(p.samples[id].last)))
}

package format

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// PaperWidth is the bits of a fingerprint in the paper's layout. That gives each record
// a bitmap over the buffer and its sampled hashes, and the budget pays for exactly those.
const PaperWidth = 32

// A paperWriter turns lists by element into sketches by record, in memory.
type paperWriter struct {
	buffer []uint32
	marks  []uint64 // record<<32 | place in the buffer
	hashes []uint64 // record<<32 | fingerprint
}

func (w *paperWriter) add(fingerprint uint64, reach uint8, ids []uint32) {
	to, low := &w.hashes, fingerprint
	if reach > 0 {
		to, low = &w.marks, uint64(len(w.buffer))
		w.buffer = append(w.buffer, uint32(fingerprint))
	}
	for _, id := range ids {
		*to = append(*to, uint64(id)<<32|low)
	}
}

// encode returns the sketches, and the bytes that the paper would count for them.
func (w *paperWriter) encode(records uint64) (_ []byte, listBytes int64) {
	var out []byte
	for _, fingerprint := range w.buffer {
		out = binary.LittleEndian.AppendUint32(out, fingerprint)
	}
	r := uint64(len(w.buffer))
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
		stream.Bits(hash&math.MaxUint32, PaperWidth)
	}
	return append(out, stream.Bytes()...), int64(len(bitmaps) + 4*len(w.hashes))
}

// PaperLists are the inverted lists that the prefix filter needs. The paper
// counts no space for them, so the first search derives them from the sketches.
type PaperLists struct {
	Directory Directory
	blocks    []Block
	Samples   []struct{ Count, Last uint32 } // each record's hashes, and the largest
}

func (f *File) readPaper() (*PaperLists, error) {
	data, err := f.read(0, f.RecordBlocks[0])
	if err != nil {
		return nil, err
	}
	r, records := uint64(f.Buffered), uint64(f.Records())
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
	p := &PaperLists{Samples: make([]struct{ Count, Last uint32 }, records)}
	stream, counts := bitcode.NewReader(bitmaps[(r*records+7)/8:]), make([]uint64, records)
	stream.Numbers(counts)
	for id, count := range counts {
		sample := &p.Samples[id]
		for range count {
			hash := uint32(stream.Bits(PaperWidth))
			if stream.Failed() || buffered[hash] || uint64(hash) > f.Limit || sample.Count > 0 && hash <= sample.Last {
				return nil, corrupt("a record's sketch")
			}
			sample.Count, sample.Last = sample.Count+1, hash
			lists[hash] = append(lists[hash], uint32(id))
		}
	}
	if stream.Failed() || int64(len(lists)) != f.Kept {
		return nil, corrupt("the sketches")
	}
	for fingerprints := range slices.Chunk(slices.Sorted(maps.Keys(lists)), BlockEntries) {
		var b Block
		for _, fingerprint := range fingerprints {
			reach := 0
			if buffered[fingerprint] {
				reach = len(f.Tiers)
			}
			b.add(uint64(fingerprint), uint8(reach), lists[fingerprint])
		}
		p.blocks, p.Directory.Firsts = append(p.blocks, b), append(p.Directory.Firsts, uint64(fingerprints[0]))
	}
	p.Directory.prepare(PaperWidth)
	return p, nil
}

package index

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// A recordBlock holds up to blockEntries consecutive records.
type recordBlock struct {
	counts [blockEntries]struct{ size, residual uint32 }
	keys   keyColumn
}

// writeRecords encodes the block of the records from first onwards.
func writeRecords(w *bitcode.Writer, keys *keyColumn, first uint32, sizes, residuals []uint32) {
	var a, b [blockEntries]uint64
	n := len(sizes)
	var size, residual uint64
	for i := range n {
		size, residual = size+uint64(sizes[i]), residual+uint64(residuals[i])
	}
	// A residual is stored as its distance from the block's usual share of the size.
	share := min(255, (256*residual+size/2)/max(1, size))
	for i := range n {
		distance := int64(residuals[i]) - int64(uint64(sizes[i])*share/256)
		a[i], b[i] = uint64(sizes[i]), uint64(distance<<1^distance>>63)
	}
	w.Numbers(a[:n])
	w.Bits(share, 8)
	w.Numbers(b[:n])
	if keys.typ != varcharKeys {
		// Keys ascend within a tier. The step back at the start of the next one
		// wraps around, and is paid for as a single outlier.
		numbers := keys.numbers[first:][:n]
		steps := differences(numbers)
		w.Numbers(steps[:1])
		w.Numbers(steps[1:])
		return
	}
	texts, last := keys.texts[first:][:n], ""
	for i, text := range texts {
		shared := 0
		for shared < min(len(text), len(last)) && text[shared] == last[shared] {
			shared++
		}
		a[i], b[i], last = uint64(shared), uint64(len(text)-shared), text
	}
	w.Numbers(a[:n])
	w.Numbers(b[:n])
	for i, text := range texts {
		for j := int(a[i]); j < len(text); j++ {
			w.Bits(uint64(text[j]), 8)
		}
	}
}

// record returns the block that holds a record, at position id%blockEntries.
func (ix *Index) record(c *cache, id uint32) (*recordBlock, error) {
	if b := c.records[id/blockEntries].Load(); b != nil {
		return b, nil
	}
	b, bytes, err := ix.readRecords(int(id / blockEntries))
	if err != nil {
		return nil, err
	}
	c.records[id/blockEntries].Store(b)
	c.bytes.Add(bytes)
	return b, nil
}

func (ix *Index) readRecords(block int) (out *recordBlock, memory int64, err error) {
	data, err := ix.read(ix.recordBlocks[block], ix.recordBlocks[block+1])
	if err != nil {
		return nil, 0, err
	}
	n := min(blockEntries, int(ix.records())-block*blockEntries)
	r := bitcode.NewReader(data)
	out, memory = &recordBlock{keys: keyColumn{typ: ix.keyType}}, 24*blockEntries
	var a, b [blockEntries]uint64
	r.Numbers(a[:n])
	share := r.Bits(8)
	r.Numbers(b[:n])
	for i := range n {
		if b[i] = a[i]*share/256 + (b[i]>>1 ^ -(b[i] & 1)); a[i] > math.MaxUint32 || b[i] > a[i] {
			return nil, 0, corrupt("a record's size")
		}
		out.counts[i].size, out.counts[i].residual = uint32(a[i]), uint32(b[i])
	}
	if ix.keyType == varcharKeys {
		r.Numbers(a[:n])
		r.Numbers(b[:n])
		var text []byte
		room := uint64(len(data))
		for i := range n {
			if a[i] > uint64(len(text)) || b[i] > room {
				return nil, 0, corrupt("a key")
			}
			text, room = text[:a[i]], room-b[i]
			for range b[i] {
				text = append(text, byte(r.Bits(8)))
			}
			out.keys.texts = append(out.keys.texts, string(text))
			memory += int64(len(text))
		}
	} else {
		r.Numbers(a[:1])
		r.Numbers(a[1:n])
		out.keys.numbers = make([]int64, n)
		key := int64(0)
		for i := range n {
			key += int64(a[i])
			out.keys.numbers[i] = key
		}
	}
	if r.Failed() {
		return nil, 0, corrupt("a block of records")
	}
	return out, memory, nil
}

// eachRecord visits the records in order, without filling the cache.
func (ix *Index) eachRecord(visit func(id uint32, key Key, size, residual uint32) error) error {
	for block := range len(ix.recordBlocks) - 1 {
		b, _, err := ix.readRecords(block)
		if err != nil {
			return ix.named(err)
		}
		for i := range uint32(b.keys.len()) {
			if err := visit(uint32(block)*blockEntries+i, b.keys.at(i), b.counts[i].size, b.counts[i].residual); err != nil {
				return err
			}
		}
	}
	return nil
}

package index

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A list of up to shortList records lies in its block's head, with no length in
// bytes and no padding. Longer ones precede the head, and are read on demand.
const shortList = 48

// A directory locates the blocks of the dictionary.
type directory struct {
	firsts    []uint64 // each block's first fingerprint
	offsets   []int64  // where each block ends
	headBytes []uint64

	shift uint
	below []uint32 // below[p] blocks start before the fingerprint p<<shift
}

func (d *directory) start(block int) int64 {
	if block == 0 {
		return 0
	}
	return d.offsets[block-1]
}

func (d *directory) prepare(width uint) {
	prefix := min(width, 20, uint(bits.Len(uint(len(d.firsts))))+4)
	d.shift, d.below = width-prefix, make([]uint32, 1<<prefix+1)
	for _, first := range d.firsts {
		d.below[first>>d.shift+1]++
	}
	for p := 1; p < len(d.below); p++ {
		d.below[p] += d.below[p-1]
	}
}

// block returns the only block that can hold the fingerprint, or -1.
func (d *directory) block(fingerprint uint64) int {
	from, to := d.below[fingerprint>>d.shift], d.below[fingerprint>>d.shift+1]
	for from < to {
		if mid := (from + to) / 2; d.firsts[mid] <= fingerprint {
			from = mid + 1
		} else {
			to = mid
		}
	}
	return int(from) - 1
}

// universe returns the number of records that an entry's list ranges over.
func (m *manifest) universe(e *entry) uint32 { return endOf(m.tiers, m.cover(e.fingerprint, e.reach)) }

func (ix *Index) readElements(block int) (*elementBlock, error) {
	d := &ix.dictionary
	head := d.offsets[block] - int64(d.headBytes[block])
	data, err := ix.read(head, d.offsets[block])
	if err != nil {
		return nil, err
	}
	n := int(min(blockEntries, ix.kept-int64(block)*blockEntries))
	b := &elementBlock{entries: make([]entry, n)}
	r := bitcode.NewReader(data)
	var gaps, reaches, counts [blockEntries]uint64
	r.Numbers(gaps[1:n])
	r.Numbers(reaches[:n])
	r.Numbers(counts[:n])
	fingerprint, held := d.firsts[block], 0
	for i := range n {
		if i > 0 && (gaps[i] == 0 || gaps[i] > ix.lastFingerprint()-fingerprint) || reaches[i] > uint64(len(ix.tiers)) {
			return nil, corrupt("a block of elements")
		}
		fingerprint += gaps[i]
		b.entries[i] = entry{fingerprint: fingerprint, reach: uint8(reaches[i])}
		if counts[i] > uint64(ix.universe(&b.entries[i])) {
			return nil, corrupt("the length of a list")
		}
		if counts[i] > 1 && counts[i] <= shortList {
			held += int(counts[i])
		}
	}
	b.ids = make([]uint32, 0, held)
	var ids [shortList]uint32
	at := d.start(block)
	for i := range b.entries {
		e := &b.entries[i]
		if counts[i] <= shortList {
			r.List(ids[:counts[i]], ix.universe(e))
			b.hold(e, ids[:counts[i]], ix.words)
			continue
		}
		e.form, e.at = inFile, uint32(len(b.long))
		l := &longList{count: int(counts[i]), from: at, to: at + int64(r.Gamma()-1)}
		if l.to > head {
			return nil, corrupt("the place of a list")
		}
		at, b.long = l.to, append(b.long, l)
	}
	if r.Failed() {
		return nil, corrupt("a block of elements")
	}
	return b, nil
}

func (ix *Index) elementBlock(c *cache, block int) (*elementBlock, error) {
	if b := c.elements[block].Load(); b != nil {
		return b, nil
	}
	b, err := ix.readElements(block)
	if err != nil {
		return nil, err
	}
	c.elements[block].Store(b)
	c.bytes.Add(b.memory())
	return b, nil
}

// longList sets *out to the records of an entry of b that are in the file.
func (ix *Index) longList(c *cache, b *elementBlock, e *entry, out *overlap.List) error {
	l := b.long[e.at].decoded.Load()
	if l == nil {
		ids, err := ix.readList(b, e, nil)
		if err != nil {
			return err
		}
		l = b.long[e.at].keep(ids, ix.words)
		c.bytes.Add(int64(16 + 4*len(l.IDs()) + 8*len(l.Bits())))
	}
	*out = *l
	return nil
}

// readList returns the records of an entry of b in buf, bypassing the cache.
func (ix *Index) readList(b *elementBlock, e *entry, buf []uint32) ([]uint32, error) {
	if e.form != inFile {
		return b.held(e, ix.words).AppendTo(buf[:0], ix.records()), nil
	}
	long := b.long[e.at]
	if l := long.decoded.Load(); l != nil {
		return l.AppendTo(buf[:0], ix.records()), nil
	}
	data, err := ix.read(long.from, long.to)
	if err != nil {
		return nil, err
	}
	ids, r := slices.Grow(buf[:0], long.count)[:long.count], bitcode.NewReader(data)
	if r.List(ids, ix.universe(e)); r.Failed() {
		return nil, corrupt("a list")
	}
	return ids, nil
}

func (ix *Index) uncachedBlock(block int) (*elementBlock, error) {
	if ix.paper == nil {
		return ix.readElements(block)
	}
	lists, err := ix.paper()
	if err != nil {
		return nil, err
	}
	return lists.blocks[block], nil
}

// eachElement visits the kept elements in order. The ids are valid only during
// the call, and place is the element's position in the dictionary.
func (ix *Index) eachElement(visit func(place uint32, e *entry, ids []uint32) error) error {
	var ids []uint32
	for block := range blocksFor(ix.kept) {
		b, err := ix.uncachedBlock(block)
		if err != nil {
			return ix.named(err)
		}
		for i := range b.entries {
			if ids, err = ix.readList(b, &b.entries[i], ids); err != nil {
				return ix.named(err)
			}
			if err := visit(uint32(block*blockEntries+i), &b.entries[i], ids); err != nil {
				return err
			}
		}
	}
	return nil
}

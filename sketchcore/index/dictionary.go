package index

import (
	"math/bits"
	"slices"
	"sync/atomic"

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

// An elementBlock is a decoded block of the dictionary.
type elementBlock struct {
	entries []entry
	ids     []uint32 // the lists that are in memory, end to end
	bits    []uint64 // likewise, those held as bitmaps
	long    []*longList
}

func (b *elementBlock) memory() int64 {
	return int64(100 + 24*len(b.entries) + 32*len(b.long) + 4*cap(b.ids) + 8*cap(b.bits))
}

type entry struct {
	fingerprint uint64
	count       uint32
	at          uint32 // in ids, bits or long
	reach       uint8
	form        uint8
}

const (
	vacant = iota
	asIDs
	asBits
	inFile
)

type longList struct {
	from, to int64
	decoded  atomic.Pointer[overlap.List]
}

// dense reports whether to hold a list as a bitmap. That is faster down to one
// record in 1,000, but in a large index it would take too much memory.
func dense(count int, records uint32) bool {
	words := overlap.Words(int(records))
	return 2*count > words || words <= 1024 && 16*count > words && count > 1+words/32
}

// hold gives an entry a copy of its list.
func (b *elementBlock) hold(e *entry, ids []uint32, records uint32) {
	if dense(len(ids), records) {
		e.form, e.at = asBits, uint32(len(b.bits))
		b.bits = append(b.bits, make([]uint64, overlap.Words(int(records)))...)
		for _, id := range ids {
			b.bits[e.at+id/64] |= 1 << (id % 64)
		}
	} else {
		e.form, e.at = asIDs, uint32(len(b.ids))
		b.ids = append(b.ids, ids...)
	}
}

// find returns the entry with this fingerprint, or a vacant one.
func (b *elementBlock) find(fingerprint uint64) *entry {
	from, to := 0, len(b.entries)
	for to-from > 1 {
		if mid := (from + to) / 2; b.entries[mid].fingerprint <= fingerprint {
			from = mid
		} else {
			to = mid
		}
	}
	if b.entries[from].fingerprint != fingerprint {
		return &noEntry
	}
	return &b.entries[from]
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
		b.entries[i] = entry{fingerprint: fingerprint, reach: uint8(reaches[i]), count: uint32(counts[i])}
		if counts[i] > uint64(ix.universe(&b.entries[i])) {
			return nil, corrupt("the length of a list")
		}
		if counts[i] <= shortList {
			held += int(counts[i])
		}
	}
	b.ids = make([]uint32, 0, held)
	var ids [shortList]uint32
	at := d.start(block)
	for i := range b.entries {
		e := &b.entries[i]
		if e.count <= shortList {
			r.List(ids[:e.count], ix.universe(e))
			b.hold(e, ids[:e.count], ix.records())
			continue
		}
		e.form, e.at = inFile, uint32(len(b.long))
		l := &longList{from: at, to: at + int64(r.Gamma()-1)}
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

// held sets *out to the records of an entry, unless they are in the file.
func (b *elementBlock) held(e *entry, words int, out *overlap.List) bool {
	switch out.Len = int(e.count); e.form {
	case asIDs:
		out.IDs, out.Bits = b.ids[e.at:][:e.count], nil
	case asBits:
		out.IDs, out.Bits = nil, b.bits[e.at:][:words]
	}
	return e.form != inFile
}

// longList sets *out to the records of an entry of b that are in the file.
func (ix *Index) longList(c *cache, b *elementBlock, e *entry, out *overlap.List) error {
	l := b.long[e.at].decoded.Load()
	if l == nil {
		ids, err := ix.readList(b, e, nil)
		if err != nil {
			return err
		}
		if l = (&overlap.List{IDs: ids, Len: len(ids)}); dense(len(ids), ix.records()) {
			*l = overlap.Bitmap(ids, int(ix.records()))
		}
		b.long[e.at].decoded.Store(l)
		c.bytes.Add(int64(56 + 4*len(l.IDs) + 8*len(l.Bits)))
	}
	*out = *l
	return nil
}

// readList returns the records of an entry of b in buf, bypassing the cache.
func (ix *Index) readList(b *elementBlock, e *entry, buf []uint32) ([]uint32, error) {
	if l := new(overlap.List); b.held(e, ix.words, l) {
		return l.AppendTo(buf[:0], ix.records()), nil
	}
	data, err := ix.read(b.long[e.at].from, b.long[e.at].to)
	if err != nil {
		return nil, err
	}
	ids, r := slices.Grow(buf[:0], int(e.count))[:e.count], bitcode.NewReader(data)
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

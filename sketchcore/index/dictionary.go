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
	long    []longList

	// Fingerprints are spread evenly, so their distance from the first, cut to a
	// byte, leads almost straight to their entry.
	first uint64
	shift uint
	hint  [256]uint8
	// present has a bit for the last bits of each fingerprint. Of a large query
	// most elements are not kept, and this turns them away with one read.
	present [32]uint64
}

type entry struct {
	fingerprint uint64
	count       uint32
	at          uint32 // in ids, bits or long
	reach       uint8
	form        uint8
}

const (
	asIDs = iota
	asBits
	inFile
)

type longList struct {
	from, to int64
	decoded  atomic.Pointer[overlap.List]
}

// dense reports whether to hold a list as a bitmap. That is faster down to one
// record in 500, but in a large index it would take too much memory.
func dense(count int, records uint32) bool {
	words := overlap.Words(int(records))
	return 2*count > words || words <= 1024 && 8*count > words && count > 2
}

// hold gives an entry a copy of its list.
func (b *elementBlock) hold(e *entry, ids []uint32, records uint32) {
	if dense(len(ids), records) {
		e.form, e.at = asBits, uint32(len(b.bits))
		b.bits = append(b.bits, overlap.Bitmap(ids, int(records)).Bits...)
	} else {
		e.form, e.at = asIDs, uint32(len(b.ids))
		b.ids = append(b.ids, ids...)
	}
}

func (b *elementBlock) prepare() {
	b.first = b.entries[0].fingerprint
	b.shift = uint(max(0, bits.Len64(b.entries[len(b.entries)-1].fingerprint-b.first)-8))
	for _, e := range b.entries {
		b.present[e.fingerprint/64%32] |= 1 << (e.fingerprint % 64)
	}
	i := 0
	for slot := range b.hint {
		for i < len(b.entries) && (b.entries[i].fingerprint-b.first)>>b.shift < uint64(slot) {
			i++
		}
		b.hint[slot] = uint8(i)
	}
}

// mayHave returns 0 if the block lacks the fingerprint, and otherwise 1.
func (b *elementBlock) mayHave(fingerprint uint64) int {
	return int(b.present[fingerprint/64%32] >> (fingerprint % 64) & 1)
}

func (b *elementBlock) find(fingerprint uint64) *entry {
	slot := (fingerprint - b.first) >> b.shift
	if slot > 255 {
		return nil
	}
	for i := int(b.hint[slot]); i < len(b.entries); i++ {
		if e := &b.entries[i]; e.fingerprint >= fingerprint {
			if e.fingerprint == fingerprint {
				return e
			}
			break
		}
	}
	return nil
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
	long, fingerprint := 0, d.firsts[block]
	for i := range n {
		if i > 0 && (gaps[i] == 0 || gaps[i] > ix.lastFingerprint()-fingerprint) || reaches[i] > uint64(len(ix.tiers)) {
			return nil, corrupt("a block of elements")
		}
		fingerprint += gaps[i]
		b.entries[i] = entry{fingerprint: fingerprint, reach: uint8(reaches[i]), count: uint32(counts[i])}
		if counts[i] > uint64(ix.universe(&b.entries[i])) {
			return nil, corrupt("the length of a list")
		}
		if counts[i] > shortList {
			long++
		}
	}
	b.long = make([]longList, long)
	var ids [shortList]uint32
	at, next := d.start(block), 0
	for i := range b.entries {
		e := &b.entries[i]
		if e.count <= shortList {
			r.List(ids[:e.count], ix.universe(e))
			b.hold(e, ids[:e.count], ix.records())
			continue
		}
		e.form, e.at = inFile, uint32(next)
		l := &b.long[next]
		if l.from, l.to = at, at+int64(r.Gamma()-1); l.to > head {
			return nil, corrupt("the place of a list")
		}
		at, next = l.to, next+1
	}
	if r.Failed() {
		return nil, corrupt("a block of elements")
	}
	b.prepare()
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
	c.bytes.Add(int64(650 + 24*(len(b.entries)+len(b.long)) + 4*cap(b.ids) + 8*cap(b.bits)))
	return b, nil
}

// list sets *out to the records of an entry of b.
func (ix *Index) list(c *cache, b *elementBlock, e *entry, out *overlap.List) error {
	switch e.form {
	case asIDs:
		*out = overlap.List{IDs: b.ids[e.at:][:e.count], Len: int(e.count)}
		return nil
	case asBits:
		*out = overlap.List{Bits: b.bits[e.at:][:overlap.Words(int(ix.records()))], Len: int(e.count)}
		return nil
	}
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
	if e.form != inFile {
		var l overlap.List
		err := ix.list(nil, b, e, &l)
		return l.AppendTo(buf[:0], ix.records()), err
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

// eachElement visits the kept elements in order. The ids are valid only during
// the call, and place is the element's position in the dictionary.
func (ix *Index) eachElement(visit func(place uint32, e *entry, ids []uint32) error) error {
	load := ix.readElements
	if ix.paper != nil {
		lists, err := ix.paper()
		if err != nil {
			return ix.named(err)
		}
		load = func(block int) (*elementBlock, error) { return lists.blocks[block], nil }
	}
	var ids []uint32
	for block := range blocksFor(ix.kept) {
		b, err := load(block)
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

package format

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// A list of up to shortList records lies in its block's head, with no length in
// bytes and no padding. Longer ones precede the head, and are read on demand.
const shortList = 48

// A Directory locates the blocks of the dictionary.
type Directory struct {
	Firsts    []uint64 // each block's first fingerprint
	offsets   []int64  // where each block ends
	headBytes []uint64

	shift uint
	below []uint32 // below[p] blocks start before the fingerprint p<<shift
}

func (d *Directory) start(block int) int64 {
	if block == 0 {
		return 0
	}
	return d.offsets[block-1]
}

func (d *Directory) prepare(width uint) {
	prefix := min(width, 20, uint(bits.Len(uint(len(d.Firsts))))+4)
	d.shift, d.below = width-prefix, make([]uint32, 1<<prefix+1)
	for _, first := range d.Firsts {
		d.below[first>>d.shift+1]++
	}
	for p := 1; p < len(d.below); p++ {
		d.below[p] += d.below[p-1]
	}
}

// Block returns the only block that can hold the fingerprint, or -1.
func (d *Directory) Block(fingerprint uint64) int {
	from, to := d.below[fingerprint>>d.shift], d.below[fingerprint>>d.shift+1]
	for from < to {
		if mid := (from + to) / 2; d.Firsts[mid] <= fingerprint {
			from = mid + 1
		} else {
			to = mid
		}
	}
	return int(from) - 1
}

// Universe returns the number of records that an entry's list ranges over.
func (m *Manifest) Universe(e *Entry) uint32 { return EndOf(m.Tiers, m.Cover(e.Fingerprint, e.Reach)) }

// ReadElements decodes the head of a block of the dictionary.
func (f *File) ReadElements(block int) (*ElementBlock, error) {
	d := &f.Dictionary
	head := d.offsets[block] - int64(d.headBytes[block])
	data, err := f.read(head, d.offsets[block])
	if err != nil {
		return nil, err
	}
	n := int(min(BlockEntries, f.Kept-int64(block)*BlockEntries))
	b := &ElementBlock{Entries: make([]Entry, n)}
	r := bitcode.NewReader(data)
	var gaps, reaches, counts [BlockEntries]uint64
	r.Numbers(gaps[1:n])
	r.Numbers(reaches[:n])
	r.Numbers(counts[:n])
	fingerprint, held := d.Firsts[block], 0
	for i := range n {
		if i > 0 && (gaps[i] == 0 || gaps[i] > f.lastFingerprint()-fingerprint) || reaches[i] > uint64(len(f.Tiers)) {
			return nil, corrupt("a block of elements")
		}
		fingerprint += gaps[i]
		b.Entries[i] = Entry{Fingerprint: fingerprint, Reach: uint8(reaches[i])}
		if counts[i] > uint64(f.Universe(&b.Entries[i])) {
			return nil, corrupt("the length of a list")
		}
		if counts[i] > 1 && counts[i] <= shortList {
			held += int(counts[i])
		}
	}
	b.ids = make([]uint32, 0, held)
	var ids [shortList]uint32
	at := d.start(block)
	for i := range b.Entries {
		e := &b.Entries[i]
		if counts[i] <= shortList {
			r.List(ids[:counts[i]], f.Universe(e))
			b.Hold(e, ids[:counts[i]], f.Words)
			continue
		}
		e.Form, e.At = InFile, uint32(len(b.Long))
		l := &LongList{count: int(counts[i]), from: at, to: at + int64(r.Gamma()-1)}
		if l.to > head {
			return nil, corrupt("the place of a list")
		}
		at, b.Long = l.to, append(b.Long, l)
	}
	if r.Failed() {
		return nil, corrupt("a block of elements")
	}
	return b, nil
}

// ReadList returns the records of an entry of b in buf, bypassing the cache.
func (f *File) ReadList(b *ElementBlock, e *Entry, buf []uint32) ([]uint32, error) {
	if e.Form != InFile {
		return b.Held(e, f.Words).AppendTo(buf[:0], f.Records()), nil
	}
	long := b.Long[e.At]
	if l := long.Decoded.Load(); l != nil {
		return l.AppendTo(buf[:0], f.Records()), nil
	}
	data, err := f.read(long.from, long.to)
	if err != nil {
		return nil, err
	}
	ids, r := slices.Grow(buf[:0], long.count)[:long.count], bitcode.NewReader(data)
	r.List(ids, f.Universe(e))
	if r.Failed() {
		return nil, corrupt("a list")
	}
	return ids, nil
}

// UncachedBlock is ReadElements for either layout.
func (f *File) UncachedBlock(block int) (*ElementBlock, error) {
	if f.Paper == nil {
		return f.ReadElements(block)
	}
	lists, err := f.Paper()
	if err != nil {
		return nil, err
	}
	return lists.Blocks[block], nil
}

// EachElement visits the kept elements in order. The ids are valid only during
// the call, and place is the element's position in the dictionary.
func (f *File) EachElement(visit func(place uint32, e *Entry, ids []uint32) error) error {
	var ids []uint32
	for block := range BlocksFor(f.Kept) {
		b, err := f.UncachedBlock(block)
		if err != nil {
			return f.Named(err)
		}
		for i := range b.Entries {
			ids, err = f.ReadList(b, &b.Entries[i], ids)
			if err != nil {
				return f.Named(err)
			}
			if err := visit(uint32(block*BlockEntries+i), &b.Entries[i], ids); err != nil {
				return err
			}
		}
	}
	return nil
}

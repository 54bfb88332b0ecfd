package format

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

const (
	// A list of up to shortList records lies in its block's head, with no length in
	// bytes and no padding. Longer ones precede the head, and are read on demand.
	shortList = 48
	// Most elements are in a few records, and mostly in the few large ones. So a list
	// of up to tinyList records starts with the tier of its last, and the place in that.
	tinyList = 3
)

// An Element is an entry of the dictionary.
type Element struct {
	Fingerprint uint64
	Length      uint32 // of its list
	at          uint32 // in the block's ids or long lists
	Reach       uint8
	long        bool
}

// A Block is up to BlockEntries consecutive elements, with their short lists.
type Block struct {
	Elements []Element
	ids      []uint32
	long     []LongList
}

// A LongList says where in the file a list is.
type LongList struct {
	from                    int64
	bytes, universe, Length uint32
}

// List returns the records of one of the block's elements, or else where they are.
func (b *Block) List(e *Element) ([]uint32, *LongList) {
	if e.long {
		return nil, &b.long[e.at]
	}
	return b.ids[e.at:][:e.Length], nil
}

func (b *Block) reset() { b.Elements, b.ids, b.long = b.Elements[:0], b.ids[:0], b.long[:0] }

// add appends an element whose list is held in memory.
func (b *Block) add(fingerprint uint64, reach uint8, ids []uint32) {
	b.Elements = append(b.Elements, Element{Fingerprint: fingerprint, Length: uint32(len(ids)), at: uint32(len(b.ids)), Reach: reach})
	b.ids = append(b.ids, ids...)
}

// Universe returns the number of records that an element's list ranges over.
func (m *Manifest) Universe(fingerprint uint64, reach uint8) uint32 {
	return EndOf(m.Tiers, m.Cover(fingerprint, reach))
}

// encodeHead writes the head of a block, and returns the bits that its lists take.
func (b *Block) encodeHead(m *Manifest, w *bitcode.Writer) (listBits int) {
	n, tiny := len(b.Elements), 0
	var fingerprints, reaches, lengths, lastTiers [BlockEntries]uint64
	for i := range b.Elements {
		e := &b.Elements[i]
		fingerprints[i], reaches[i], lengths[i] = e.Fingerprint, uint64(e.Reach), uint64(e.Length)
		if e.Length > 0 && e.Length <= tinyList {
			lastTiers[tiny] = uint64(TierAt(m.Tiers, b.ids[e.at+e.Length-1]))
			tiny++
		}
	}
	writeFingerprints(w, fingerprints[:n], m.spellsNumbers())
	w.Numbers(reaches[:n])
	w.Numbers(lengths[:n])
	before, tiers := w.Len(), lastTiers[:tiny]
	w.Numbers(tiers)
	for i := range b.Elements {
		e := &b.Elements[i]
		switch ids, long := b.List(e); {
		case long != nil:
			w.Gamma(uint64(long.bytes) + 1)
		case len(ids) > tinyList:
			w.List(ids, m.Universe(e.Fingerprint, e.Reach))
		case len(ids) > 0:
			last, from := ids[len(ids)-1], EndOf(m.Tiers, int(tiers[0]))
			w.Below(last-from, m.Tiers[tiers[0]].End-from)
			w.List(ids[:len(ids)-1], last)
			tiers = tiers[1:]
		}
	}
	return w.Len() - before
}

// decode reads the head of a block of either version, and reports whether it is sound.
func (b *Block) decode(m *Manifest, block int, r *bitcode.Reader) bool {
	d := &m.Dictionary
	n, tiny := int(d.lengths[block]), 0
	var fingerprints, reaches, lengths, lastTiers [BlockEntries]uint64
	fingerprints[0] = d.Firsts[block]
	if !readFingerprints(r, fingerprints[:n], m.spellsNumbers()) || fingerprints[n-1] > m.LastFingerprint() ||
		block+1 < len(d.Firsts) && fingerprints[n-1] >= d.Firsts[block+1] {
		return false
	}
	r.Numbers(reaches[:n])
	r.Numbers(lengths[:n])
	isTiny := func(length uint64) bool { return length-1 < tinyList && m.Version > 1 }
	for _, length := range lengths[:n] {
		if isTiny(length) {
			tiny++
		}
	}
	tiers := lastTiers[:tiny]
	r.Numbers(tiers)
	b.reset()
	at, head := d.start(block), d.offsets[block]-int64(d.headBytes[block])
	for i, length := range lengths[:n] {
		if reaches[i] > uint64(len(m.Tiers)) {
			return false
		}
		e := Element{Fingerprint: fingerprints[i], Length: uint32(length), at: uint32(len(b.ids)), Reach: uint8(reaches[i])}
		universe := m.Universe(e.Fingerprint, e.Reach)
		switch {
		case length > uint64(universe):
			return false
		case length > shortList:
			bytes := r.Gamma() - 1
			if bytes > uint64(min(head-at, math.MaxUint32)) {
				return false
			}
			e.at, e.long = uint32(len(b.long)), true
			b.long = append(b.long, LongList{at, uint32(bytes), universe, e.Length})
			at += int64(bytes)
		case isTiny(length):
			if tiers[0] >= uint64(len(m.Tiers)) {
				return false
			}
			from, to := EndOf(m.Tiers, int(tiers[0])), m.Tiers[tiers[0]].End
			if from == to || to > universe {
				return false
			}
			last := from + r.Below(to-from)
			if length > 1 {
				r.List(b.extend(length-1), last)
			}
			b.ids, tiers = append(b.ids, last), tiers[1:]
		default:
			r.List(b.extend(length), universe)
		}
		b.Elements = append(b.Elements, e)
	}
	return !r.Failed()
}

// extend returns room for n more ids.
func (b *Block) extend(n uint64) []uint32 {
	at := len(b.ids)
	b.ids = slices.Grow(b.ids, int(n))[:at+int(n)]
	return b.ids[at:]
}

package format

import (
	"sync/atomic"
	"unsafe"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// An ElementBlock is a decoded block of the dictionary.
type ElementBlock struct {
	Entries []Entry
	ids     []uint32 // the lists that are in memory, end to end
	bits    []uint64 // likewise, those held as bitmaps
	Long    []*LongList
}

// An Entry takes 16 bytes, so that none lies across two lines of the cache.
type Entry struct {
	Fingerprint uint64
	At          uint32 // in ids, bits or long; or the one record
	count       uint16 // of a list in ids or bits
	Reach       uint8
	Form        uint8
}

// The forms of an entry's list.
const (
	Vacant = iota
	NoRecords
	OneRecord
	asIDs
	asBits
	InFile
)

// A LongList is decoded when it is first needed.
type LongList struct {
	from, to int64
	count    int
	Decoded  atomic.Pointer[overlap.List]
}

// Keep remembers the decoded list, in the form that is quickest to count.
func (l *LongList) Keep(ids []uint32, words int) *overlap.List {
	list := overlap.OfIDs(ids)
	if Dense(len(ids), words) {
		list = overlap.Bitmap(ids, 64*words)
	}
	l.Decoded.Store(&list)
	return &list
}

// Dense reports whether to hold a list as a bitmap. That is faster down to one
// record in 500, but in a large index it would take too much memory.
func Dense(count, words int) bool { return 2*count > words || words <= 1024 && 8*count > words }

// Memory returns roughly the bytes that the block takes.
func (b *ElementBlock) Memory() int64 {
	return int64(100 + 16*len(b.Entries) + 40*len(b.Long) + 4*cap(b.ids) + 8*cap(b.bits))
}

// Hold gives an entry a copy of its list.
func (b *ElementBlock) Hold(e *Entry, ids []uint32, words int) {
	e.count = uint16(len(ids))
	switch {
	case len(ids) == 0:
		e.Form = NoRecords
	case len(ids) == 1:
		e.Form, e.At = OneRecord, ids[0]
	case len(ids) > int(e.count):
		l := &LongList{count: len(ids)}
		l.Keep(append([]uint32(nil), ids...), words)
		e.Form, e.At, b.Long = InFile, uint32(len(b.Long)), append(b.Long, l)
	case Dense(len(ids), words):
		e.Form, e.At = asBits, uint32(len(b.bits))
		b.bits = append(b.bits, make([]uint64, words)...)
		for _, id := range ids {
			b.bits[e.At+id/64] |= 1 << (id % 64)
		}
	default:
		e.Form, e.At = asIDs, uint32(len(b.ids))
		b.ids = append(b.ids, ids...)
	}
}

// Held returns the records of an entry that are not in the file.
func (b *ElementBlock) Held(e *Entry, words int) overlap.List {
	switch e.Form {
	case asBits:
		return overlap.OfBits(b.bits[e.At:][:words], int(e.count))
	case asIDs:
		return overlap.OfIDs(b.ids[e.At:][:e.count])
	}
	return overlap.OfIDs(unsafe.Slice(&e.At, 1)[:e.count])
}

// NoEntry stands for an element that the dictionary lacks.
var NoEntry Entry

// Find returns the entry with this fingerprint, or a vacant one.
func (b *ElementBlock) Find(fingerprint uint64) *Entry {
	from, to := 0, len(b.Entries)
	for to-from > 1 {
		if mid := (from + to) / 2; b.Entries[mid].Fingerprint <= fingerprint {
			from = mid
		} else {
			to = mid
		}
	}
	if b.Entries[from].Fingerprint != fingerprint {
		return &NoEntry
	}
	return &b.Entries[from]
}

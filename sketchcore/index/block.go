package index

import (
	"sync/atomic"
	"unsafe"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// An elementBlock is a decoded block of the dictionary.
type elementBlock struct {
	entries []entry
	ids     []uint32 // the lists that are in memory, end to end
	bits    []uint64 // likewise, those held as bitmaps
	long    []*longList
}

// An entry takes 16 bytes, so that none lies across two lines of the cache.
type entry struct {
	fingerprint uint64
	at          uint32 // in ids, bits or long; or the one record
	count       uint16 // of a list in ids or bits
	reach       uint8
	form        uint8
}

// The forms of an entry's list.
const (
	vacant = iota
	noRecords
	oneRecord
	asIDs
	asBits
	inFile
)

// A longList is decoded when it is first needed.
type longList struct {
	from, to int64
	count    int
	decoded  atomic.Pointer[overlap.List]
}

func (l *longList) keep(ids []uint32, words int) *overlap.List {
	list := overlap.OfIDs(ids)
	if dense(len(ids), words) {
		list = overlap.Bitmap(ids, 64*words)
	}
	l.decoded.Store(&list)
	return &list
}

// dense reports whether to hold a list as a bitmap. That is faster down to one
// record in 500, but in a large index it would take too much memory.
func dense(count, words int) bool { return 2*count > words || words <= 1024 && 8*count > words }

func (b *elementBlock) memory() int64 {
	return int64(100 + 16*len(b.entries) + 40*len(b.long) + 4*cap(b.ids) + 8*cap(b.bits))
}

// hold gives an entry a copy of its list.
func (b *elementBlock) hold(e *entry, ids []uint32, words int) {
	switch e.count = uint16(len(ids)); {
	case len(ids) == 0:
		e.form = noRecords
	case len(ids) == 1:
		e.form, e.at = oneRecord, ids[0]
	case len(ids) > int(e.count):
		l := &longList{count: len(ids)}
		l.keep(append([]uint32(nil), ids...), words)
		e.form, e.at, b.long = inFile, uint32(len(b.long)), append(b.long, l)
	case dense(len(ids), words):
		e.form, e.at = asBits, uint32(len(b.bits))
		b.bits = append(b.bits, make([]uint64, words)...)
		for _, id := range ids {
			b.bits[e.at+id/64] |= 1 << (id % 64)
		}
	default:
		e.form, e.at = asIDs, uint32(len(b.ids))
		b.ids = append(b.ids, ids...)
	}
}

// held returns the records of an entry that are not in the file.
func (b *elementBlock) held(e *entry, words int) overlap.List {
	switch e.form {
	case asBits:
		return overlap.OfBits(b.bits[e.at:][:words], int(e.count))
	case asIDs:
		return overlap.OfIDs(b.ids[e.at:][:e.count])
	}
	return overlap.OfIDs(unsafe.Slice(&e.at, 1)[:e.count])
}

var noEntry entry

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

package search

import (
	"math/bits"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A table is the whole dictionary in memory: one elementBlock whose entries are
// slots, addressed by hash. Finding an element takes one or two cache misses in
// place of the six that lead through the directory and a block.
type table struct {
	format.ElementBlock
	// present has a bit for the last bits of each fingerprint. Most of a large
	// query is not kept, and this turns it away without a branch.
	present []uint64
}

// The table is made once searches have looked up an eighth as many elements as the
// index keeps. They have then decoded nearly every block, which is half the table's cost.
const lookupsPerTable = 8

// tableFor counts a query's lookups, and returns the table if there is one. An
// index that is asked a few questions never makes it, and so reads little.
func (ix *Reader) tableFor(c *cache, lookups int) *table {
	if t := c.table.Load(); t != nil {
		return t
	}
	earlier := c.lookups.Add(int64(lookups)) - int64(lookups)
	if earlier < ix.Kept/lookupsPerTable+4096 || c.tableBegun.Swap(true) {
		return nil
	}
	t := ix.readTable(ix.CacheSize / 2)
	if t != nil {
		c.bytes.Add(t.Memory())
		c.table.Store(t)
		for block := range c.elements {
			if b := c.elements[block].Swap(nil); b != nil {
				c.bytes.Add(-b.Memory())
			}
		}
	}
	return t
}

// readTable returns nil if the table needs more than so much memory, or if a
// block is damaged: that is for the search that needs the block to report.
func (ix *Reader) readTable(memory int64) *table {
	slots := 5*ix.Kept/2 + 1
	if 20*slots > memory {
		return nil
	}
	t := &table{present: make([]uint64, 1<<bits.Len64(uint64(ix.Kept/8)))}
	t.Entries = make([]format.Entry, slots)
	var ids []uint32
	e := new(format.Entry)
	for block := range format.BlocksFor(ix.Kept) {
		b, err := ix.UncachedBlock(block)
		if err != nil || t.Memory() > memory {
			return nil
		}
		for i := range b.Entries {
			*e = b.Entries[i]
			// Over few records a list is added in less time than it takes to follow two pointers to it.
			if e.Form == format.InFile && ix.Words > 128 {
				e.At, t.Long = uint32(len(t.Long)), append(t.Long, b.Long[e.At])
			} else if e.Form > format.OneRecord {
				ids, err = ix.ReadList(b, e, ids)
				if err != nil {
					return nil
				}
				t.Hold(e, ids, ix.Words)
			}
			*t.slot(e.Fingerprint) = *e
			t.present[e.Fingerprint/64&uint64(len(t.present)-1)] |= 1 << (e.Fingerprint % 64)
		}
	}
	return t
}

func (t *table) home(fingerprint uint64) uint64 {
	at, _ := bits.Mul64(fingerprint*0x9e3779b97f4a7c15, uint64(len(t.Entries)))
	return at
}

// slot returns the entry with this fingerprint, or the vacant one where it belongs.
func (t *table) slot(fingerprint uint64) *format.Entry {
	for at := t.home(fingerprint); ; {
		if e := &t.Entries[at]; e.Fingerprint == fingerprint || e.Form == format.Vacant {
			return e
		}
		at++
		if at == uint64(len(t.Entries)) {
			at = 0
		}
	}
}

// narrow drops most of the fingerprints that the table lacks. It also touches
// the slots of the rest, so that the processor fetches many at once.
func (t *table) narrow(fingerprints []uint64, touched *uint8) []uint64 {
	n, present, mask := 0, t.present, uint64(len(t.present)-1)
	for _, fingerprint := range fingerprints {
		fingerprints[n] = fingerprint
		n += int(present[fingerprint/64&mask] >> (fingerprint % 64) & 1)
	}
	if len(t.Entries) > 1<<12 {
		var forms uint8
		for _, fingerprint := range fingerprints[:n] {
			forms |= t.Entries[t.home(fingerprint)].Form
		}
		*touched = forms
	}
	return fingerprints[:n]
}

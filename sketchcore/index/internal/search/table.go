package search

import (
	"errors"
	"math/bits"
	"runtime"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A table is the whole dictionary in memory: one shelf whose entries are
// slots, addressed by hash. Finding an element takes one or two cache misses in
// place of the six that lead through the directory and a block.
type table struct {
	shelf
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
		c.bytes.Add(t.memory())
		c.table.Store(t)
		for block := range c.elements {
			if b := c.elements[block].Swap(nil); b != nil {
				c.bytes.Add(-b.memory())
			}
		}
	}
	return t
}

// readTable returns nil if the table needs more than so much memory, or if a
// block is damaged: that is for the search that needs the block to report.
func (ix *Reader) readTable(memory int64) *table {
	slots := ix.Kept + ix.Kept/7 + min(ix.Kept/4, 1<<14) + 1 // a large table is filled further, to save memory
	if 14*slots > memory || ix.Kept >= refLimit {
		return nil
	}
	t := &table{present: make([]uint64, 1<<bits.Len64(uint64(ix.Kept/12)))}
	t.entries = make([]entry, slots)
	cursor := ix.NewCursor()
	err := cursor.EachBlock(0, ix.LastFingerprint(), func(_ int, b *format.Block) (err error) {
		var touched ref
		for i := range b.Elements {
			touched |= t.entries[t.home(b.Elements[i].Fingerprint)].ref // see narrow
		}
		runtime.KeepAlive(touched)
		for i := range b.Elements {
			e := &b.Elements[i]
			ids, long := b.List(e)
			// Over few records a list is added in less time than it takes to follow two pointers to it.
			if long != nil && ix.Records() <= 8192 {
				ids, err = cursor.List(*long)
				if err != nil {
					return err
				}
				long = nil
			}
			*t.slot(e.Fingerprint) = t.hold(ix.packing, e, ids, long)
			t.present[e.Fingerprint/64&uint64(len(t.present)-1)] |= 1 << (e.Fingerprint % 64)
		}
		if t.memory() > memory || len(t.packed) > refLimit/2 {
			return errTableTooLarge
		}
		return nil
	})
	if err != nil {
		return nil
	}
	t.packed = append(make([]uint32, 0, len(t.packed)+2-len(t.packed)%2), t.packed...) // without the room left to grow
	return t
}

var errTableTooLarge = errors.New("the table does not fit its memory")

func (t *table) home(fingerprint uint64) uint64 {
	at, _ := bits.Mul64(fingerprint*0x9e3779b97f4a7c15, uint64(len(t.entries)))
	return at
}

// slot returns the entry with this fingerprint, or the vacant one where it belongs.
func (t *table) slot(fingerprint uint64) *entry {
	for at := t.home(fingerprint); ; {
		if e := &t.entries[at]; e.fingerprint() == fingerprint || e.ref == vacant {
			return e
		}
		at++
		if at == uint64(len(t.entries)) {
			at = 0
		}
	}
}

// narrow drops most of the fingerprints that the table lacks. It also touches
// the slots of the rest, so that the processor fetches many at once.
func (t *table) narrow(fingerprints []uint64, touched *ref) []uint64 {
	n, present, mask := 0, t.present, uint64(len(t.present)-1)
	for _, fingerprint := range fingerprints {
		fingerprints[n] = fingerprint
		n += int(present[fingerprint/64&mask] >> (fingerprint % 64) & 1)
	}
	if len(t.entries) > 1<<12 {
		var forms ref
		for _, fingerprint := range fingerprints[:n] {
			forms |= t.entries[t.home(fingerprint)].ref
		}
		*touched = forms
	}
	return fingerprints[:n]
}

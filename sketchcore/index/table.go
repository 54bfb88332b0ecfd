package index

import "math/bits"

// A table is the whole dictionary in memory: one elementBlock whose entries are
// slots, addressed by hash. Finding an element takes one or two cache misses in
// place of the six that lead through the directory and a block.
type table struct {
	elementBlock
	// present has a bit for the last bits of each fingerprint. Most of a large
	// query is not kept, and this turns it away without a branch.
	present []uint64
}

// By the time one element in so many has been looked up, nearly every block has
// been decoded, and making the table costs about as much again.
const lookupsPerTable = 8

// tableFor counts a query's lookups, and returns the table if there is one. An
// index that is asked a few questions never makes it, and so reads little.
func (ix *Index) tableFor(c *cache, lookups int) *table {
	if t := c.table.Load(); t != nil {
		return t
	}
	earlier := c.lookups.Add(int64(lookups)) - int64(lookups)
	if earlier < ix.kept/lookupsPerTable+4096 || c.tableBegun.Swap(true) {
		return nil
	}
	t := ix.readTable(ix.cacheSize / 2)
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
func (ix *Index) readTable(memory int64) *table {
	slots := 5*ix.kept/2 + 1
	if 20*slots > memory {
		return nil
	}
	t := &table{present: make([]uint64, 1<<bits.Len64(uint64(ix.kept/8)))}
	t.entries = make([]entry, slots)
	var ids []uint32
	e := new(entry)
	for block := range blocksFor(ix.kept) {
		b, err := ix.uncachedBlock(block)
		if err != nil || t.memory() > memory {
			return nil
		}
		for i := range b.entries {
			*e = b.entries[i]
			// Over few records a list is added in less time than it takes to follow two pointers to it.
			if e.form == inFile && ix.words > 128 {
				e.at, t.long = uint32(len(t.long)), append(t.long, b.long[e.at])
			} else if e.form > oneRecord {
				if ids, err = ix.readList(b, e, ids); err != nil {
					return nil
				}
				t.hold(e, ids, ix.words)
			}
			*t.slot(e.fingerprint) = *e
			t.present[e.fingerprint/64&uint64(len(t.present)-1)] |= 1 << (e.fingerprint % 64)
		}
	}
	return t
}

func (t *table) home(fingerprint uint64) uint64 {
	at, _ := bits.Mul64(fingerprint*0x9e3779b97f4a7c15, uint64(len(t.entries)))
	return at
}

// slot returns the entry with this fingerprint, or the vacant one where it belongs.
func (t *table) slot(fingerprint uint64) *entry {
	for at := t.home(fingerprint); ; {
		if e := &t.entries[at]; e.fingerprint == fingerprint || e.form == vacant {
			return e
		}
		if at++; at == uint64(len(t.entries)) {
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
	if len(t.entries) > 1<<12 {
		var forms uint8
		for _, fingerprint := range fingerprints[:n] {
			forms |= t.entries[t.home(fingerprint)].form
		}
		*touched = forms
	}
	return fingerprints[:n]
}

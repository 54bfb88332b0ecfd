package index

import (
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A keptRecord is one that comes from a base.
type keptRecord struct {
	size uint32
	tier int8 // -1 if it is free to move
}

// The bases are what a build takes from the indexes that it starts from.
type bases struct {
	added      int // the records that were given to the Builder, whose numbers come first
	kept       []keptRecord
	signatures map[uint32]collection.Signature
	sources    []spill.Source
}

// readBases numbers the records of the base indexes that were neither replaced nor
// removed. It starts from the last, whose records win. Their lists are in order already,
// so they are not read until they can be merged with the new ones.
func (b *Builder) readBases(c *job) (*bases, error) {
	files := b.options.baseFiles()
	all := &bases{added: b.keys.Len(), signatures: map[uint32]collection.Signature{}, sources: make([]spill.Source, len(files))}
	c.changes = int64(all.added)
	met := map[string]bool{} // the stored removals so far, and whether each has met a record
	for i, base := range slices.Backward(files) {
		c.Width, c.whole = min(c.Width, base.Width), c.whole && base.Complete()
		signatures, err := base.ReadSignatures(0, base.SignatureBytes)
		if err != nil {
			return nil, base.Named(err)
		}
		numbers := make([]uint32, base.Records())
		err = base.EachRecord(func(old uint32, key format.Key, block *format.RecordBlock) error {
			numbers[old] = spill.Dropped
			if meets(met, key) || b.removed[key] {
				// A record that has taken its key has been counted.
				if i == 0 && !b.keys.HasAmongFirst(key, uint32(b.keys.Len())) {
					c.changes++
				}
				return nil
			}
			if err := b.keys.Type.Check(key); err != nil {
				return err
			}
			id, isNew, err := b.keys.number(key)
			if err != nil || !isNew {
				return err
			}
			if i > 0 {
				c.changes++
			}
			r := keptRecord{block.Counts[old%format.BlockEntries].Size, -1}
			if imposesPlan(base) {
				r.tier = int8(format.TierAt(base.Tiers, old))
			}
			if block.Signatures != nil {
				s := block.Signatures[old%format.BlockEntries]
				all.signatures[id] = collection.Signature{Length: s.Length, Stored: signatures[s.Offset:][:base.Stored(s.Length)]}
			}
			numbers[old], all.kept = id, append(all.kept, r)
			return nil
		})
		if err != nil {
			return nil, err
		}
		all.sources[i] = listsOf(base, numbers, c.Threads)
		for _, key := range base.Removals {
			met[key] = false
		}
	}
	c.removals = b.removalsToStore(met)
	return all, nil
}

// meets reports whether a stored removal has the key, and notes that it met a record.
func meets(met map[string]bool, key format.Key) bool {
	if len(met) == 0 {
		return false
	}
	_, isRemoved := met[key.String()]
	if isRemoved {
		met[key.String()] = true
	}
	return isRemoved
}

// removalsToStore returns those that met no record, and so may be meant for a segment
// before all the bases. A build with no base stores its own.
func (b *Builder) removalsToStore(met map[string]bool) (removals format.Removals) {
	for key, isSpent := range met {
		if !isSpent {
			removals = append(removals, key)
		}
	}
	if len(b.options.Base) == 0 {
		for key := range b.removed {
			removals = append(removals, key.String())
		}
	}
	slices.Sort(removals)
	return slices.Compact(removals)
}

// listsOf gives the lists of a base, with its records under their new numbers.
func listsOf(base *format.File, numbers []uint32, workers int) spill.Source {
	cursors := make([]*format.Cursor, workers)
	for worker := range cursors {
		cursors[worker] = base.NewCursor()
	}
	return func(worker int, first, last uint64, to *spill.Run) error {
		return cursors[worker].Each(base.Fingerprint(first), base.Fingerprint(last), func(e *format.Element, ids []uint32) error {
			to.Add(e.Fingerprint<<(64-base.Width), ids, numbers)
			return nil
		})
	}
}

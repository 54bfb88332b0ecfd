package index

import (
	"fmt"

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
// removed. Their lists are in order already, so they are not read until they can
// be merged with the new ones.
func (b *Builder) readBases(c *job) (*bases, error) {
	all := &bases{added: b.keys.Len(), signatures: map[uint32]collection.Signature{}}
	c.changes = int64(all.added)
	for i, base := range b.options.baseFiles() {
		c.Width, c.whole = min(c.Width, base.Width), c.whole && base.Complete()
		signatures, err := base.ReadSignatures(0, base.SignatureBytes)
		if err != nil {
			return nil, base.Named(err)
		}
		numbers := make([]uint32, base.Records())
		err = base.EachRecord(func(old uint32, key format.Key, block *format.RecordBlock) error {
			numbers[old] = spill.Dropped
			// Records that were added again under their key have been counted.
			if b.removed[key] != (i > 0) && !b.keys.HasAmongFirst(key, uint32(all.added)) {
				c.changes++
			}
			if b.removed[key] {
				return nil
			}
			if err := b.keys.Type.Check(key); err != nil {
				return err
			}
			id, isNew, err := b.keys.number(key)
			switch {
			case err != nil:
				return err
			case !isNew && int(id) >= all.added:
				return fmt.Errorf("the key %s is in more than one of the indexes to merge", key)
			case !isNew:
				return nil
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
		all.sources = append(all.sources, listsOf(base, numbers, c.Threads))
	}
	return all, nil
}

// listsOf gives the lists of a base, with its records under their new numbers.
func listsOf(base *format.File, numbers []uint32, workers int) spill.Source {
	cursors := make([]*format.Cursor, workers)
	for worker := range cursors {
		cursors[worker] = base.NewCursor()
	}
	return func(worker int, first, last uint64, to *spill.Run) error {
		return cursors[worker].Each(base.Fingerprint(first), base.Fingerprint(last), func(_ uint32, e *format.Element, ids []uint32) error {
			to.Add(e.Fingerprint<<(64-base.Width), ids, numbers)
			return nil
		})
	}
}

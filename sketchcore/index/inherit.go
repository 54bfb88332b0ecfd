package index

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gbkmv/gbkmv/sketchcore"
)

// An inheritance is a plan that a build is given, with its buffer.
type inheritance struct {
	plan
	reaches map[uint64]uint8 // by fingerprint
}

// inherit returns the plan that the options impose, or nil if the build is free
// to choose. A base that kept every element imposes none. Versions of one plan
// may have shed different elements to stay in budget; only what all of them
// keep is known of all their records.
func inherit(o *Options) (*inheritance, error) {
	var all []*inheritance
	if o.Plan != nil {
		all = append(all, fromSketchPlan(o.Plan, o.Layout))
	}
	for i, ix := range append([]*Index{o.Like}, o.Base...) {
		if ix == nil || i > 0 && !ix.imposesPlan() {
			continue
		}
		in := &inheritance{plan: ix.plan, reaches: map[uint64]uint8{}}
		err := ix.eachElement(func(_ uint32, e *entry, _ []uint32) error {
			if e.reach > 0 {
				in.reaches[e.fingerprint] = e.reach
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		all = append(all, in)
	}
	if len(all) == 0 {
		return nil, checkWidths(o, paperWidth*uint(o.Layout))
	}
	in := all[0]
	for _, other := range all[1:] {
		if other.id != in.id || other.width != in.width || other.layout != in.layout || len(other.floors) != len(in.floors) {
			return nil, errors.New("the indexes have different plans and cannot be merged: build them with one plan, or exact")
		}
		in.intersect(other)
	}
	switch {
	case o.TargetF1 > 0:
		return nil, errors.New("a target F1 needs every element, which the base index did not keep: rebuild from the data")
	case o.Budget.IsExact() && !in.exact():
		return nil, errors.New("the plan does not keep every element, so the index cannot be exact: rebuild from the data")
	case o.Layout == Paper && in.layout != Paper, o.Buffer != nil:
		return nil, errors.New("the layout and the buffer are part of the plan, and cannot be changed: rebuild from the data")
	}
	return in, checkWidths(o, in.width)
}

// known returns the number of tiers in which an element's records are known.
func (in *inheritance) known(fingerprint uint64) uint8 {
	return uint8(in.cover(fingerprint, in.reaches[fingerprint]))
}

// intersect keeps what both know. An element stays in one's buffer if the other
// has it too, be that by sampling.
func (in *inheritance) intersect(other *inheritance) {
	reaches := map[uint64]uint8{}
	for _, either := range []*inheritance{in, other} {
		for fingerprint, reach := range either.reaches {
			if reach = min(reach, in.known(fingerprint), other.known(fingerprint)); reach > reaches[fingerprint] {
				reaches[fingerprint] = reach
			}
		}
	}
	in.reaches, in.limit = reaches, min(in.limit, other.limit)
}

func checkWidths(o *Options, width uint) error {
	if o.Budget.IsExact() {
		width = 64
	}
	for _, base := range o.Base {
		if base.width < width {
			return fmt.Errorf("a base index keeps %d bits of each hash and the new one needs %d: rebuild from the data", base.width, width)
		}
	}
	return nil
}

func fromSketchPlan(given *sketchcore.Plan, layout Layout) *inheritance {
	// Nothing is known of the sizes of the records or of the number of their
	// elements, so the tiers are a fixed ladder and the fingerprints wide.
	in := &inheritance{reaches: map[uint64]uint8{}, plan: plan{
		id: given.ID(), layout: layout, width: 48, models: defaultModels,
		tiering: tiering{floors: []uint32{16384, 4096, 1024, 256, 64, 16, 0}},
	}}
	if layout == Paper {
		in.width = paperWidth
	} else if given.Limit() == math.MaxUint64 {
		in.width = 64
	}
	in.limit = in.fingerprint(given.Limit())
	for _, hash := range given.Buffer() {
		in.reaches[in.fingerprint(hash)] = uint8(len(in.floors))
	}
	return in
}

// budget returns the budget that is given, or else the one that is inherited.
func (o *Options) budget() sketchcore.Budget {
	switch {
	case o.Budget != (sketchcore.Budget{}):
		return o.Budget
	case o.Like != nil:
		return o.Like.budget
	case len(o.Base) == 0:
		return o.Budget
	}
	// An exact base cannot make the others exact, so the coarsest decides.
	coarsest := o.Base[0]
	for _, base := range o.Base {
		if coarsest.exact() && !base.exact() {
			coarsest = base
		}
	}
	return coarsest.budget
}

// imposesPlan is false for a base that kept every element, of which any plan can be made.
func (ix *Index) imposesPlan() bool { return !ix.complete() || ix.layout == Paper }

// A keptRecord is one that comes from a base.
type keptRecord struct {
	size uint32
	tier int8 // -1 if it is free to move
}

// addBases adds the records of the base indexes that were neither replaced nor removed.
func (b *Builder) addBases(ctx context.Context, c *collection) (kept []keptRecord, err error) {
	added := uint32(b.keys.len())
	c.changes = int64(added)
	for i, base := range b.options.Base {
		c.width, c.whole = min(c.width, base.width), c.whole && base.complete()
		numbers := make([]uint32, base.records())
		err := base.eachRecord(func(old uint32, key Key, size, _ uint32) error {
			numbers[old] = noRecord
			if b.removed[key] != (i > 0) {
				c.changes++
			}
			if b.removed[key] {
				return nil
			}
			id, isNew, err := b.number(key)
			switch {
			case err != nil:
				return err
			case isNew:
				r := keptRecord{size, -1}
				if base.imposesPlan() {
					r.tier = int8(tierAt(base.tiers, old))
				}
				numbers[old], kept = id, append(kept, r)
			case id >= added:
				return fmt.Errorf("the key %s is in more than one of the indexes to merge", key)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		err = base.eachElement(func(_ uint32, e *entry, ids []uint32) error {
			for _, old := range ids {
				if numbers[old] != noRecord {
					if err := b.postings.Add(numbers[old], e.fingerprint<<(64-base.width)); err != nil {
						return err
					}
				}
			}
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
	}
	return kept, nil
}

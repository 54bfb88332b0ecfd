package index

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A collection is the input of a build in canonical form: records numbered by
// tier and then by key, and a list of records for each element.
type collection struct {
	store *spill.Store
	lists *spill.Lists
	keys  keyColumn
	sizes []uint32
	tiering
	tiers  []tier
	budget sketchcore.Budget

	inherited *inheritance
	width     uint  // the bits of its hash that are known of every element
	whole     bool  // whether the lists hold every element, and not just a base's kept ones
	changes   int64 // records that differ from those of the first base

	sample *sample // drawn when first needed
}

func (b *Builder) collect(ctx context.Context) (*collection, error) {
	c := &collection{store: b.store, inherited: b.inherited, budget: b.options.budget(), width: 64, whole: true}
	added := b.keys.len()
	kept, err := b.addBases(ctx, c)
	if err != nil {
		return nil, err
	}
	b.keys.slots = nil
	sizes := make([]uint32, b.keys.len())
	if c.lists, err = b.postings.Group(ctx, sizes); err != nil {
		return nil, err
	}
	for i, r := range kept {
		sizes[added+i] = r.size
	}
	if c.inherited != nil {
		c.tiering = c.inherited.tiering
	} else if b.options.Layout == Packed && tiersFor(len(sizes)) > 1 {
		if c.heavy, err = c.chooseHeavy(ctx); err != nil {
			return nil, err
		}
	}
	masses, err := c.masses(ctx, sizes, b.options.Base)
	if err != nil {
		return nil, err
	}
	if c.inherited == nil {
		c.floors = chooseFloors(masses)
	}
	for i, r := range kept {
		if r.tier >= 0 {
			masses[added+i] = c.floors[r.tier]
		}
	}
	return c, c.lists.Renumber(ctx, c.arrange(&b.keys.keyColumn, sizes, masses))
}

// arrange fills in the records in their final order, and returns the number
// that each now has.
func (c *collection) arrange(keys *keyColumn, sizes, masses []uint32) []uint32 {
	order := make([]uint32, len(sizes))
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortFunc(order, keys.compare)
	c.tiers = make([]tier, len(c.floors))
	tierOf := make([]uint8, len(sizes))
	for old, size := range sizes {
		tierOf[old] = uint8(c.tierOf(masses[old]))
		t := &c.tiers[tierOf[old]]
		t.end, t.elements, t.maxSize = t.end+1, t.elements+int64(size), max(t.maxSize, size)
	}
	var next [maxTiers]uint32
	for t := 1; t < len(c.tiers); t++ {
		next[t] = c.tiers[t-1].end
		c.tiers[t].end += c.tiers[t-1].end
		c.tiers[t].elements += c.tiers[t-1].elements
	}
	c.keys = keyColumn{keys.typ, make([]int64, len(keys.numbers)), make([]string, len(keys.texts))}
	c.sizes = make([]uint32, len(sizes))
	numbers := make([]uint32, len(sizes))
	for _, old := range order {
		t := tierOf[old]
		id := next[t]
		numbers[old], c.sizes[id], next[t] = id, sizes[old], id+1
		if keys.typ == varcharKeys {
			c.keys.texts[id] = keys.texts[old]
		} else {
			c.keys.numbers[id] = keys.numbers[old]
		}
	}
	*keys = keyColumn{}
	return numbers
}

// compare orders two of the column's keys as Key.Compare does.
func (c *keyColumn) compare(a, b uint32) int {
	if c.typ == varcharKeys {
		return cmp.Compare(c.texts[a], c.texts[b])
	}
	return cmp.Compare(c.order(a), c.order(b))
}

func (c *collection) elements() int64 { return c.tiers[len(c.tiers)-1].elements }

// each visits the lists in order of fingerprint. An inherited buffer element
// comes even if no record has it, since it stays part of the plan.
func (c *collection) each(ctx context.Context, width uint, visit func(fingerprint uint64, ids []uint32) error) error {
	if c.inherited == nil || width != c.inherited.width {
		return c.lists.Each(ctx, width, visit)
	}
	buffer := slices.Sorted(maps.Keys(c.inherited.reaches))
	err := c.lists.Each(ctx, width, func(fingerprint uint64, ids []uint32) error {
		for ; len(buffer) > 0 && buffer[0] <= fingerprint; buffer = buffer[1:] {
			if buffer[0] < fingerprint {
				if err := visit(buffer[0], nil); err != nil {
					return err
				}
			}
		}
		return visit(fingerprint, ids)
	})
	for ; err == nil && len(buffer) > 0; buffer = buffer[1:] {
		err = visit(buffer[0], nil)
	}
	return err
}

// limit returns the most bytes that the file may have.
func (c *collection) limit() int64 {
	if c.budget.IsExact() {
		return noCeiling
	}
	limit := c.budget.Bytes(c.elements()) + 16<<10 + 4*int64(len(c.sizes))
	for _, text := range c.keys.texts {
		limit += int64(len(text))
	}
	return limit
}

func (c *collection) tooSmall(need int64, what string) error {
	return fmt.Errorf("the budget of %d bytes is too small for %d records: %s alone need a budget of %d bytes",
		c.budget.Bytes(c.elements()), len(c.sizes), what, need)
}

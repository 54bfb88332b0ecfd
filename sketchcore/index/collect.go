package index

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/tune"
)

// A job is one build: its collection, and what it takes over from other indexes.
type job struct {
	*collection.Collection
	inherited *inheritance
	whole     bool  // whether the lists hold every element, and not just a base's kept ones
	changes   int64 // records that differ from those of the first base
	removals  format.Removals

	sample *tune.Sample // drawn when first needed
	tuner  *tune.Tuner  // made when first needed
}

func (b *Builder) collect(ctx context.Context, postings []*spill.Postings) (*job, error) {
	c := &job{Collection: &collection.Collection{Store: b.store, Budget: b.options.budget(), Width: 64, Threads: b.options.threads()}}
	c.inherited, c.whole = b.inherited, true
	bases, err := b.readBases(c)
	if err != nil {
		return nil, err
	}
	added, kept := bases.added, bases.kept
	b.keys.Seal()
	sizes := make([]uint32, b.keys.Len())
	c.Lists, err = b.store.Group(ctx, c.Threads, postings, bases.sources, sizes)
	if err != nil {
		return nil, err
	}
	for i, r := range kept {
		sizes[added+i] = r.size
	}
	if c.inherited != nil {
		c.Tiering = c.inherited.Tiering
		c.Planned, c.PlannedWidth = slices.Sorted(maps.Keys(c.inherited.reaches)), c.inherited.Width
	} else if b.options.Layout == Packed && collection.TiersFor(len(sizes)) > 1 {
		c.Heavy, err = c.ChooseHeavy(ctx)
		if err != nil {
			return nil, err
		}
	}
	var widths []uint
	for _, base := range b.options.baseFiles() {
		widths = append(widths, base.Width)
	}
	masses, err := c.Masses(sizes, widths)
	if err != nil {
		return nil, err
	}
	if c.inherited == nil {
		c.Floors = collection.ChooseFloors(masses)
	}
	for i, r := range kept {
		if r.tier >= 0 {
			masses[added+i] = c.Floors[r.tier]
		}
	}
	numbers, err := c.Arrange(ctx, &b.keys.KeyColumn, sizes, masses)
	if err != nil {
		return nil, err
	}
	if len(bases.signatures) > 0 {
		c.Signed = make([]collection.Signature, len(sizes))
		for old, signature := range bases.signatures {
			c.Signed[numbers[old]] = signature
		}
	}
	return c, c.Lists.Renumber(ctx, numbers)
}

// defaultBudget is the zero one, but for tests, whose collections are small.
var defaultBudget sketchcore.Budget

// limit returns the most bytes that the file may have.
func (c *job) limit() int64 {
	if c.Budget.IsExact() {
		return format.NoCeiling
	}
	limit := cmp.Or(c.Budget, defaultBudget).Bytes(c.Elements()) + 16<<10 + 4*int64(len(c.Sizes))
	for _, text := range c.Keys.Texts {
		limit += int64(len(text))
	}
	return limit
}

func (c *job) tooSmall(need int64, what string) error {
	return fmt.Errorf("the budget of %d bytes is too small for %d records: %s alone need a budget of %d bytes",
		c.Budget.Bytes(c.Elements()), len(c.Sizes), what, need)
}

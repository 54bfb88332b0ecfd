package index

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/tune"
)

// A job is one build: its collection, and what it takes over from other indexes.
type job struct {
	*collection.Collection
	inherited *inheritance
	whole     bool  // whether the lists hold every element, and not just a base's kept ones
	changes   int64 // records that differ from those of the first base

	sample *tune.Sample // drawn when first needed
}

func (c *job) ownSample(ctx context.Context) (_ *tune.Sample, err error) {
	if c.sample == nil {
		c.sample, err = tune.DrawSample(ctx, c.Collection)
	}
	return c.sample, err
}

func (c *job) newTuner(ctx context.Context, full *format.Draft) (*tune.Tuner, error) {
	s, err := c.ownSample(ctx)
	if err != nil {
		return nil, err
	}
	return s.NewTuner(ctx, c.completePlan(c.narrowest()), full)
}

// measure fills in the draft's quality.
func (c *job) measure(ctx context.Context, d *format.Draft) error {
	if d.Exact() {
		d.Quality = format.Quality{Precision: 1, Recall: 1, F1: 1, JoinF1: 1, SelfRecall: 1}
		return nil
	}
	s, err := c.ownSample(ctx)
	if err != nil {
		return err
	}
	return s.Measure(ctx, d)
}

func (b *Builder) collect(ctx context.Context) (*job, error) {
	c := &job{Collection: &collection.Collection{Store: b.store, Budget: b.options.budget(), Width: 64}, inherited: b.inherited, whole: true}
	added := b.keys.Len()
	kept, err := b.addBases(ctx, c)
	if err != nil {
		return nil, err
	}
	b.keys.Seal()
	sizes := make([]uint32, b.keys.Len())
	c.Lists, err = b.postings.Group(ctx, sizes)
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
	masses, err := c.Masses(ctx, sizes, widths)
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
	return c, c.Lists.Renumber(ctx, c.Arrange(&b.keys.KeyColumn, sizes, masses))
}

// limit returns the most bytes that the file may have.
func (c *job) limit() int64 {
	if c.Budget.IsExact() {
		return format.NoCeiling
	}
	limit := c.Budget.Bytes(c.Elements()) + 16<<10 + 4*int64(len(c.Sizes))
	for _, text := range c.Keys.Texts {
		limit += int64(len(text))
	}
	return limit
}

func (c *job) tooSmall(need int64, what string) error {
	return fmt.Errorf("the budget of %d bytes is too small for %d records: %s alone need a budget of %d bytes",
		c.Budget.Bytes(c.Elements()), len(c.Sizes), what, need)
}

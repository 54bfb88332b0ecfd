// Package collection holds the records of a build in canonical order, and
// encodes them under a plan.
package collection

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A Collection is the input of a build in canonical form: records numbered by
// tier and then by key, and a list of records for each element.
type Collection struct {
	Store *spill.Store
	Lists *spill.Lists
	Keys  format.KeyColumn
	Sizes []uint32
	format.Tiering
	Tiers  []format.Tier
	Budget sketchcore.Budget
	Width  uint // the bits of its hash that are known of every element

	// The fingerprints in the buffer of an inherited plan, ascending, and their width.
	Planned      []uint64
	PlannedWidth uint
	// By record, the signatures of those that come from a sampled base; nil if there is none.
	Signed []Signature

	Threads int
}

// Arrange fills in the records in their final order, and returns the number
// that each now has.
func (c *Collection) Arrange(ctx context.Context, keys *format.KeyColumn, sizes, masses []uint32) ([]uint32, error) {
	c.Tiers = make([]format.Tier, len(c.Floors))
	tierOf := make([]uint8, len(sizes))
	for old, size := range sizes {
		tierOf[old] = uint8(c.TierOf(masses[old]))
		t := &c.Tiers[tierOf[old]]
		t.End, t.Elements, t.MaxSize = t.End+1, t.Elements+int64(size), max(t.MaxSize, size)
	}
	var next [format.MaxTiers]uint32
	for t := 1; t < len(c.Tiers); t++ {
		next[t] = c.Tiers[t-1].End
		c.Tiers[t].End += c.Tiers[t-1].End
		c.Tiers[t].Elements += c.Tiers[t-1].Elements
	}
	c.Keys = format.KeyColumn{Type: keys.Type, Numbers: make([]int64, len(keys.Numbers)), Texts: make([]string, len(keys.Texts))}
	c.Sizes = make([]uint32, len(sizes))
	order, numbers := make([]uint32, len(sizes)), make([]uint32, len(sizes))
	for old, t := range tierOf {
		order[next[t]] = uint32(old)
		next[t]++
	}
	err := parallel.For(ctx, len(c.Tiers), c.Threads, func(_, job int) error {
		t := len(c.Tiers) - 1 - job // the last tiers have the most records
		from, to := format.EndOf(c.Tiers, t), c.Tiers[t].End
		slices.SortFunc(order[from:to], keys.Compare)
		for id := from; id < to; id++ {
			old := order[id]
			numbers[old], c.Sizes[id] = id, sizes[old]
			if keys.Type == format.VarcharKeys {
				c.Keys.Texts[id] = keys.Texts[old]
			} else {
				c.Keys.Numbers[id] = keys.Numbers[old]
			}
		}
		return nil
	})
	*keys = format.KeyColumn{}
	return numbers, err
}

// Elements returns the sum of the records' sizes.
func (c *Collection) Elements() int64 { return c.Tiers[len(c.Tiers)-1].Elements }

// Within returns the part of a list that lies in the first so many tiers.
func (c *Collection) Within(ids []uint32, tiers uint8) []uint32 {
	if tiers == 0 {
		return nil
	}
	n, _ := slices.BinarySearch(ids, c.Tiers[tiers-1].End)
	return ids[:n]
}

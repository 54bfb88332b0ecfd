package collection

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// TiersFor returns the most tiers that so many records are split into.
func TiersFor(records int) int { return min(format.MaxTiers, 1+records/64) }

// ChooseHeavy weighs the commonest elements against the mean of the others.
func (c *Collection) ChooseHeavy(ctx context.Context) ([]format.HeavyElement, error) {
	// Weight grows a little slower than frequency: its power is 7/8.
	weight := func(records int) float64 { n := float64(records); return n / math.Sqrt(math.Sqrt(math.Sqrt(n))) }
	type counted struct {
		hash    uint64
		records int
	}
	type summary struct {
		common            []counted // the commonest, first of all the most
		postings, weights float64
	}
	offer := func(common []counted, e counted) []counted {
		at := sort.Search(len(common), func(i int) bool { return common[i].records < e.records })
		return slices.Insert(common, at, e)[:min(len(common)+1, format.MaxHeavy)]
	}
	spans := make([]summary, c.Lists.Spans())
	err := c.Walk(ctx, func(span Span) error {
		var s summary
		defer func() { spans[span.Number] = s }()
		return span.Each(c.Width, func(fingerprint uint64, ids []uint32) {
			n := len(ids)
			s.postings += float64(n)
			if n == 1 {
				s.weights++
				return
			}
			s.weights += float64(n) * weight(n)
			if len(s.common) < format.MaxHeavy || n > s.common[format.MaxHeavy-1].records {
				s.common = offer(s.common, counted{fingerprint << (64 - c.Width), n})
			}
		})
	})
	var common []counted
	var postings, weights float64 // of the elements that are not among the commonest
	for _, s := range spans {
		postings, weights = postings+s.postings, weights+s.weights
		for _, e := range s.common {
			common = offer(common, e)
		}
	}
	for _, e := range common {
		postings, weights = postings-float64(e.records), weights-float64(e.records)*weight(e.records)
	}
	var heavy []format.HeavyElement
	for _, e := range common {
		if mass := weight(e.records) * postings / max(1, weights); mass >= 2 {
			heavy = append(heavy, format.HeavyElement{Hash: e.hash, Extra: uint32(min(mass, 1<<20)) - 1})
		}
	}
	slices.SortFunc(heavy, func(a, b format.HeavyElement) int { return cmp.Compare(a.Hash, b.Hash) })
	return heavy, err
}

// Masses weighs the records. The elements of a base are known only by the first
// bits of their hashes, so a heavy element also goes by each such prefix.
func (c *Collection) Masses(sizes []uint32, baseWidths []uint) ([]uint32, error) {
	masses, extras := slices.Clone(sizes), map[uint64]uint32{}
	if len(c.Heavy) == 0 {
		return masses, nil
	}
	for _, e := range c.Heavy {
		extras[e.Hash] = e.Extra
		for _, width := range baseWidths {
			extras[e.Hash>>(64-width)<<(64-width)] = e.Extra
		}
	}
	var cursor spill.Cursor
	for hash, extra := range extras {
		ids, err := c.Lists.Find(&cursor, hash)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			masses[id] += min(extra, math.MaxUint32-masses[id])
		}
	}
	return masses, nil
}

// ChooseFloors makes tiers of equal total square root of mass. Equal numbers of
// records would lump the large ones together, and equal masses the small ones.
func ChooseFloors(masses []uint32) []uint32 {
	counts := map[uint32]float64{}
	for _, mass := range masses {
		counts[mass]++
	}
	ascending := slices.Sorted(maps.Keys(counts))
	total := 0.0
	for _, mass := range ascending {
		total += counts[mass] * math.Sqrt(float64(mass))
	}
	tiers := TiersFor(len(masses))
	var floors []uint32
	sum := 0.0
	for i := len(ascending) - 1; i > 0 && len(floors) < tiers-1; i-- {
		mass := ascending[i]
		sum += counts[mass] * math.Sqrt(float64(mass))
		if sum >= total*float64(len(floors)+1)/float64(tiers) {
			floors = append(floors, mass)
		}
	}
	return append(floors, 0)
}

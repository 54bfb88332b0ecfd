package collection

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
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
	var common []counted
	var postings, weights float64
	other := func(records int) {
		postings += float64(records)
		if records == 1 {
			weights++
		} else {
			weights += float64(records) * weight(records)
		}
	}
	err := c.Lists.Each(ctx, c.Width, func(fingerprint uint64, ids []uint32) error {
		if len(common) == format.MaxHeavy {
			last := common[format.MaxHeavy-1].records
			other(min(len(ids), last))
			if len(ids) <= last {
				return nil
			}
			common = common[:format.MaxHeavy-1]
		}
		at := sort.Search(len(common), func(i int) bool { return common[i].records < len(ids) })
		common = slices.Insert(common, at, counted{fingerprint << (64 - c.Width), len(ids)})
		return nil
	})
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
func (c *Collection) Masses(ctx context.Context, sizes []uint32, baseWidths []uint) ([]uint32, error) {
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
	hashes := slices.Sorted(maps.Keys(extras))
	return masses, c.Lists.Each(ctx, 64, func(hash uint64, ids []uint32) error {
		for len(hashes) > 0 && hashes[0] < hash {
			hashes = hashes[1:]
		}
		if len(hashes) > 0 && hashes[0] == hash {
			extra := extras[hash]
			for _, id := range ids {
				masses[id] += min(extra, math.MaxUint32-masses[id])
			}
		}
		return nil
	})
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

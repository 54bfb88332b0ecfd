package index

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"sort"
)

// A record's mass says how likely it is to contain a query: each element counts
// for 1, and the commonest for more, since queries have them too. Tiers are runs
// of mass. A basket without any of the five best-selling goods then gives up its
// bits to one that has them all, though both are the same size.
type heavyElement struct {
	hash  uint64
	extra uint32 // its mass, less 1
}

const maxHeavy = 64

// A tiering assigns records to tiers.
type tiering struct {
	heavy  []heavyElement // in order of hash
	floors []uint32       // the least mass of a record of each tier; the last is 0
}

func (t *tiering) tierOf(mass uint32) int {
	return sort.Search(len(t.floors)-1, func(i int) bool { return mass >= t.floors[i] })
}

// A tier is a run of records, numbered from the end of the tier before it.
type tier struct {
	end         uint32
	elements    int64 // in this tier and those before it
	maxSize     uint32
	maxResidual uint32 // a record's residual is the number of its elements that are not kept
}

// endOf returns the number of records in the first n tiers.
func endOf(tiers []tier, n int) uint32 {
	if n == 0 {
		return 0
	}
	return tiers[n-1].end
}

// tierAt returns the tier of a record.
func tierAt(tiers []tier, id uint32) (t int) {
	for id >= tiers[t].end {
		t++
	}
	return t
}

func tiersFor(records int) int { return min(maxTiers, 1+records/64) }

// chooseHeavy weighs the commonest elements against the mean of the others.
func (c *collection) chooseHeavy(ctx context.Context) ([]heavyElement, error) {
	// Weight grows a little slower than frequency: its power is 7/8.
	weight := func(records int) float64 { n := float64(records); return n / math.Sqrt(math.Sqrt(math.Sqrt(n))) }
	type counted struct {
		hash    uint64
		records int
	}
	var common []counted
	var postings, weights float64
	other := func(records int) {
		if postings += float64(records); records == 1 {
			weights++
		} else {
			weights += float64(records) * weight(records)
		}
	}
	err := c.lists.Each(ctx, c.width, func(fingerprint uint64, ids []uint32) error {
		if len(common) == maxHeavy {
			last := common[maxHeavy-1].records
			if other(min(len(ids), last)); len(ids) <= last {
				return nil
			}
			common = common[:maxHeavy-1]
		}
		at := sort.Search(len(common), func(i int) bool { return common[i].records < len(ids) })
		common = slices.Insert(common, at, counted{fingerprint << (64 - c.width), len(ids)})
		return nil
	})
	var heavy []heavyElement
	for _, e := range common {
		if mass := weight(e.records) * postings / max(1, weights); mass >= 2 {
			heavy = append(heavy, heavyElement{e.hash, uint32(min(mass, 1<<20)) - 1})
		}
	}
	slices.SortFunc(heavy, func(a, b heavyElement) int { return cmp.Compare(a.hash, b.hash) })
	return heavy, err
}

// masses weighs the records. The elements of a base are known only by the first
// bits of their hashes, so a heavy element also goes by each such prefix.
func (c *collection) masses(ctx context.Context, sizes []uint32, bases []*Index) ([]uint32, error) {
	masses, extras := slices.Clone(sizes), map[uint64]uint32{}
	if len(c.heavy) == 0 {
		return masses, nil
	}
	for _, e := range c.heavy {
		extras[e.hash] = e.extra
		for _, base := range bases {
			extras[base.fingerprint(e.hash)<<(64-base.width)] = e.extra
		}
	}
	hashes := slices.Sorted(maps.Keys(extras))
	return masses, c.lists.Each(ctx, 64, func(hash uint64, ids []uint32) error {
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

// chooseFloors makes tiers of equal total square root of mass. Equal numbers of
// records would lump the large ones together, and equal masses the small ones.
func chooseFloors(masses []uint32) []uint32 {
	counts := map[uint32]float64{}
	for _, mass := range masses {
		counts[mass]++
	}
	ascending := slices.Sorted(maps.Keys(counts))
	total := 0.0
	for _, mass := range ascending {
		total += counts[mass] * math.Sqrt(float64(mass))
	}
	tiers := tiersFor(len(masses))
	var floors []uint32
	sum := 0.0
	for i := len(ascending) - 1; i > 0 && len(floors) < tiers-1; i-- {
		mass := ascending[i]
		if sum += counts[mass] * math.Sqrt(float64(mass)); sum >= total*float64(len(floors)+1)/float64(tiers) {
			floors = append(floors, mass)
		}
	}
	return append(floors, 0)
}

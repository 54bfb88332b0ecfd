package format

import "sort"

// A HeavyElement is one of the commonest, and adds more than 1 to a record's mass.
//
// A record's mass says how likely it is to contain a query: each element counts
// for 1, and the commonest for more, since queries have them too. Tiers are runs
// of mass. A basket without any of the five best-selling goods then gives up its
// bits to one that has them all, though both are the same size.
type HeavyElement struct {
	Hash  uint64
	Extra uint32 // its mass, less 1
}

// MaxHeavy is the most heavy elements that a plan has.
const MaxHeavy = 64

// A Tiering assigns records to tiers.
type Tiering struct {
	Heavy  []HeavyElement // in order of hash
	Floors []uint32       // the least mass of a record of each tier; the last is 0
}

// TierOf returns the tier of a record with this mass.
func (t *Tiering) TierOf(mass uint32) int {
	return sort.Search(len(t.Floors)-1, func(i int) bool { return mass >= t.Floors[i] })
}

// A Tier is a run of records, numbered from the end of the tier before it.
type Tier struct {
	End         uint32
	Elements    int64 // in this tier and those before it
	MaxSize     uint32
	MaxResidual uint32 // a record's residual is the number of its elements that are not kept
}

// EndOf returns the number of records in the first n tiers.
func EndOf(tiers []Tier, n int) uint32 {
	if n == 0 {
		return 0
	}
	return tiers[n-1].End
}

// TierAt returns the tier of a record.
func TierAt(tiers []Tier, id uint32) (t int) {
	for id >= tiers[t].End {
		t++
	}
	return t
}

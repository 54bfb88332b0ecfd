package survey

import (
	"math"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// findMarkers lists the markers that a column has. Until a large column is counted, only its sample and its extremes
// are known, but a marker is mostly both frequent and extreme.
func (d *Description) findMarkers(c *known.Column) {
	d.Markers, d.listed = nil, nil
	kind := d.statistics.Kind
	if kind == features.Other {
		return
	}
	var inSample []uint64
	if !c.IsExact {
		for _, hash := range c.Sample.Rows {
			if markerSet.Has(hash) && !slices.Contains(inSample, hash) {
				inSample = append(inSample, hash)
			}
		}
	}
	for _, m := range marker.All {
		has, isKnown := c.Has(m.Hash)
		if !isKnown {
			isExtreme := kind != features.Temporal && c.Min != nil && (*c.Min == m.Text || *c.Max == m.Text) && m.Hash == canon.Text([]byte(m.Text))
			has = isExtreme || slices.Contains(inSample, m.Hash)
		}
		if !has {
			continue
		}
		d.listed = append(d.listed, m)
		if !m.MustStandApart || standsApart(m, d.statistics.Integers) {
			d.Markers = append(d.Markers, m)
		}
	}
}

var markerSet = func() *hashset.Set {
	set := new(hashset.Set)
	set.AddBelow(marker.AllHashes, math.MaxUint64)
	return set
}()

// standsApart reports whether a number is one of very few below 0, or more than twice any other of a set.
func standsApart(m marker.Marker, set features.IntegerSet) bool {
	const mostNegative = 3
	n, _ := catalog.AsInteger(m.Hash)
	switch {
	case set == nil:
		return true
	case n < 0:
		return set.Rank(-1)-set.Rank(set.Min()) < mostNegative
	}
	return n >= set.Max() && set.Rank(n/2) == set.Rank(n-1)
}

// MarkersBetween lists the child's markers that the parent lacks. Of two columns whose overlap is known, that is certain.
func (s *Survey) MarkersBetween(from, to *known.Column) (absent []marker.Marker) {
	for _, m := range s.Describe(from).Markers {
		if !slices.Contains(s.Describe(to).listed, m) {
			absent = append(absent, m)
		}
	}
	return absent
}

// A shortened set is a set of integers without a few that it has.
type shortened struct {
	features.IntegerSet
	gone   []int64
	lo, hi int64
}

func withoutMarkers(set features.IntegerSet, markers []marker.Marker) features.IntegerSet {
	s := &shortened{IntegerSet: set}
	for _, m := range markers {
		if n, ok := catalog.AsInteger(m.Hash); ok && n >= set.Min() && n <= set.Max() {
			s.gone = append(s.gone, n)
		}
	}
	total := s.Rank(set.Max())
	span := int(set.Max() - set.Min())
	if len(s.gone) == 0 || total <= 0 || span < 0 {
		return set
	}
	// A set that is only a sample counts each member many times, so the least must rank above all that are gone.
	floor := int64(0)
	for _, n := range s.gone {
		if n == set.Min() {
			floor = max(floor, s.Rank(n))
		}
	}
	s.lo = set.Min() + int64(sort.Search(span, func(i int) bool { return s.Rank(set.Min()+int64(i)) > floor }))
	s.hi = set.Min() + int64(sort.Search(span, func(i int) bool { return s.Rank(set.Min()+int64(i)) >= total }))
	s.hi = max(s.lo, s.hi)
	return s
}

func (s *shortened) Min() int64 { return s.lo }
func (s *shortened) Max() int64 { return s.hi }

func (s *shortened) Rank(v int64) int64 {
	rank := s.IntegerSet.Rank(v)
	for _, n := range s.gone {
		if n <= v {
			rank--
		}
	}
	return max(0, rank)
}

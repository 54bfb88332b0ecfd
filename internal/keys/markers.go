package keys

import (
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A marker is a value that exports write where a reference has no parent. It means that only if the parent lacks it.
type marker struct {
	text string
	hash uint64
	// mustStandApart is true of a number such as 9999, which could as well be a real orphan. It is a marker only if it
	// lies far from the column's other values.
	mustStandApart bool
}

var knownMarkers = listMarkers()

func listMarkers() (all []marker) {
	add := func(m marker) {
		if !slices.Contains(all, m) {
			all = append(all, m)
		}
	}
	texts := []string{
		"0", "-1", "-9", "-99", "-999", "-9999", "", " ", "-", "--", "---", ".", "?", "#N/A", "#n/a", `\N`, "NaN", "NaT",
		"00000000-0000-0000-0000-000000000000", "0000-00-00", "0000-00-00 00:00:00",
	}
	words := "N/a,N.a.,N.a,Na,Nan,Null,None,Nil,Unknown,Undefined,Missing,Blank,Empty,Unassigned,Tbd,Not Set,Not Available,Not Applicable"
	for word := range strings.SplitSeq(words, ",") {
		for _, cased := range []string{word, strings.ToLower(word), strings.ToUpper(word), word[:1] + strings.ToLower(word[1:])} {
			texts = append(texts, cased, "("+cased+")", "<"+cased+">")
		}
	}
	for digits := 2; digits <= 18; digits++ {
		texts = append(texts, strings.Repeat("0", digits))
	}
	for _, text := range texts {
		add(marker{text: text, hash: canon.Text([]byte(text))})
	}
	for _, day := range []string{"0001-01-01", "1900-01-01", "1970-01-01", "9999-12-31"} {
		moment, _ := time.Parse(time.DateOnly, day)
		add(marker{text: day, hash: canon.Moment(moment.Unix(), 0)})
		add(marker{text: day, hash: canon.Text([]byte(day))})
	}
	add(marker{text: "NaN", hash: canon.Float(math.NaN())})
	numbers := []string{"-2", "-3", "-2147483648", "2147483647", "4294967295"}
	for digits := 3; digits <= 12; digits++ {
		numbers = append(numbers, strings.Repeat("9", digits), "-"+strings.Repeat("9", digits+2))
	}
	for _, text := range numbers {
		add(marker{text, canon.Text([]byte(text)), true})
	}
	return all
}

// markerSet has the hashes of the known markers.
var markerSet = func() *hashset.Set {
	set := new(hashset.Set)
	for _, m := range knownMarkers {
		set.AddBelow([]uint64{m.hash}, math.MaxUint64)
	}
	return set
}()

// markerHashes gives the hashes of the values that are written so, whatever their type.
func markerHashes(texts []string) (hashes []uint64) {
	for _, text := range texts {
		hashes = append(hashes, canon.Text([]byte(text)))
		for _, m := range knownMarkers {
			if m.text == text && !slices.Contains(hashes, m.hash) {
				hashes = append(hashes, m.hash)
			}
		}
	}
	return hashes
}

func showMarker(text string) string {
	if strings.TrimSpace(text) == "" {
		return "'" + text + "'"
	}
	return text
}

// markersIn lists the known markers that a column has. Of a large column only the sample and the extremes are known,
// but a marker is mostly both frequent and extreme. CountOrphans finds the rest.
func (f *finder) markersIn(c *inclusion.Column, kind features.Kind) (found []marker) {
	if kind == features.Other {
		return nil
	}
	var sampled []uint64
	if data := f.data[f.position[c.Table]]; !c.Sketch.IsExact() && data.Sampled(c.Slot) > 0 {
		for _, hash := range data.Sample[c.Slot] {
			if markerSet.Has(hash) && !slices.Contains(sampled, hash) {
				sampled = append(sampled, hash)
			}
		}
	}
	for _, m := range knownMarkers {
		has, isKnown := c.Has(m.hash)
		if !isKnown {
			isExtreme := kind != features.Temporal && c.Min != nil && (*c.Min == m.text || *c.Max == m.text) && m.hash == canon.Text([]byte(m.text))
			has = isExtreme || slices.Contains(sampled, m.hash)
		}
		if has {
			found = append(found, m)
		}
	}
	return found
}

// standsApart reports whether a number is one of very few below 0, or more than twice any other of a set.
func standsApart(m marker, set features.IntegerSet) bool {
	const mostNegative = 3
	n, _ := tuples.AsInteger(m.hash)
	switch {
	case set == nil:
		return true
	case n < 0:
		return set.Rank(-1)-set.Rank(set.Min()) < mostNegative
	}
	return n >= set.Max() && set.Rank(n/2) == set.Rank(n-1)
}

// markersBetween lists the child's markers that the parent lacks, and says whether that is certain.
func (f *finder) markersBetween(from, to *inclusion.Column) (absent []marker, sure bool) {
	sure = true
	for _, m := range f.view(from).markers {
		if slices.Contains(f.view(to).mayBeMarkers, m) {
			continue
		}
		_, isKnown := to.Has(m.hash)
		data := f.data[f.position[to.Table]]
		absent, sure = append(absent, m), sure && (isKnown || int64(data.Sampled(to.Slot)) == data.Rows)
	}
	return absent, sure
}

// A shortened set is a set of integers without a few that it has.
type shortened struct {
	features.IntegerSet
	gone   []int64
	lo, hi int64
}

func withoutMarkers(set features.IntegerSet, markers []marker) features.IntegerSet {
	s := &shortened{IntegerSet: set}
	for _, m := range markers {
		if n, ok := tuples.AsInteger(m.hash); ok && n >= set.Min() && n <= set.Max() {
			s.gone = append(s.gone, n)
		}
	}
	total, span := s.Rank(set.Max()), int(set.Max()-set.Min())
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

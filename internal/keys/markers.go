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
)

// A marker is a value that exports write where a reference has no parent. It means that only if the parent lacks it.
type marker struct {
	text string
	hash uint64
}

var knownMarkers = func() (all []marker) {
	texts := []string{"0", "-1", "-9", "-99", "-999", "-9999", "", " ", "-", "--", "?", `\N`, "NaN", "00000000-0000-0000-0000-000000000000"}
	for _, word := range []string{"n/a", "#n/a", "na", "<na>", "nan", "null", "(null)", "none", "nil", "unknown", "undefined"} {
		texts = append(texts, word, strings.ToUpper(word), strings.ToUpper(word[:1])+word[1:])
	}
	for _, text := range texts {
		if m := (marker{text, canon.Text([]byte(text))}); !slices.Contains(all, m) {
			all = append(all, m)
		}
	}
	for _, day := range []string{"0001-01-01", "1900-01-01", "9999-12-31"} {
		moment, _ := time.Parse(time.DateOnly, day)
		all = append(all, marker{day, canon.Moment(moment.Unix(), 0)}, marker{day, canon.Text([]byte(day))})
	}
	return append(all, marker{"NaN", canon.Float(math.NaN())})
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

// has says whether a column has a marker. Of a large column only the sample and the extremes are known, but a marker
// is mostly both frequent and extreme.
func (f *finder) has(c *inclusion.Column, m marker) (has, sure bool) {
	if has, sure := c.Has(m.hash); sure {
		return has, true
	}
	data := f.data[f.position[c.Table]]
	if c.Min != nil && (*c.Min == m.text || *c.Max == m.text) && m.hash == canon.Text([]byte(m.text)) && f.column(f.place(c)).Kind != features.Temporal {
		return true, true
	}
	has = data.Sampled(c.Slot) > 0 && slices.Contains(data.Sample[c.Slot], m.hash)
	return has, has || int64(data.Sampled(c.Slot)) == data.Rows
}

// markersIn lists the values of a column that could mean "no parent".
func (f *finder) markersIn(c *inclusion.Column) (found []marker) {
	for _, m := range knownMarkers {
		if has, _ := f.has(c, m); has {
			found = append(found, m)
		}
	}
	return found
}

// markersBetween lists the child's markers that the parent lacks, and says whether that is certain.
func (f *finder) markersBetween(from, to *inclusion.Column) (absent []marker, sure bool) {
	own := f.children[f.position[from.Table]].markers[from.Position]
	if from.Base != nil {
		own = f.markersIn(from)
	}
	sure = true
	for _, m := range own {
		if has, certain := f.has(to, m); !has {
			absent, sure = append(absent, m), sure && certain
		}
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

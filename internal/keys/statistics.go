package keys

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A view is what the profile and the sample show of a column in one spelling.
type view struct {
	labels map[uint64]string
	// statistics stay as they were when the column was sampled. Those of a plain column are kept current in finder.tables.
	statistics features.Column
	// mayBeMarkers are the known markers that the column has, and markers those of them that could mean "no parent" in it.
	mayBeMarkers, markers []marker
}

// view is that of a column that draw was given.
func (f *finder) view(c *inclusion.Column) *view {
	return f.children[f.position[c.Table]].views[c.Slot]
}

func (f *finder) newView(c *inclusion.Column, look tuples.Look) *view {
	v := &view{labels: look.Labels, statistics: statistics(c, look)}
	v.mayBeMarkers = f.markersIn(c, v.statistics.Kind)
	for _, m := range v.mayBeMarkers {
		if !m.mustStandApart || standsApart(m, v.statistics.Integers) {
			v.markers = append(v.markers, m)
		}
	}
	return v
}

// statistics describes a column, in any spelling, by its profile and its sample.
func statistics(c *inclusion.Column, look tuples.Look) features.Column {
	s := features.Column{
		Name: c.Name, Type: strings.TrimSuffix(c.Type, "[]"), Nulls: c.Nulls, Distinct: c.Distinct, Integers: c.Integers(),
		Spaces: look.Spaces, Collision: look.Collision, Rises: look.Rises, Stays: look.Stays, Mean: look.Mean,
	}
	least, greatest := c.Range()
	shortest, longest := c.Lengths()
	switch family := c.Family(); {
	case c.Distinct == 0:
	case s.Integers != nil || family == column.Float && c.HoldsOnlyIntegers():
		s.Kind, s.Length = features.Integer, digits(least, greatest)
		if s.Integers != nil {
			s.Length = digits(float64(s.Integers.Min()), float64(s.Integers.Max()))
		}
	case family == column.Text && (s.Type != "BLOB" || longest <= 64):
		s.Length = cmp.Or(look.Length, float64(shortest+longest)/2)
		// Prose is often unique, but nothing refers to it. A table's first column gets the benefit of the doubt.
		if isProse := look.Length > 200 || look.Length > 40 && look.Spaces >= 4; !isProse || c.Position == 0 {
			s.Kind = features.Text
		}
	case family == column.Instant || family == column.Time:
		s.Kind = features.Temporal
	case family == column.Float && c.Sketch.IsExact():
		// A data frame makes fractions of a column of identifiers, so as to write NaN where one is missing.
		values := slices.DeleteFunc(slices.Clone(inplace.Hashes(c.Sketch)), func(h uint64) bool { return h == canon.Float(math.NaN()) })
		setValues(&s, values)
		s.Distinct = c.Distinct
	}
	return s
}

func digits(least, greatest float64) float64 {
	return math.Log10(10 + min(max(math.Abs(least), math.Abs(greatest)), 1e38))
}

// readAs describes a column as it is compared: in its spelling, and without the given markers.
func (f *finder) readAs(c *inclusion.Column, markers []marker) *features.Column {
	if c.Base == nil && len(markers) == 0 {
		return nil
	}
	s := *f.column(f.place(c))
	if c.Base != nil {
		nearlyUnique := s.NearlyUnique
		s = f.view(c).statistics
		s.Unique, s.NearlyUnique = c.Distinct == c.Rows-c.Nulls, nearlyUnique
	}
	if len(markers) == 0 {
		return &s
	}
	isMarker := func(hash uint64) bool {
		return slices.ContainsFunc(markers, func(m marker) bool { return m.hash == hash })
	}
	s.Distinct = c.Distinct - int64(len(markers))
	if c.Sketch.IsExact() {
		setValues(&s, slices.DeleteFunc(slices.Clone(inplace.Hashes(c.Sketch)), isMarker))
	} else if s.Integers != nil {
		s.Integers = withoutMarkers(s.Integers, markers)
	}
	if data := f.data[f.position[c.Table]]; data.Sampled(c.Slot) > 0 {
		setRows(&s, data, slices.DeleteFunc(slices.Clone(data.Sample[c.Slot]), isMarker))
	}
	return &s
}

// setValues describes a column by the hashes of its distinct values.
func setValues(s *features.Column, hashes []uint64) {
	s.Distinct = int64(len(hashes))
	var values integerList
	for _, hash := range hashes {
		if n, ok := tuples.AsInteger(hash); ok {
			values = append(values, n)
		}
	}
	if len(values) > 0 && (len(values) == len(hashes) || s.Integers != nil) {
		slices.Sort(values)
		s.Kind, s.Integers, s.Length = features.Integer, values, digits(float64(values.Min()), float64(values.Max()))
	}
}

// setRows describes a column by what is left of its sample, which it reorders. The other rows count as NULL. It
// returns the distinct hashes.
func setRows(s *features.Column, data *tuples.Table, left []uint64) []uint64 {
	left = slices.DeleteFunc(left, func(hash uint64) bool { return hash == tuples.Null })
	rows, sampled := len(left), 1
	for _, sample := range data.Sample {
		sampled = max(sampled, len(sample))
	}
	s.Nulls = data.Rows - data.Rows*int64(rows)/int64(sampled)
	distinct := slices.Compact(hashset.Sort(left))
	s.Unique = len(distinct) == rows
	return distinct
}

// An integerList is distinct whole numbers, ascending.
type integerList []int64

func (l integerList) Min() int64 { return l[0] }
func (l integerList) Max() int64 { return l[len(l)-1] }

func (l integerList) Rank(v int64) int64 {
	below, found := slices.BinarySearch(l, v)
	if found {
		below++
	}
	return int64(below)
}

func (l integerList) Runs() int64 {
	runs := int64(1)
	for i := 1; i < len(l); i++ {
		if l[i] != l[i-1]+1 {
			runs++
		}
	}
	return runs
}

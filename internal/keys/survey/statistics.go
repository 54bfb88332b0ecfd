package survey

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/sampled"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A Description is what the facts show of a column under one reading.
type Description struct {
	// Markers are the column's values that could mean "no parent".
	Markers []marker.Marker

	// statistics stay as they were when the column was added. Those of a plain column are kept current in Survey.Tables.
	statistics features.Column
	// listed are all of its values that package marker lists.
	listed []marker.Marker
}

// statistics describes a column, in any spelling, by its profile and its sample.
func statistics(c *known.Column) features.Column {
	length, spaces := textLook(c)
	s := features.Column{
		Name: c.Name, Type: strings.TrimSuffix(c.Type, "[]"), Nulls: c.Nulls, Distinct: c.Distinct, Integers: c.Integers(),
		Spaces: spaces, Collision: sampled.Collision(c.Sample.Rows), Mean: meanInteger(c.Sample.Rows),
	}
	least, greatest := c.Range()
	shortest, longest := c.Lengths()
	switch family := c.Family(); {
	case c.IsIdle:
		s.Distinct = c.Rows // or it would pass for an empty column
	case c.Distinct == 0:
	case s.Integers != nil || family == column.Float && c.HoldsOnlyIntegers():
		s.Kind = features.Integer
		s.Length = digits(least, greatest)
		if s.Integers != nil {
			s.Length = digits(float64(s.Integers.Min()), float64(s.Integers.Max()))
		}
	case family == column.Text && (s.Type != "BLOB" || longest <= 64):
		s.Length = cmp.Or(length, float64(shortest+longest)/2)
		// Prose is often unique, but nothing refers to it. A table's first column gets the benefit of the doubt.
		if isProse := length > 200 || length > 40 && spaces >= 4; !isProse || c.Position == 0 {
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
	s.IsFraction = c.Family() == column.Float && !c.HoldsOnlyIntegers() && (s.Integers == nil || !c.IsSmall())
	s.IsList = c.IsList()
	describeDays(&s, c)
	return s
}

// textLook gives the mean bytes and spaces of a column's distinct texts, or 0 if it has none.
func textLook(c *known.Column) (length, spaces float64) {
	examples, tooLong := c.Start().Texts()
	if c.Family() != column.Text || len(examples)+tooLong == 0 {
		return 0, 0
	}
	cells := reading.Vector(examples)
	read := (&reading.Reader{Reading: c.Reading}).Read(&cells)
	texts := float64(tooLong)
	length = texts * column.LongestExample
	read.Flatten(func(v *column.Vector) {
		for i := range v.Len {
			texts++
			length += float64(len(v.Raw(i)))
			spaces += float64(bytes.Count(v.Raw(i), []byte{' '}))
		}
	})
	return length / max(1, texts), spaces / max(1, texts)
}

func meanInteger(rows []uint64) float64 {
	var integers, sum int64
	for _, hash := range rows {
		if n, ok := catalog.AsInteger(hash); ok && hash != side.Null {
			integers++
			sum += n
		}
	}
	return float64(sum) / float64(max(1, integers))
}

func digits(least, greatest float64) float64 {
	return math.Log10(10 + min(max(math.Abs(least), math.Abs(greatest)), 1e38))
}

// ReadAs describes a column as it is compared: in its spelling, and without the given markers.
func (s *Survey) ReadAs(c *known.Column, markers []marker.Marker) *features.Column {
	if c.Base == nil && len(markers) == 0 {
		return nil
	}
	read := *s.Column(PlaceOf(c))
	if c.Base != nil {
		nearlyUnique := read.NearlyUnique
		read = s.Describe(c).statistics
		read.Unique = c.Distinct == c.Rows-c.Nulls
		read.NearlyUnique = nearlyUnique
	}
	if len(markers) == 0 {
		return &read
	}
	isMarker := func(hash uint64) bool {
		return slices.ContainsFunc(markers, func(m marker.Marker) bool { return m.Hash == hash })
	}
	read.Distinct = c.Distinct - int64(len(markers))
	if c.Sketch.IsExact() {
		setValues(&read, slices.DeleteFunc(slices.Clone(inplace.Hashes(c.Sketch)), isMarker))
	} else if read.Integers != nil {
		read.Integers = withoutMarkers(read.Integers, markers)
	}
	if c.Sampled() > 0 {
		setRows(&read, c, slices.DeleteFunc(slices.Clone(c.Sample.Rows), isMarker))
	}
	return &read
}

// ReadIn describes a column as it is compared in some of its rows. It is given a tuple, or Null, for each sampled row.
func (s *Survey) ReadIn(c *known.Column, tuples []uint64) *features.Column {
	read := *cmp.Or(s.ReadAs(c, nil), s.Column(PlaceOf(c)))
	if values := setRows(&read, c, tuples); len(values) > 0 && (c.IsHeld() || read.Integers == nil) {
		setValues(&read, values)
	}
	return &read
}

// setValues describes a column by the hashes of its distinct values.
func setValues(s *features.Column, hashes []uint64) {
	s.Distinct = int64(len(hashes))
	var values integerList
	for _, hash := range hashes {
		if n, ok := catalog.AsInteger(hash); ok {
			values = append(values, n)
		}
	}
	if len(values) > 0 && (len(values) == len(hashes) || s.Integers != nil) {
		slices.Sort(values)
		s.Kind = features.Integer
		s.Integers = values
		s.Length = digits(float64(values.Min()), float64(values.Max()))
	}
}

// setRows describes a column by what is left of its sample, which it reorders. The other rows count as NULL. It
// returns the distinct hashes.
func setRows(s *features.Column, c *known.Column, left []uint64) []uint64 {
	left = slices.DeleteFunc(left, func(hash uint64) bool { return hash == side.Null })
	rows := len(left)
	s.Nulls = c.Table.Rows - c.Table.Rows*int64(rows)/int64(max(1, c.Sampled()))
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

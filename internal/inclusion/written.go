package inclusion

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// writtenInclusions finds the inclusions that hold between the characters of two columns, where a reader made other
// values of them in at least one: 2024-01-31 is a date in a CSV file, and text in a column of Parquet. It returns the
// best one of each pair of plain columns, in the tables' order.
//
// The written forms of small tables were profiled in the first scan. One of a large table is read only if a sample
// does not rule out that it takes part.
func (f *Finder) writtenInclusions(ctx context.Context, columns []*Column, opts Search) ([]Inclusion, error) {
	if !f.Tables.Detail.Examples {
		return nil, nil
	}
	converted := slices.DeleteFunc(slices.Clone(columns), func(col *Column) bool { return col.Heading().Notation == "" })
	if err := f.sampleWritten(ctx, converted); err != nil {
		return nil, err
	}
	texts, err := f.asTexts(columns)
	if err == nil {
		err = f.profileWritten(ctx, texts, opts.Threshold)
	}
	if err != nil {
		return nil, err
	}
	texts = slices.DeleteFunc(texts, func(col *Column) bool { return col.IsTrial || col.Distinct == 0 })
	containers := slices.DeleteFunc(slices.Clone(texts), func(col *Column) bool { return col.Reading.NoBlank })
	var found []Inclusion
	for _, m := range f.derivedMatchings(opts.queries(texts), containers, opts.Threshold) {
		err := f.search(ctx, m, opts, mayReadDifferently, func(in Inclusion) error {
			found = append(found, in)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(found, func(a, b Inclusion) int { return cmp.Or(inOrder(a, b), cmp.Compare(b.Containment, a.Containment)) })
	return slices.CompactFunc(found, func(a, b Inclusion) bool { return inOrder(a, b) == 0 }), nil
}

// asTexts lists the forms in which the columns are compared by their characters.
func (f *Finder) asTexts(columns []*Column) (texts []*Column, err error) {
	anyLostBlanks := slices.ContainsFunc(columns, mayHaveLostBlanks)
	for _, col := range columns {
		cells := col
		if col.Heading().Notation != "" {
			cells = col.Written()
		} else if col.Family() != column.Text && !mayHaveLostBlanks(col) {
			continue
		}
		texts = append(texts, cells)
		if shortest, _ := cells.Lengths(); anyLostBlanks && cells.Family() == column.Text && shortest == 0 && strings.HasPrefix(cells.Type, "VARCHAR") {
			noBlank := col.Read(reading.Reading{Written: cells != col, NoBlank: true})
			sample, isWhole := sampleOf(cells)
			if err := f.try(noBlank, sample, isWhole); err != nil {
				return nil, err
			}
			texts = append(texts, noBlank)
		}
	}
	return texts, nil
}

// mayHaveLostBlanks reports whether the column has NULLs that may have been written for the empty text.
func mayHaveLostBlanks(c *Column) bool {
	return c.Heading().EmptyIsNull && c.Plain().Nulls > 0
}

// mayReadDifferently reports whether the same characters could have become different values in the two columns. Under
// one notation they cannot, but for a word such as NA, which is NULL in some columns of text and a value in others.
// A column that has only such words has no values, and so can be compared only as it is written.
func mayReadDifferently(from, to *Column) bool {
	if from.Reading.NoBlank {
		return mayHaveLostBlanks(to)
	}
	if from.Base == nil && from.Family() != column.Text {
		return false // plain integers are the same values under every notation
	}
	return from.Heading().Notation != to.Heading().Notation || from.Plain().Distinct == 0 || to.Plain().Family() == column.Text && to.Plain().Nulls > 0
}

// profileWritten reads in full the written forms that may be on either side of an inclusion among the texts.
func (f *Finder) profileWritten(ctx context.Context, texts []*Column, threshold float64) error {
	if threshold < 1 {
		threshold *= sampleSlack
	}
	var containers []*Column
	for _, to := range texts {
		if to.IsTrial && !to.Reading.NoBlank && slices.ContainsFunc(texts, func(from *Column) bool {
			return from.Plain() != to.Plain() && mayReadDifferently(from, to) && mayHaveWritten(to.Base, from.Start().Examples, threshold)
		}) {
			containers = append(containers, to)
		}
	}
	if err := f.profileInFull(ctx, containers); err != nil {
		return err
	}
	var children []*Column
	for _, from := range texts {
		if from.IsTrial && slices.ContainsFunc(texts, func(to *Column) bool {
			return !to.IsTrial && mayReadDifferently(from, to) && mayHaveSample(to, from, threshold)
		}) {
			children = append(children, from)
		}
	}
	return f.profileInFull(ctx, children)
}

// mayHaveSample reports whether a column may hold another, of which only the first rows are profiled.
func mayHaveSample(to, sample *Column, threshold float64) bool {
	if sample.Distinct == 0 {
		return sample.Base.Distinct > 0 // the first rows are empty, and say nothing
	}
	enoughRoom := float64(to.Values()) >= threshold*float64(sample.Base.Distinct)/2 // which may be an estimate
	return enoughRoom && mayReach(sample, to, threshold)
}

// mayHaveWritten reports whether enough of some cells could be among those that a plain column was read from.
func mayHaveWritten(c *Column, cells [][]byte, threshold float64) bool {
	accepts := c.Heading().Accepts
	if accepts == nil {
		accepts = func(cell []byte) bool { return c.Family() != column.Text || mayHaveText(c, cell) }
	}
	spare := int64(len(cells)) - catalog.Needed(int64(max(1, len(cells))), threshold)
	for _, cell := range cells {
		if len(cell) > 0 && !accepts(cell) {
			spare--
		}
		if spare < 0 {
			return false
		}
	}
	return true
}

// mayHaveText is for a column of text, whose reader trimmed the cells and took some short words for NULL.
func mayHaveText(c *Column, cell []byte) bool {
	const longestNullWord = 16
	text := bytes.Trim(cell, " \t\x00\u00A0")
	if c.Nulls > 0 && len(text) <= longestNullWord {
		return true
	}
	has, isKnown := c.Has(canon.Text(text))
	return (has || !isKnown) && !c.Extent.LacksCell(text)
}

package inclusion

import (
	"bytes"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// writtenInclusions finds the inclusions that hold between the characters of two columns, where a reader made other
// values of them in at least one: 2024-01-31 is a date in a CSV file, and text in a column of Parquet. It returns the
// best one of each pair of plain columns, in the catalog's order.
//
// The written forms of small tables were profiled in the first scan. One of a large table is read only if a sample
// does not rule out that it takes part.
func (c *Catalog) writtenInclusions(ctx context.Context, columns []*Column, opts Search) ([]Inclusion, error) {
	var converted, texts []*Column
	for _, col := range columns {
		if col.notation() != "" {
			converted = append(converted, col)
		} else if col.Family() == column.Text {
			texts = append(texts, col)
		}
	}
	if len(converted) == 0 || !c.keepsExamples {
		return nil, nil
	}
	if err := c.sampleWritten(ctx, converted); err != nil {
		return nil, err
	}
	for _, col := range converted {
		texts = append(texts, col.written())
	}
	if err := c.profileWritten(ctx, texts, opts.Threshold); err != nil {
		return nil, err
	}
	texts = slices.DeleteFunc(texts, func(col *Column) bool { return col.isTrial || col.Distinct == 0 })
	var found []Inclusion
	for _, m := range c.derivedMatchings(opts.queries(texts), texts, opts.Threshold) {
		err := c.search(ctx, m, opts, mayReadDifferently, func(in Inclusion) error {
			found = append(found, in)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(found, inOrder)
	return found, nil
}

// mayReadDifferently reports whether the same characters could have become different values in the two columns. Under
// one notation they cannot, but for a word such as NA, which is NULL in some columns of text and a value in others.
func mayReadDifferently(from, to *Column) bool {
	return from.notation() != to.notation() || to.Plain().Family() == column.Text && to.Plain().Nulls > 0
}

// profileWritten reads in full the written forms that may be on either side of an inclusion among the texts.
func (c *Catalog) profileWritten(ctx context.Context, texts []*Column, threshold float64) error {
	if threshold < 1 {
		threshold *= sampleSlack
	}
	var containers []*Column
	for _, to := range texts {
		if to.isTrial && slices.ContainsFunc(texts, func(from *Column) bool {
			return from.Plain() != to.Plain() && mayReadDifferently(from, to) && mayHaveWritten(to.Base, from.examples, threshold)
		}) {
			containers = append(containers, to)
		}
	}
	if err := c.profileInFull(ctx, containers); err != nil {
		return err
	}
	var children []*Column
	for _, from := range texts {
		if from.isTrial && slices.ContainsFunc(texts, func(to *Column) bool {
			return !to.isTrial && mayReadDifferently(from, to) && mayHaveSample(to, from, threshold)
		}) {
			children = append(children, from)
		}
	}
	return c.profileInFull(ctx, children)
}

// mayHaveSample reports whether a column may hold another, of which only the first rows are profiled.
func mayHaveSample(to, sample *Column, threshold float64) bool {
	if sample.Distinct == 0 {
		return sample.Base.Distinct > 0 // the first rows are empty, and say nothing
	}
	enoughRoom := float64(to.values()) >= threshold*float64(sample.Base.Distinct)/2 // which may be an estimate
	return enoughRoom && mayReach(sample, to, threshold)
}

// mayHaveWritten reports whether enough of some cells could be among those that a plain column was read from.
func mayHaveWritten(c *Column, cells [][]byte, threshold float64) bool {
	accepts := c.Table.Source.Columns[c.Position].Accepts
	if accepts == nil {
		accepts = c.mayHaveText
	}
	spare := int64(len(cells)) - needed(int64(max(1, len(cells))), threshold)
	for _, cell := range cells {
		if !accepts(cell) {
			spare--
		}
		if spare < 0 {
			return false
		}
	}
	return true
}

// mayHaveText is for a column of text, whose reader trimmed the cells and took some short words for NULL.
func (c *Column) mayHaveText(cell []byte) bool {
	const longestNullWord = 16
	text := bytes.TrimSpace(cell)
	if c.Nulls > 0 && len(text) <= longestNullWord {
		return true
	}
	has, known := c.Has(canon.Text(text))
	return len(text) < len(cell) && !bytes.Equal(text, bytes.Trim(cell, " \t")) || (has || !known) && !c.extent.lacksText(string(text))
}

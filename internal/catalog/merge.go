package catalog

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// Merge gives the facts about a table from those of its parts, such as its files, which must have the same columns
// and the given detail. They equal the facts of one scan of all parts, with two exceptions that another scan mends:
// a bitmap is missing if some part has neither a bitmap nor all of its values in its sketch, and hasSample is false if
// some part's sample was thinned, or goes by another column than that of the whole.
func Merge(layout Layout, d Detail, parts ...*Table) (whole *Table, hasSample bool, err error) {
	whole = &Table{Layout: layout}
	for _, part := range parts {
		sameColumn := func(a, b *Column) bool { return a.Name == b.Name && a.Type == b.Type }
		if !slices.EqualFunc(part.Columns, parts[0].Columns, sameColumn) {
			return nil, false, fmt.Errorf("%s and %s have different columns", part.Path, parts[0].Path)
		}
		whole.Rows += part.Rows
	}
	for i := range parts[0].Columns {
		columns := make([]*Column, len(parts))
		for p, part := range parts {
			columns[p] = part.Columns[i]
		}
		merged, err := mergeColumns(d, columns)
		if err != nil {
			return nil, false, err
		}
		whole.Columns = append(whole.Columns, merged)
	}
	if !d.Sample {
		return whole, false, nil
	}
	sampler := whole.Sampler()
	for _, part := range parts {
		rows := part.sampleRows()
		if len(rows) == 0 {
			return whole, true, nil
		}
		isUsable := int64(len(rows[0])) == part.Rows || len(rows[0]) == largeSample && part.SampledBy() == whole.SampledBy()
		if !isUsable {
			return whole, false, nil
		}
		sampler.add(rows)
	}
	whole, hasSample = sampler.Finish(whole)
	return whole, hasSample, nil
}

func mergeColumns(d Detail, parts []*Column) (*Column, error) {
	var b Builder
	var hasher column.Hasher
	b.Start(Detail{K: d.K}, parts[0].Reading, nil)
	var rows, nulls int64
	starts := new(column.Starts)
	for _, part := range parts {
		// The extremes are values of the column, so the sketch gains nothing by them that it would not have.
		if both := part.Extremes.Vector(); !both.IsNull(0) {
			b.Add(&hasher, &both)
			b.Shortest, b.Longest = min(b.Shortest, part.Extent.Shortest), max(b.Longest, part.Extent.Longest)
		}
		if err := b.Builder.Merge(part.Sketch); err != nil {
			return nil, err
		}
		if part.Extent.Starts != nil {
			starts.Merge(part.Extent.Starts)
			b.Starts = starts
		}
		rows += part.Rows
		nulls += part.Nulls
	}
	b.Rows, b.Nulls = rows, nulls
	c, err := Finish(parts[0].Name, parts[0].Type, parts[0].Reading, &b)
	if err != nil {
		return nil, err
	}
	c.Examples, c.LongExamples = mergeExamples(parts)
	isPartial := func(part *Column) bool { return !part.IsWhole() }
	if !d.Comparable || c.BitmapBytes() == 0 || c.BitmapBytes() > MostBitmapBytes || slices.ContainsFunc(parts, isPartial) {
		return c, nil
	}
	bitmap := c.EmptyBitmap()
	for _, part := range parts {
		if part.Bitmap == nil {
			bitmap.AddHashes(inplace.Hashes(part.Sketch))
		} else {
			bitmap.addAll(part.Bitmap)
		}
	}
	return c.WithBitmap(bitmap), nil
}

// mergeExamples keeps those with the smallest hashes.
func mergeExamples(parts []*Column) (texts [][]byte, long []uint64) {
	byHash := map[uint64][]byte{}
	isLong := map[uint64]bool{}
	for _, part := range parts {
		for _, text := range part.Examples {
			byHash[canon.Text(text)] = text
		}
		for _, hash := range part.LongExamples {
			byHash[hash] = nil
			isLong[hash] = true
		}
	}
	hashes := slices.Sorted(maps.Keys(byHash))
	for _, hash := range hashes[:min(len(hashes), column.MostExamples)] {
		if isLong[hash] {
			long = append(long, hash)
		} else {
			texts = append(texts, byHash[hash])
		}
	}
	return texts, long
}

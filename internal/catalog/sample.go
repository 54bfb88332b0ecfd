package catalog

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A table's sample is a function of its rows alone: their order, the threads that read them and the files that hold
// them make no difference.
//
// A table of up to MostSampled rows is its own sample. Of a larger one, the sample takes the rows of those values of
// one column that have the smallest hashes. That column is the first with many values, such as the order's number in a
// table of order lines. So the rows that belong together stay together, and show which further column tells them apart.
// A sample of single rows would seldom have two lines of one order. It also means that two copies of a table are
// sampled at the same rows.
const (
	// MostSampled is the size up to which a table is held whole.
	MostSampled = 1 << 15
	// largeSample is the rows that are kept of a larger one, and mostInGroup those that may share a value.
	largeSample = MostSampled / 4
	mostInGroup = 32
	// manyValues is how many a column needs for the sample to go by it.
	manyValues = 1 << 12
)

// ByWholeRows stands for the column that a sample goes by, where none has many values.
const ByWholeRows = -1

func (c *Column) isUnsampled() bool { return c.IsList() || c.IsIdle }

func (t *Table) sampledColumns() []*Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), (*Column).isUnsampled)
}

// SampledBy returns the place, among the columns that are no lists, of the one that the sample goes by.
func (t *Table) SampledBy() int {
	return slices.IndexFunc(t.sampledColumns(), func(c *Column) bool { return c.Sketch.Cardinality() >= manyValues })
}

// SampleBytes is the memory that the sample takes.
func (t *Table) SampleBytes() (bytes int64) {
	for _, c := range t.Columns {
		bytes += 8 * int64(c.Sampled())
	}
	return bytes
}

// sampleRows returns the sample, column by column.
func (t *Table) sampleRows() (columns [][]uint64) {
	for _, c := range t.sampledColumns() {
		columns = append(columns, c.Sample.Rows)
	}
	return columns
}

// withSample returns the facts with the given rows for a sample. It orders them by their content, which puts equal
// rows together and is also a shuffle: the first rows are a fair sample of all.
func (t *Table) withSample(columns [][]uint64) *Table {
	with := *t
	with.Columns = slices.Clone(t.Columns)
	order := orderByContent(columns)
	for i, c := range t.Columns {
		if c.isUnsampled() {
			continue
		}
		rows := make([]uint64, len(order))
		for to, from := range order {
			rows[to] = columns[0][from]
		}
		columns = columns[1:]
		with.Columns[i] = c.WithSample(rows)
	}
	return &with
}

// WithSample returns the facts with the hashes of the column's sampled rows.
func (c *Column) WithSample(rows []uint64) *Column {
	with := *c
	with.Sample = side.Hashes{Rows: rows, HasNull: slices.Contains(rows, side.Null)}
	return &with
}

// Thinned returns the facts with a sample of at most so many rows.
func (t *Table) Thinned(rows int) *Table {
	columns := t.sampleRows()
	if len(columns) == 0 || len(columns[0]) <= rows {
		return t
	}
	p := newPool(t.SampledBy(), len(columns), rows)
	p.add(columns)
	return t.withSample(p.columns())
}

// contentOf hashes each whole row. NULL is a value like any other here.
func contentOf(columns [][]uint64) []uint64 {
	content := slices.Repeat([]uint64{1}, len(columns[0]))
	for _, values := range columns {
		for row, value := range values {
			content[row] = side.Extend(content[row], value|1)
		}
	}
	for row := range content {
		content[row] *= 0x9E3779B97F4A7C15
	}
	return content
}

// orderByContent lists the rows by their hashes. Sorting words is several times quicker than calling a comparison, so
// each row's number rides in the lowest bits of its hash, and the comparison only settles ties.
func orderByContent(columns [][]uint64) []int {
	if len(columns) == 0 {
		return nil
	}
	content := contentOf(columns)
	rowBits := uint64(1)<<bits.Len(uint(len(content))) - 1
	packed := make([]uint64, len(content))
	for row, hash := range content {
		packed[row] = hash&^rowBits | uint64(row)
	}
	packed = hashset.Sort(packed)
	order := make([]int, len(content))
	start := 0
	for i, word := range packed {
		order[i] = int(word & rowBits)
		if i+1 == len(packed) || packed[i+1]&^rowBits != word&^rowBits {
			if i > start {
				slices.SortFunc(order[start:i+1], func(a, b int) int { return cmp.Compare(content[a], content[b]) })
			}
			start = i + 1
		}
	}
	return order
}

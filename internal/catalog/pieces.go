package catalog

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// This file has what the pieces of a table must supply when Merge could not make the sample or a bitmap of the whole.

// MostBitmapBytes bounds the bitmaps of one search, so Merge makes none that is larger.
const MostBitmapBytes = 256 << 20

// byAllRows is the SampleRule of a table that is its own sample.
const byAllRows = ByWholeRows - 1

// SampleRule says how the table's sample is drawn. Pieces that are sampled by it have all of that sample between them.
func (t *Table) SampleRule() int {
	if t.Rows <= MostSampled {
		return byAllRows
	}
	return t.SampledBy()
}

// NewSamplerBy returns a sampler of so many columns that follows a SampleRule.
func NewSamplerBy(rule, columns int) *Sampler {
	s := NewSampler(columns)
	if rule != byAllRows {
		s.pools.Store(&[]*pool{newPool(rule, columns, largeSample)})
	}
	return s
}

// AddRows takes hashed rows, column by column.
func (s *Sampler) AddRows(rows [][]uint64) { s.add(rows) }

// Rows returns what a sampler from NewSamplerBy has drawn.
func (s *Sampler) Rows() [][]uint64 {
	if pools := s.pools.Load(); pools != nil {
		return (*pools)[0].columns()
	}
	return s.first
}

// LacksSample reports whether the table could have a sample, and has none.
func (t *Table) LacksSample() bool {
	rows := t.sampleRows()
	return t.Rows > 0 && len(rows) > 0 && len(rows[0]) == 0
}

// RowsBy returns rows that include all those which a SampleRule draws from the table, if its own sample has them. That
// must not have been thinned.
func (t *Table) RowsBy(rule int) (rows [][]uint64, ok bool) {
	return t.sampleRows(), !t.LacksSample() && (t.SampleRule() == byAllRows || t.SampleRule() == rule)
}

// EachInteger visits the values of a whole column of integers.
func (c *Column) EachInteger(visit func(int64)) {
	if c.Bitmap == nil {
		for _, hash := range inplace.Hashes(c.Sketch) {
			visit(canon.Unhash(hash))
		}
		return
	}
	for i, word := range c.Bitmap.Words {
		for ; word != 0; word &= word - 1 {
			visit((c.Bitmap.First+int64(i))<<6 | int64(bits.TrailingZeros64(word)))
		}
	}
}

// Add adds an integer, if it lies within the bitmap's words.
func (b *Bitmap) Add(n int64) {
	if at := uint64(n>>6 - b.First); at < uint64(len(b.Words)) {
		b.Words[at] |= 1 << (n & 63)
	}
}

// MergePieces is Merge for the pieces of one table, and also merges what they say of their cells as written. The whole
// may lack its sample.
func MergePieces(d Detail, pieces ...*Table) (*Table, error) {
	if len(pieces) == 1 {
		return pieces[0], nil
	}
	whole, _, err := Merge(pieces[0].Layout, d, pieces...)
	if err != nil || len(pieces[0].Written) == 0 {
		return whole, err
	}
	written := slices.Clone(pieces)
	for i, piece := range pieces {
		written[i] = &Table{Columns: piece.Written}
	}
	d.Sample = false
	merged, _, err := Merge(Layout{}, d, written...)
	if err != nil {
		return nil, err
	}
	whole.Written = merged.Columns
	return whole, nil
}

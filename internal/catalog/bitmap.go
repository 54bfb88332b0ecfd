package catalog

import (
	"math"
	"math/bits"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A Bitmap is an exact set of integers that lie close together, as keys do. It
// is not compressed: setting a bit in random order must cost less than a hash.
type Bitmap struct {
	First int64 // Words[0] holds the values from 64 × First on
	Words []uint64
	Count int64
}

// Members counts the distinct hashes that are those of members.
func (b *Bitmap) Members(hashes []uint64) (shared int64) {
	for _, h := range hashes {
		n := canon.Unhash(h)
		if at := uint64(n>>6 - b.First); at < uint64(len(b.Words)) {
			shared += int64(b.Words[at] >> (n & 63) & 1)
		}
	}
	return shared
}

// Shared counts the members of both.
func (b *Bitmap) Shared(other *Bitmap) (shared int64) {
	for at := max(b.First, other.First); at < min(b.end(), other.end()); at++ {
		shared += int64(bits.OnesCount64(b.Words[at-b.First] & other.Words[at-other.First]))
	}
	return shared
}

// hasAll reports whether every integer from lo to hi is a member. The words must cover them.
func (b *Bitmap) hasAll(lo, hi int64) bool {
	words := b.Words[lo>>6-b.First : hi>>6-b.First+1]
	last := len(words) - 1
	outside := uint64(1)<<(lo&63) - 1 // the bits of a word that do not matter
	for _, word := range words[:last] {
		if word|outside != math.MaxUint64 {
			return false
		}
		outside = 0
	}
	return words[last]|outside|(math.MaxUint64-1)<<(hi&63) == math.MaxUint64
}

func (b *Bitmap) end() int64 { return b.First + int64(len(b.Words)) }

// addAll adds the members of another bitmap, which lie within b's words.
func (b *Bitmap) addAll(other *Bitmap) {
	for at := max(b.First, other.First); at < min(b.end(), other.end()); at++ {
		b.Words[at-b.First] |= other.Words[at-other.First]
	}
}

// AddHashes adds the integers with these hashes, if they lie within the bitmap's words.
func (b *Bitmap) AddHashes(hashes []uint64) {
	for _, h := range hashes {
		n := canon.Unhash(h)
		if at := uint64(n>>6 - b.First); at < uint64(len(b.Words)) {
			b.Words[at] |= 1 << (n & 63)
		}
	}
}

// bitmapWords is the range of words that a column of integers covers.
func (c *Column) bitmapWords() (first, end int64, ok bool) {
	least, greatest := c.Range()
	if c.Family() != column.Float || !c.HoldsOnlyIntegers() {
		return 0, 0, false
	}
	if max(-least, greatest) < 1<<53 {
		return int64(least) >> 6, int64(greatest)>>6 + 1, true
	}
	lo, loErr := strconv.ParseInt(*c.Min, 10, 64)
	hi, hiErr := strconv.ParseInt(*c.Max, 10, 64)
	return lo >> 6, hi>>6 + 1, loErr == nil && hiErr == nil
}

// BitmapBytes is the size of the column's bitmap, or 0 if it should have none: its sketch holds every value, or the
// bitmap would be larger than a few times the hashes that it stands in for. It goes by the extremes and the sketch, so
// it does not depend on the order of the rows.
func (c *Column) BitmapBytes() int64 {
	first, end, ok := c.bitmapWords()
	words := float64(end - first)
	values := c.Sketch.Cardinality()
	if !ok || c.IsSmall() || words > min(4*values, max(FreeWords, values)) {
		return 0
	}
	return 8 * (end - first)
}

// SmallBitmap returns the values of a small column, if they are whole numbers that take no more room so. It is else nil.
func (c *Column) SmallBitmap() *Bitmap {
	if !c.IsSmall() || c.Distinct == 0 {
		return nil
	}
	hashes := inplace.Hashes(c.Sketch)
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for _, hash := range hashes {
		word := canon.Unhash(hash) >> 6
		first, last = min(first, word), max(last, word)
		if last-first > int64(len(hashes)) {
			return nil
		}
	}
	b := &Bitmap{First: first, Words: make([]uint64, last-first+1), Count: int64(len(hashes))}
	b.AddHashes(hashes)
	return b
}

// EmptyBitmap returns one with room for the values of a column that should have a bitmap.
func (c *Column) EmptyBitmap() *Bitmap {
	first, end, _ := c.bitmapWords()
	return &Bitmap{First: first, Words: make([]uint64, end-first)}
}

// WithBitmap returns the facts of a large column with the bitmap of all its values, which it keeps, or with none.
func (c *Column) WithBitmap(b *Bitmap) *Column {
	with := *c
	with.Bitmap = b
	with.IsExact = b != nil
	if b == nil {
		with.Distinct = min(int64(math.Round(c.Sketch.Cardinality())), c.Values())
		return &with
	}
	for _, word := range b.Words {
		b.Count += int64(bits.OnesCount64(word))
	}
	with.Distinct = b.Count
	return &with
}

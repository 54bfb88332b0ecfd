package catalog

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// An IntegerSet is the distinct values of a column of whole numbers.
type IntegerSet interface {
	Min() int64
	Max() int64
	// Rank counts the values that are at most v.
	Rank(v int64) int64
	// Runs counts the stretches of consecutive values, or as many as are known of.
	Runs() int64
}

// HoldsOnlyIntegers goes by the type of a column of numbers.
func (c *Column) HoldsOnlyIntegers() bool {
	name := strings.TrimSuffix(c.Type, "[]")
	return strings.Contains(name, "INT") || name == "BIGNUM" || strings.HasSuffix(name, ",0)")
}

// Integers is nil unless the values are whole numbers of modest size, but for a few strays: one 'n/a' in a file
// makes text of a whole column.
func (c *Column) Integers() IntegerSet {
	if c.Bitmap != nil {
		return newRankedBitmap(c.Bitmap)
	}
	if b := c.SmallBitmap(); b != nil && b.First > -modest/64 && b.end() < modest/64 {
		return newRankedBitmap(b)
	}
	var values []int64
	hashes := inplace.Hashes(c.Sketch)
	for _, h := range hashes {
		if n, ok := AsInteger(h); ok {
			values = append(values, n)
		}
	}
	strays := len(hashes) - len(values)
	if strays >= len(values) || strays > 1+len(hashes)/20 {
		return nil
	}
	slices.Sort(values)
	// A sample seldom has the least and the greatest value, but the profile does.
	lo, hi := c.Range()
	if !c.IsSmall() && strays == 0 && c.Extent.Family == column.Float && max(-lo, hi) < 1<<53 {
		values[0], values[len(values)-1] = int64(lo), int64(hi)
	}
	return sampledIntegers{values, len(hashes), c.Distinct}
}

// sampledIntegers are all of a small column's values, or an even sample of a large one's.
type sampledIntegers struct {
	values     []int64
	sampleSize int   // the values in the sketch, strays included
	distinct   int64 // in the column
}

func (s sampledIntegers) Min() int64 { return s.values[0] }
func (s sampledIntegers) Max() int64 { return s.values[len(s.values)-1] }

func (s sampledIntegers) Rank(v int64) int64 {
	if s.sampleSize == len(s.values) && s.Max()-s.Min()+1 == s.distinct {
		return max(0, min(v, s.Max())-s.Min()+1)
	}
	below, found := slices.BinarySearch(s.values, v)
	if found {
		below++
	}
	return int64(below) * s.distinct / int64(s.sampleSize)
}

func (s sampledIntegers) Runs() int64 {
	runs := int64(1)
	for i := 1; i < len(s.values) && s.Max()-s.Min()+1 > s.distinct; i++ {
		if s.values[i] != s.values[i-1]+1 {
			runs++
		}
	}
	return runs
}

// A rankedBitmap counts a bitmap's members in advance, up to every 64th word.
type rankedBitmap struct {
	Bitmap
	before       []int64
	lo, hi, runs int64
}

func newRankedBitmap(b *Bitmap) *rankedBitmap {
	r := &rankedBitmap{Bitmap: *b}
	count := int64(0)
	carry := uint64(0)
	for i, word := range b.Words {
		if i%64 == 0 {
			r.before = append(r.before, count)
		}
		r.runs += int64(bits.OnesCount64(word &^ (word<<1 | carry)))
		carry = word >> 63
		if word == 0 {
			continue
		}
		base := (b.First + int64(i)) << 6
		if count == 0 {
			r.lo = base + int64(bits.TrailingZeros64(word))
		}
		r.hi = base + int64(bits.Len64(word)) - 1
		count += int64(bits.OnesCount64(word))
	}
	return r
}

func (r *rankedBitmap) Min() int64  { return r.lo }
func (r *rankedBitmap) Max() int64  { return r.hi }
func (r *rankedBitmap) Runs() int64 { return r.runs }

func (r *rankedBitmap) Rank(v int64) int64 {
	if v < r.lo {
		return 0
	}
	if v >= r.hi {
		return r.Count
	}
	if r.runs == 1 {
		return v - r.lo + 1
	}
	at := v>>6 - r.First
	count := r.before[at/64] + int64(bits.OnesCount64(r.Words[at]<<(63-v&63)))
	for _, word := range r.Words[at&^63 : at] {
		count += int64(bits.OnesCount64(word))
	}
	return count
}

const modest = 1 << 44

// AsInteger recovers a whole number of modest size from its hash. The hash of any other value gives a random number,
// which is that small once in a million.
func AsInteger(hash uint64) (int64, bool) {
	n := canon.Unhash(hash)
	return n, n > -modest && n < modest
}

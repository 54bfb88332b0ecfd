package inclusion

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// rowHashes is a batch of rows, column by column.
type rowHashes []columnHashes

// columnHashes has the hash of each row's value, or null.
type columnHashes struct {
	hashes  []uint64
	hasNull bool
}

// null stands for NULL. A value that hashes to it is as rare as any other collision.
const null = 0

func (c *columnHashes) set(hasher *column.Hasher, v *column.Vector) {
	c.hashes, c.hasNull = append(c.hashes[:0], hasher.Rows(v)...), false
	if v.AllValid() {
		return
	}
	for row := range v.Len {
		if !v.Valid(row) {
			c.hashes[row], c.hasNull = null, true
		}
	}
}

// tuples fills dst with the hashes of the rows that have no NULL in the columns, if they are at most limit.
func (r rowHashes) tuples(dst []uint64, columns []int, limit uint64) []uint64 {
	soFar := r[columns[0]].hashes
	dst = slices.Grow(dst[:0], len(soFar))[:len(soFar)]
	if len(columns) == 1 {
		copy(dst, soFar)
	}
	for _, c := range columns[1:] {
		combine(dst, soFar, r[c].hashes)
		soFar = dst
	}
	mustSift := limit < math.MaxUint64
	for _, c := range columns {
		if r[c].hasNull {
			mustSift = true
			markNulls(dst, r[c].hashes)
		}
	}
	if !mustSift {
		return dst
	}
	kept := 0
	for _, tuple := range dst {
		dst[kept] = tuple
		if tuple-1 < limit { // not null, and at most limit
			kept++
		}
	}
	return dst[:kept]
}

// combine adds a value to each tuple. Both are hashes already, so any step will do that loses no bits and tells (a, b)
// from (b, a).
func combine(dst, tuples, values []uint64) {
	tuples, values = tuples[:len(dst)], values[:len(dst)]
	for row := range dst {
		dst[row] = bits.RotateLeft64(tuples[row]*0x9E3779B97F4A7C15, 29) + values[row]
	}
}

func markNulls(tuples, values []uint64) {
	for row, value := range values[:len(tuples)] {
		if value == null {
			tuples[row] = null
		}
	}
}

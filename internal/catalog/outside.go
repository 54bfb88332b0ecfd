package catalog

import (
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// lacksTooMany reports whether so many of q's values lie outside c's extent that c cannot reach the threshold. It is
// for a small column and a huge one, whose sketch has none of the few values: the numbers 0 to 24 are not in a column
// of comments, since no comment is that short.
func lacksTooMany(q, c *Column, threshold float64) bool {
	const enoughEvidence = 32 // values that both sketches cover
	hashes := inplace.Hashes(q.Sketch)
	if !q.IsExact || q.Distinct == 0 || len(hashes) >= enoughEvidence && hashes[enoughEvidence-1] <= c.Sketch.Limit() {
		return false
	}
	spare := q.Distinct - Needed(q.Distinct, threshold)
	// Text and a number are equal only as an integer, and the hash of an int64 gives that integer back.
	var digits [20]byte
	switch from, to := &q.Extent, &c.Extent; {
	case from.Family == column.Text && to.Family == column.Text:
		return moreThan(spare, q.Examples, to.LacksCell)
	case from.Family == column.Text && to.fitsInt64():
		return moreThan(spare, hashes, func(h uint64) bool { return to.lacksNumber(float64(canon.Unhash(h))) })
	case from.fitsInt64() && to.Family == column.Text:
		return moreThan(spare, hashes, func(h uint64) bool {
			n := canon.Unhash(h)
			return from.lacksNumber(float64(n)) || to.LacksCell(strconv.AppendInt(digits[:0], n, 10))
		})
	}
	return false
}

// moreThan reports whether more than n of the values pass a test. It stops as soon as that is settled.
func moreThan[T any](n int64, values []T, test func(T) bool) bool {
	for i := 0; n >= 0 && int64(len(values)-i) > n; i++ {
		if test(values[i]) {
			n--
		}
	}
	return n < 0
}

// fitsInt64 reports whether the values are numbers, none of them NaN or near the ends of an int64.
func (e *Extent) fitsInt64() bool {
	return e.Family == column.Float && e.Numbers[0] > -1<<62 && e.Numbers[1] < 1<<62
}

// LacksCell is lacksText, and also goes by the first bytes.
func (e *Extent) LacksCell(text []byte) bool {
	return e.Starts != nil && !e.Starts.MayHave(text) || e.lacksText(string(text))
}

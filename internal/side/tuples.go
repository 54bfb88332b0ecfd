package side

import (
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Null is the hash of NULL, and of a row without a tuple. A value that hashes to it is as rare as any other collision.
const Null = 0

// Hashes are some rows of one column.
type Hashes struct {
	// Rows has the hash of each row's value, or Null.
	Rows []uint64
	// HasNull is false only if no row is Null.
	HasNull bool
}

// HashRows hashes a batch. The result lasts until the hasher's next call.
func HashRows(hasher *column.Hasher, v *column.Vector) Hashes {
	h := Hashes{Rows: hasher.Rows(v)}
	v.EachInvalid(func(row int) {
		h.Rows[row] = Null
		h.HasNull = true
	})
	return h
}

// Extend adds a value to the hash of a tuple. Both are hashes already, so any step will do that loses no bits and
// tells (a, b) from (b, a). The tuple of one value has that value's hash.
func Extend(tuple, value uint64) uint64 {
	return bits.RotateLeft64(tuple*0x9E3779B97F4A7C15, 29) + value
}

// Tuples is a side whose columns are bound to the hashes of some rows: a sample, or the current batch of a scan.
type Tuples struct {
	Columns []*Hashes
	// Skipped, unless nil, has for each column the hashes of the values that count as NULL.
	Skipped [][]uint64
	// Where, unless nil, is the column that must have one of the hashes in Is.
	Where *Hashes
	Is    []uint64
}

// Bind takes the rows of each column from hashesOf. They may change between the uses of the result.
func (s Side) Bind(hashesOf func(Column) *Hashes) Tuples {
	t := Tuples{Columns: make([]*Hashes, len(s.Columns))}
	for i, c := range s.Columns {
		t.Columns[i] = hashesOf(c)
	}
	for _, texts := range s.NoParent {
		t.Skipped = append(t.Skipped, marker.Hashes(texts))
	}
	if s.Where != nil {
		t.Where = hashesOf(s.Where.Read())
		t.Is = s.Where.Hashes()
	}
	return t
}

// Hashes gives those of the value in each type that spells it so.
func (c *Condition) Hashes() []uint64 {
	if c.IsNull {
		return []uint64{Null}
	}
	hashes := []uint64{canon.Text([]byte(c.Value))}
	if c.Value == "true" || c.Value == "false" {
		hashes = append(hashes, canon.Bool(c.Value == "true"))
	}
	for _, layout := range []string{time.DateOnly, time.DateTime} {
		if moment, err := time.Parse(layout, strings.TrimSuffix(c.Value, "+00")); err == nil {
			hashes = append(hashes, canon.Moment(moment.Unix(), int64(moment.Nanosecond())))
		}
	}
	return hashes
}

// Len counts the rows, with or without a tuple.
func (t *Tuples) Len() int { return len(t.Columns[0].Rows) }

// All returns the tuple of every row, in new memory.
func (t *Tuples) All() []uint64 { return t.Between(nil, 0, t.Len()).Rows }

// Between returns the tuples of the rows from one up to another. It uses the buffer's memory if that is enough.
func (t *Tuples) Between(buffer []uint64, from, end int) Hashes {
	tuples := Hashes{Rows: append(buffer[:0], t.Columns[0].Rows[from:end]...)}
	for _, c := range t.Columns[1:] {
		extendAll(tuples.Rows, c.Rows[from:end])
	}
	for i, c := range t.Columns {
		if c.HasNull {
			tuples.leaveOut(c.Rows[from:end], Null)
		}
		if t.Skipped != nil {
			for _, skipped := range t.Skipped[i] {
				tuples.leaveOut(c.Rows[from:end], skipped)
			}
		}
	}
	if t.Where != nil {
		tuples.HasNull = true
		for row, value := range t.Where.Rows[from:end] {
			if !slices.Contains(t.Is, value) {
				tuples.Rows[row] = Null
			}
		}
	}
	return tuples
}

// extendAll is kept apart so that all of its loop stays in registers.
//
//go:noinline
func extendAll(tuples, values []uint64) {
	tuples = tuples[:len(values)]
	for row, value := range values {
		tuples[row] = Extend(tuples[row], value)
	}
}

// leaveOut makes Null of the rows in which a column has a value.
func (h *Hashes) leaveOut(values []uint64, value uint64) {
	h.HasNull = true
	rows := h.Rows[:len(values)]
	for row := range values {
		if values[row] == value {
			rows[row] = Null
		}
	}
}

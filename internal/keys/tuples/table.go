// Package tuples answers questions about several columns of a table at once: are their combinations unique, and does
// another table have them? A sample of rows refutes most guesses in memory. The rest are counted in a scan.
package tuples

import (
	"context"
	"math/bits"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Scan reads some columns of a table. It calls newSink once for each thread, which then hands its batches to that sink.
type Scan func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error

// A Table is a way to read a table, and a sample of its rows.
type Table struct {
	Scan Scan
	// Rows is the number of rows, which sizes the memory of a count.
	Rows int64
	// Sample holds, for each column that was sampled, a hash of each sampled row's value, or null.
	Sample [][]uint64
}

// null stands for NULL, and for a tuple with one. A value that hashes to it is as rare as any other collision.
const null = 0

// mix extends the hash of a tuple by one more value. It is a bijection in each argument, and not symmetric.
func mix(tuple, value uint64) uint64 {
	if tuple == null || value == null {
		return null
	}
	tuple *= 0x9E3779B97F4A7C15
	return bits.RotateLeft64(tuple, 29) + value
}

// holds reports whether the sample is the whole of the columns.
func (t *Table) holds(columns []int) bool {
	for _, c := range columns {
		if c >= len(t.Sample) || t.Sample[c] == nil || int64(len(t.Sample[c])) != t.Rows {
			return false
		}
	}
	return true
}

// at is the tuple in one row of the sample.
func (t *Table) at(columns []int, row int) uint64 {
	tuple := t.Sample[columns[0]][row]
	for _, c := range columns[1:] {
		tuple = mix(tuple, t.Sample[c][row])
	}
	return tuple
}

// each hands the tuples of every row to a sink for each thread, nulls included. The items of a single list column
// count as its rows.
func (t *Table) each(ctx context.Context, columns []int, newSink func() func(tuples []uint64)) error {
	if t.holds(columns) {
		tuples := make([]uint64, t.Rows)
		for row := range tuples {
			tuples[row] = t.at(columns, row)
		}
		newSink()(tuples)
		return ctx.Err()
	}
	return t.Scan(ctx, columns, func() func([]column.Vector) error {
		sink := newSink()
		var hasher column.Hasher
		var tuples []uint64
		return func(vectors []column.Vector) error {
			if len(vectors) == 1 {
				vectors[0].Flatten(func(v *column.Vector) { sink(hasher.Elements(v)) })
				return nil
			}
			tuples = append(tuples[:0], hashRows(&hasher, &vectors[0])...)
			for i := range vectors[1:] {
				for row, value := range hashRows(&hasher, &vectors[i+1]) {
					tuples[row] = mix(tuples[row], value)
				}
			}
			sink(tuples)
			return nil
		}
	})
}

// hashRows gives a hash or null for each row. The result lasts until the hasher's next call.
func hashRows(hasher *column.Hasher, v *column.Vector) []uint64 {
	hashes := hasher.Rows(v)
	if kind := v.Type.Kind; v.Validity != nil || kind == column.Null || kind >= column.Struct {
		for row := range hashes {
			if !v.Valid(row) {
				hashes[row] = null
			}
		}
	}
	return hashes
}

// Package tuples answers questions about the rows of tables: are the combinations of some columns unique, and does
// another table have them? A sample of rows refutes most guesses in memory. The rest are asked together, so that each
// table is scanned once for all of them.
package tuples

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Scan reads some columns of a table. It calls newSink once for each thread, which then hands its batches to that sink.
type Scan func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error

// A Table is a way to read a table, and a sample of its rows.
type Table struct {
	Scan Scan
	// Rows is the number of rows, which sizes the memory of a count.
	Rows int64
	// Sample holds, for each column that was sampled, a hash of each sampled row's value, or Null.
	Sample [][]uint64

	isCopy []bool // for each sampled row, whether it equals the one before in every column
}

// Null stands for NULL, and for a tuple with one. A value that hashes to it is as rare as any other collision.
const Null = 0

// mix extends the hash of a tuple by one more value. It is a bijection in each argument, and not symmetric.
func mix(tuple, value uint64) uint64 {
	if tuple == Null || value == Null {
		return Null
	}
	tuple *= 0x9E3779B97F4A7C15
	return bits.RotateLeft64(tuple, 29) + value
}

// extend mixes a value into each tuple. Its loop is kept apart so that all of it stays in registers.
//
//go:noinline
func extend(tuples, values []uint64) {
	tuples = tuples[:len(values)]
	for row, value := range values {
		tuples[row] = mix(tuples[row], value)
	}
}

// A Side is some columns of a table, in order. The items of a single list column count as its rows.
type Side struct {
	Table   *Table
	Columns []int
	// Skip, unless nil, has for each column the hashes of the values that count as NULL.
	Skip [][]uint64
	// Where, unless it is zero, leaves out all other rows.
	Where Filter
}

// A Filter picks the rows in which a column has the value with this hash.
type Filter struct {
	Column int
	Hash   uint64
}

// A sideID is equal for sides that have the same tuples.
type sideID struct {
	table *Table
	rest  string
}

func (s Side) id() sideID { return sideID{s.Table, fmt.Sprint(s.Columns, s.Skip, s.Where)} }

// needs lists the columns that must be read.
func (s Side) needs() []int {
	if s.Where.Hash == Null {
		return s.Columns
	}
	return append(slices.Clone(s.Columns), s.Where.Column)
}

// IsHeld reports whether the sample has all of the side's rows, so that no question about it takes a scan.
func (s Side) IsHeld() bool {
	return s.Table.Rows == 0 || !slices.ContainsFunc(s.needs(), func(c int) bool { return int64(s.Table.Sampled(c)) != s.Table.Rows })
}

// combine makes the tuples of rows from to end, given the hashes of each column. It may use the buffer, and returns
// memory that the caller must not change.
func (s Side) combine(buffer *[]uint64, hashes [][]uint64, from, end int) []uint64 {
	first := hashes[s.Columns[0]][from:end]
	if len(s.Columns) == 1 && s.Skip == nil && s.Where.Hash == Null {
		return first
	}
	*buffer = append((*buffer)[:0], first...)
	tuples := *buffer
	for _, c := range s.Columns[1:] {
		extend(tuples, hashes[c][from:end])
	}
	for i, skipped := range s.Skip {
		for _, skip := range skipped {
			for row, value := range hashes[s.Columns[i]][from:end] {
				if value == skip {
					tuples[row] = Null
				}
			}
		}
	}
	if s.Where.Hash != Null {
		for row, value := range hashes[s.Where.Column][from:end] {
			if value != s.Where.Hash {
				tuples[row] = Null
			}
		}
	}
	return tuples
}

// Sampled returns the tuple of each sampled row, or nil if a column has no sample. The caller must not change it.
func (s Side) Sampled() []uint64 {
	if slices.ContainsFunc(s.needs(), func(c int) bool { return s.Table.Sampled(c) == 0 }) {
		return nil
	}
	return s.combine(new([]uint64), s.Table.Sample, 0, s.Table.Sampled(s.Columns[0]))
}

// A batch is one thread's view of the rows that a scan has just handed over. Each column is hashed once, however
// many sides it is part of.
type batch struct {
	columns []int // those of the scan, ascending
	vectors []column.Vector
	hashers []column.Hasher
	hashes  [][]uint64 // by column; nil until asked for
	buffer  []uint64
}

func newBatch(columns []int) *batch {
	return &batch{columns: columns, hashers: make([]column.Hasher, len(columns)), hashes: make([][]uint64, slices.Max(columns)+1)}
}

func (b *batch) load(vectors []column.Vector) {
	b.vectors = vectors
	clear(b.hashes)
}

func (b *batch) place(c int) int { return slices.Index(b.columns, c) }

// tuples hands the side's tuples to visit, nulls included. If the side is a list, they are those of its items.
func (b *batch) tuples(s Side, visit func(tuples []uint64, items *column.Vector)) {
	if at := b.place(s.Columns[0]); len(s.Columns) == 1 && b.vectors[at].Type.Kind == column.List {
		b.vectors[at].Flatten(func(items *column.Vector) {
			list := Side{Columns: []int{0}, Skip: s.Skip}
			visit(list.combine(&b.buffer, [][]uint64{hashRows(&b.hashers[at], items)}, 0, items.Len), items)
		})
		return
	}
	for _, c := range s.needs() {
		if at := b.place(c); b.hashes[c] == nil {
			b.hashes[c] = hashRows(&b.hashers[at], &b.vectors[at])
		}
	}
	visit(s.combine(&b.buffer, b.hashes, 0, b.vectors[0].Len), nil)
}

// hashRows gives a hash or Null for each row. The result lasts until the hasher's next call.
func hashRows(hasher *column.Hasher, v *column.Vector) []uint64 {
	hashes := hasher.Rows(v)
	if kind := v.Type.Kind; v.Validity != nil || kind == column.Null || kind >= column.Struct {
		for row := range hashes {
			if !v.Valid(row) {
				hashes[row] = Null
			}
		}
	}
	return hashes
}

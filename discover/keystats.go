package discover

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/rank"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A sample of n rows shows a duplicate in a combination with up to about n² values.
const (
	mostSampled  = 1 << 15
	leastSampled = 1 << 9
)

// sampleTables draws a sample of each table's rows, and turns the profiles into what the ranker reads.
func (c *Catalog) sampleTables(ctx context.Context) (*keys.Search, error) {
	search := &keys.Search{Tables: make([]rank.Table, len(c.Tables)), Data: make([]*tuples.Table, len(c.Tables))}
	rows := c.sampleSize()
	return search, c.eachTable(ctx, "Sampling", c.Tables, func(ctx context.Context, i int) error {
		t := c.Tables[i]
		stats := rank.Table{Name: t.Source.Name, Rows: t.Rows}
		var sampled []int
		for _, col := range t.Columns {
			if stats.Columns = append(stats.Columns, col.statistics()); stats.Columns[col.Position].Kind != rank.Other && !col.isList() {
				sampled = append(sampled, col.Position)
			}
		}
		head := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
			return t.Source.Head(ctx, rows, columns, newSink)
		}
		search.Data[i] = t.tuples()
		looks, err := search.Data[i].Draw(ctx, head, sampled)
		for at, look := range looks {
			if s := &stats.Columns[sampled[at]]; s.Kind == rank.Text && look.Length > 0 {
				// Prose is often unique, but nothing refers to it. A table's first column gets the benefit of the doubt.
				if s.Length = look.Length; sampled[at] > 0 && (look.Length > 200 || look.Length > 40 && look.Spaces >= 4) {
					s.Kind = rank.Other
				}
			}
		}
		search.Tables[i] = stats
		return err
	})
}

// sampleSize is the most rows of each table that fit, all together, in a quarter of the memory.
func (c *Catalog) sampleSize() int {
	for rows := mostSampled; ; rows /= 2 {
		bytes := int64(0)
		for _, t := range c.Tables {
			bytes += 8 * min(t.Rows, int64(rows)) * int64(len(t.Columns))
		}
		if bytes <= c.opts.Memory/4 || rows == leastSampled {
			return rows
		}
	}
}

func (c *Catalog) counter() *tuples.Counter {
	return &tuples.Counter{Memory: max(c.opts.Memory*2/3, 1<<20), Threads: c.opts.Threads}
}

// tuples reads the table for package tuples, and fails if it is no longer the table that was profiled.
func (t *Table) tuples() *tuples.Table {
	scan := func(ctx context.Context, columns []int, newSink func() func([]column.Vector) error) error {
		var rows atomic.Int64
		err := t.Source.Scan(ctx, columns, func() func([]column.Vector) error {
			sink := newSink()
			return func(vectors []column.Vector) error {
				rows.Add(int64(vectors[0].Len))
				return sink(vectors)
			}
		})
		if err == nil && rows.Load() != t.Rows {
			return fmt.Errorf("%s changed while it was being read: it had %d rows and now has %d", t.Source.Path, t.Rows, rows.Load())
		}
		return err
	}
	return &tuples.Table{Scan: scan, Rows: t.Rows}
}

func (c *Column) isList() bool { return c.Table.Source.Columns[c.Position].IsList() }

func (c *Column) statistics() rank.Column {
	s := rank.Column{Name: c.Name, Type: strings.TrimSuffix(c.Type, "[]"), Nulls: c.Nulls, Distinct: c.Distinct, Integers: c.integerSet()}
	switch family := c.extent.family; {
	case c.Distinct == 0:
	case s.Integers != nil || family == column.Float && c.holdsOnlyIntegers():
		s.Kind, s.Length = rank.Integer, math.Log10(10+min(max(math.Abs(c.extent.numbers[0]), math.Abs(c.extent.numbers[1])), 1e38))
	case family == column.Text && (s.Type != "BLOB" || c.extent.longest <= 64):
		s.Kind, s.Length = rank.Text, float64(c.extent.shortest+c.extent.longest)/2
	case family == column.Instant || family == column.Time:
		s.Kind = rank.Temporal
	}
	return s
}

// holdsOnlyIntegers goes by the type of a column of numbers.
func (c *Column) holdsOnlyIntegers() bool {
	name := strings.TrimSuffix(c.Type, "[]")
	return strings.Contains(name, "INT") || name == "BIGNUM" || strings.HasSuffix(name, ",0)")
}

// integerSet is nil unless the values are whole numbers of modest size, but for a few strays: one 'n/a' in a file
// makes text of a whole column.
func (c *Column) integerSet() rank.IntegerSet {
	if c.bitmap != nil {
		return newRankedBitmap(c.bitmap)
	}
	const modest = 1 << 44 // the hash of another value passes for one once in a million
	var values []int64
	hashes := c.Sketch.Hashes()
	for _, h := range hashes {
		if n := canon.Unhash(h); n > -modest && n < modest {
			values = append(values, n)
		}
	}
	strays := len(hashes) - len(values)
	if strays >= len(values) || strays > 1+len(hashes)/20 {
		return nil
	}
	slices.Sort(values)
	if lo, hi := c.extent.numbers[0], c.extent.numbers[1]; !c.small() && strays == 0 && c.extent.family == column.Float && max(-lo, hi) < 1<<53 {
		values[0], values[len(values)-1] = int64(lo), int64(hi)
	}
	return sampledIntegers{values, len(hashes), c}
}

// sampledIntegers are all of a small column's values, or an even sample of a large one's.
type sampledIntegers struct {
	values []int64
	among  int     // the values in the sketch, strays included
	column *Column // whose Distinct becomes exact when it is verified
}

func (s sampledIntegers) Min() int64 { return s.values[0] }
func (s sampledIntegers) Max() int64 { return s.values[len(s.values)-1] }

func (s sampledIntegers) Rank(v int64) int64 {
	if s.among == len(s.values) && s.Max()-s.Min()+1 == s.column.Distinct {
		return max(0, min(v, s.Max())-s.Min()+1)
	}
	below, found := slices.BinarySearch(s.values, v)
	if found {
		below++
	}
	return int64(below) * s.column.Distinct / int64(s.among)
}

func (s sampledIntegers) Runs() int64 {
	runs := int64(1)
	for i := 1; i < len(s.values) && s.Max()-s.Min()+1 > s.column.Distinct; i++ {
		if s.values[i] != s.values[i-1]+1 {
			runs++
		}
	}
	return runs
}

// A rankedBitmap counts a bitmap's members in advance, up to every 64th word.
type rankedBitmap struct {
	*bitmap
	before       []int64
	lo, hi, runs int64
}

func newRankedBitmap(b *bitmap) *rankedBitmap {
	r, count, carry := &rankedBitmap{bitmap: b}, int64(0), uint64(0)
	for i, word := range b.words {
		if i%64 == 0 {
			r.before = append(r.before, count)
		}
		r.runs += int64(bits.OnesCount64(word &^ (word<<1 | carry)))
		if carry = word >> 63; word == 0 {
			continue
		}
		base := (b.first + int64(i)) << 6
		if count == 0 {
			r.lo = base + int64(bits.TrailingZeros64(word))
		}
		r.hi, count = base+int64(bits.Len64(word))-1, count+int64(bits.OnesCount64(word))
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
		return r.count
	}
	at := v>>6 - r.first
	count := r.before[at/64] + int64(bits.OnesCount64(r.words[at]<<(63-v&63)))
	for _, word := range r.words[at&^63 : at] {
		count += int64(bits.OnesCount64(word))
	}
	return count
}

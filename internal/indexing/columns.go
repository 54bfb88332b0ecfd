// Package indexing turns tables into the records of an index, and its matches into rows. SQL and the command line
// share it, so that they cannot disagree.
package indexing

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A thread holds up to so many distinct values of a table before it hands them on. Holding them drops repeats early,
// and lets a table that turns out to be unreadable be left out whole.
const heldValues = 8 << 20

// A gatherer holds what one thread has seen of a table.
type gatherer struct {
	hasher  column.Hasher
	speller Speller
	rows    int64
	columns []gathered
}

type gathered struct {
	set           hashset.Set
	values, bytes int64
	integers      integerRange
	odd           hashset.Bottom
}

func (g *gatherer) add(vectors []column.Vector) (held int) {
	g.rows += int64(vectors[0].Len)
	for i := range vectors {
		c := &g.columns[i]
		vectors[i].Flatten(func(v *column.Vector) {
			hashes := g.hasher.Elements(v)
			c.values += int64(len(hashes))
			c.set.AddBelow(hashes, math.MaxUint64)
			for row := 0; v.Type.Kind == column.Text && row < v.Len; row++ {
				if v.Valid(row) {
					c.bytes += int64(len(v.Raw(row)))
				}
			}
		})
		if vectors[i].Type.Kind == column.Text {
			g.speller.addOdd(&c.odd, &vectors[i])
		}
		held += c.set.Len()
	}
	return held
}

// An integerRange is found from the hashes, since that of an integer can be undone, whatever the column's type.
type integerRange struct {
	count, others int64
	min, max      int64
}

func (r *integerRange) add(hashes []uint64) {
	const modest = 1 << 40 // the hash of another value passes for such an integer once in eight million
	for _, h := range hashes {
		n := canon.Unhash(h)
		if n > -modest && n < modest {
			r.merge(integerRange{count: 1, min: n, max: n})
		} else {
			r.others++
		}
	}
}

func (r *integerRange) merge(other integerRange) {
	if r.count == 0 {
		r.min, r.max = other.min, other.max
	} else if other.count > 0 {
		r.min, r.max = min(r.min, other.min), max(r.max, other.max)
	}
	r.count, r.others = r.count+other.count, r.others+other.others
}

// Gather reads some of a table's columns, or with nil all of them, and sums them up. It hands each one's distinct
// values, ascending, to take: once, or in several parts from several threads if there are more than held in all.
// begun says whether take was called. Each thread also shows its rows to one of the watchers, if newWatcher is not nil.
func Gather(ctx context.Context, table *source.Table, positions []int, held int, take func(i int, hashes []uint64) error,
	newWatcher func() func([]column.Vector),
) (t *Table, begun bool, err error) {
	all := &gathering{table: describe(table, positions), held: held, take: take}
	return all.end(all.scan(ctx, table, positions, newWatcher))
}

// A gathering is one call of Gather.
type gathering struct {
	table     *Table
	held      int
	take      func(i int, hashes []uint64) error
	gatherers []*gatherer
	isInParts atomic.Bool
}

func (all *gathering) newGatherer() *gatherer {
	g := &gatherer{columns: make([]gathered, len(all.table.Columns))}
	all.gatherers = append(all.gatherers, g)
	return g
}

func (all *gathering) scan(ctx context.Context, table *source.Table, positions []int, newWatcher func() func([]column.Vector)) error {
	return table.Scan(ctx, positions, func() func([]column.Vector) error {
		g := all.newGatherer()
		watch := func([]column.Vector) {}
		if newWatcher != nil {
			watch = newWatcher()
		}
		return func(vectors []column.Vector) error {
			watch(vectors)
			if g.add(vectors) < all.held {
				return nil
			}
			return all.handOn(g)
		}
	})
}

// handOn empties a gatherer's sets.
func (all *gathering) handOn(g *gatherer) (err error) {
	all.isInParts.Store(true)
	for i := 0; err == nil && i < len(g.columns); i++ {
		hashes := g.columns[i].set.Sorted()
		g.columns[i].integers.add(hashes)
		g.columns[i].set = hashset.Set{}
		err = all.take(i, hashes)
	}
	return err
}

// end sums up the table, unless the reading has failed.
func (all *gathering) end(readErr error) (t *Table, begun bool, err error) {
	if readErr != nil {
		return nil, all.isInParts.Load(), readErr
	}
	t = all.table
	for _, g := range all.gatherers {
		t.Rows += g.rows
	}
	for i := 0; err == nil && i < len(t.Columns); i++ {
		hashes, odd := t.Columns[i].sumUp(all.gatherers, i)
		if !all.isInParts.Load() {
			t.Columns[i].Distinct = int64(len(hashes))
		}
		t.Columns[i].Odd = sampleOf(&odd, t.Columns[i].Distinct)
		err = all.take(i, hashes)
	}
	return t, true, err
}

func describe(table *source.Table, positions []int) *Table {
	t := &Table{Name: table.Name, Path: table.Path, Identity: table.Identity(), Memo: table.Memo()}
	if absolute, err := filepath.Abs(t.Path); err == nil && !strings.Contains(t.Path, "://") && t.Path != "stdin" {
		t.Path = absolute
	}
	for i, c := range table.Columns {
		if positions == nil || slices.Contains(positions, i) {
			t.Columns = append(t.Columns, Column{Name: c.Name, Type: c.Type, Position: int64(i)})
		}
	}
	return t
}

// sumUp fills in the column from what each thread holds of it, and returns those values and their odd spellings.
func (c *Column) sumUp(gatherers []*gatherer, i int) (hashes []uint64, odd hashset.Bottom) {
	var integers integerRange
	var bytes int64
	for _, g := range gatherers {
		part := &g.columns[i]
		hashes, c.Values, bytes = append(hashes, part.set.Sorted()...), c.Values+part.values, bytes+part.bytes
		integers.merge(part.integers)
		spellings, limit := part.odd.Sorted(mostSpellings)
		odd.Lower(limit)
		odd.Add(spellings, mostSpellings)
		*part = gathered{}
	}
	if len(gatherers) > 1 {
		hashes = slices.Compact(hashset.Sort(hashes))
	}
	integers.add(hashes)
	// One 'n/a' in a file makes text of a whole column.
	if integers.count > integers.others && integers.others <= 1+integers.count/20 {
		c.Integers, c.Min, c.Max = true, integers.min, integers.max
	}
	c.Length = bytes / max(c.Values, 1)
	return hashes, odd
}

// Values reads some of a table's columns, which must ascend, or with nil all of them. It returns their summary and
// each one's distinct values, ascending.
func Values(ctx context.Context, table *source.Table, positions []int) (t *Table, values [][]uint64, err error) {
	t, _, err = Gather(ctx, table, positions, math.MaxInt, func(_ int, hashes []uint64) error {
		values = append(values, hashes)
		return nil
	}, nil)
	return t, values, err
}

// FindColumn returns the place of a column, or -1 and an error.
func FindColumn(table *source.Table, name string) (int, error) {
	names := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		names[i] = c.Name
	}
	place := slices.Index(names, name)
	if place < 0 {
		place = slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) })
	}
	if place >= 0 {
		return place, nil
	}
	hint := message.Hint(name, names)
	if hint == "" && len(names) <= 30 {
		hint = "; it has " + strings.Join(names, ", ")
	}
	return -1, fmt.Errorf("%s has no column %q%s", table.Path, name, hint)
}

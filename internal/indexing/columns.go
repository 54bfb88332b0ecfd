// Package indexing turns tables into the records of an index, and its matches into rows. SQL and the command line
// share it, so that they cannot disagree.
package indexing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A thread holds up to so many distinct values of a table before it hands them
// to the builder. Holding them drops repeats early, and lets a table that turns
// out to be unreadable be left out whole.
const heldValues = 8 << 20

// AddColumns adds a record for every column, under the key TABLE.COLUMN. Unless strict,
// a table that cannot be read goes to set.Failed instead.
func AddColumns(ctx context.Context, b *index.Builder, set *source.Set, strict bool) error {
	taken, read := map[string]bool{}, 0
	for _, table := range set.Tables {
		keys := make([]index.Key, len(table.Columns))
		for i, c := range table.Columns {
			name := table.Name + "." + c.Name
			if taken[name] { // as a.b with c is by a with b.c
				name = source.QuoteName(table.Name) + "." + source.QuoteName(c.Name)
			}
			keys[i], taken[name] = index.TextKey(name), true
		}
		begun, err := addTable(ctx, b, table, keys)
		if failure, ok := errors.AsType[source.Failure](err); ok && !strict && !begun {
			set.Failed = append(set.Failed, failure)
		} else if err != nil {
			return err
		} else {
			read++
		}
	}
	if read == 0 && len(set.Tables) > 0 {
		return fmt.Errorf("none of the %d tables could be read", len(set.Tables))
	}
	return nil
}

// A gatherer holds the distinct values that one thread has seen in each column.
type gatherer struct {
	hasher column.Hasher
	sets   []hashset.Set
}

func (g *gatherer) add(columns []column.Vector) (held int) {
	for i := range columns {
		columns[i].Flatten(func(v *column.Vector) { g.sets[i].AddBelow(g.hasher.Elements(v), math.MaxUint64) })
		held += g.sets[i].Len()
	}
	return held
}

func (g *gatherer) flush(b *index.Builder, keys []index.Key) error {
	for i, key := range keys {
		if err := b.Add(key, g.sets[i].Sorted()...); err != nil {
			return err
		}
		g.sets[i] = hashset.Set{}
	}
	return nil
}

// addTable also reports whether the builder has been given any of the table.
func addTable(ctx context.Context, b *index.Builder, table *source.Table, keys []index.Key) (begun bool, err error) {
	all := make([]int, len(keys))
	for i := range all {
		all[i] = i
	}
	// A table without rows may get no sink, and its columns are records too.
	gatherers := []*gatherer{{sets: make([]hashset.Set, len(keys))}}
	var flushed atomic.Bool
	err = table.Scan(ctx, all, func() func([]column.Vector) error {
		g := &gatherer{sets: make([]hashset.Set, len(keys))}
		gatherers = append(gatherers, g)
		return func(columns []column.Vector) error {
			if g.add(columns) < heldValues {
				return nil
			}
			flushed.Store(true)
			return g.flush(b, keys)
		}
	})
	for i := 0; err == nil && i < len(gatherers); i++ {
		err = gatherers[i].flush(b, keys)
	}
	return flushed.Load(), err
}

// Values returns the elements of one column, some of them more than once.
func Values(ctx context.Context, table *source.Table, place int) ([]uint64, error) {
	var gatherers []*gatherer
	err := table.Scan(ctx, []int{place}, func() func([]column.Vector) error {
		g := &gatherer{sets: make([]hashset.Set, 1)}
		gatherers = append(gatherers, g)
		return func(columns []column.Vector) error {
			g.add(columns)
			return nil
		}
	})
	var values []uint64
	for _, g := range gatherers {
		values = append(values, g.sets[0].Sorted()...)
	}
	return values, err
}

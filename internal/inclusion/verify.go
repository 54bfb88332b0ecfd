package inclusion

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// probeRows is the size from which a column that only small columns may lie in
// is searched for their values, in place of being gathered whole.
const probeRows = 1 << 18

// A reading is the work of a second scan on one column that is not known.
type reading struct {
	column *Column
	// wanted, unless nil, is the only values worth keeping.
	wanted *hashset.Set
	hashes []uint64 // of the current pass, ascending
	count  int64    // of all passes
}

// verify counts the shared values of each pair, and returns those that reach the
// threshold. It leaves the columns of those pairs with exact distinct counts.
func (c *Catalog) verify(ctx context.Context, pairs []pair, threshold float64) (map[pair]int64, error) {
	readings := c.plan(pairs)
	shared := make([]int64, len(pairs))
	err := c.read(ctx, "Verifying", readings, func() {
		for i, p := range pairs {
			switch from, to := readings[p.from], readings[p.to]; {
			case from == nil:
				shared[i] += c.columns[p.from].shared(to.hashes)
			case to == nil:
				shared[i] += c.columns[p.to].shared(from.hashes)
			default:
				shared[i] += int64(hashset.Shared(from.hashes, to.hashes))
			}
		}
	})
	if err != nil {
		return nil, err
	}
	verified, uncounted := map[pair]int64{}, map[int32]*reading{}
	for i, p := range pairs {
		if shared[i] >= needed(c.columns[p.from].Distinct, threshold) {
			verified[p] = shared[i]
			if !c.columns[p.to].IsExact {
				uncounted[p.to] = &reading{column: c.columns[p.to]}
			}
		}
	}
	return verified, c.read(ctx, "Counting", uncounted, func() {})
}

func (c *Catalog) plan(pairs []pair) map[int32]*reading {
	readings, wanted, added := map[int32]*reading{}, new(hashset.Set), map[int32]bool{}
	for _, p := range pairs {
		from, to := c.columns[p.from], c.columns[p.to]
		if !from.known() {
			readings[p.from] = &reading{column: from}
		}
		switch {
		case to.known():
		case !from.small() || to.Rows < probeRows:
			readings[p.to] = &reading{column: to}
		default:
			if readings[p.to] == nil {
				readings[p.to] = &reading{column: to, wanted: wanted}
			}
			if !added[p.from] {
				added[p.from] = true
				wanted.AddBelow(inplace.Hashes(from.Sketch), math.MaxUint64)
			}
		}
	}
	return readings
}

// read fills in the readings and calls use. Where they do not fit in memory
// together it does so in several passes, each for a range of hashes.
func (c *Catalog) read(ctx context.Context, step string, readings map[int32]*reading, use func()) error {
	// A value is held up to twice before repeats are dropped, and sorting copies it.
	const bytesPerValue = 32
	var tables []*Table
	byTable, bytes := map[*Table][]*reading{}, int64(0)
	for _, r := range readings {
		t := r.column.Table
		if byTable[t] == nil {
			tables = append(tables, t)
		}
		byTable[t] = append(byTable[t], r)
		if r.wanted == nil {
			bytes += r.column.Distinct * bytesPerValue
		}
	}
	passes := uint64(bytes/c.Options.Memory + 1)
	for pass := range passes {
		width := math.MaxUint64 / passes
		lo, hi := pass*width, (pass+1)*width-1
		if pass == passes-1 {
			hi = math.MaxUint64
		}
		err := c.EachTable(ctx, step, tables, func(ctx context.Context, i int) error {
			return tables[i].gather(ctx, byTable[tables[i]], lo, hi, int64(passes))
		})
		if err != nil {
			return err
		}
		use()
		for _, r := range readings {
			r.count, r.hashes = r.count+int64(len(r.hashes)), nil
		}
	}
	for _, r := range readings {
		if r.wanted == nil {
			r.column.Distinct, r.column.IsExact = r.count, true
		}
	}
	return nil
}

// gather reads the hashes from lo to hi of some of the table's columns.
func (t *Table) gather(ctx context.Context, readings []*reading, lo, hi uint64, passes int64) error {
	positions := make([]int, len(readings))
	for i, r := range readings {
		positions[i] = r.column.Position
	}
	type part struct {
		rows      int64
		gatherers []gatherer
	}
	var parts []*part
	err := t.Source.Scan(ctx, positions, func() func([]column.Vector) error {
		p, hasher := &part{gatherers: make([]gatherer, len(readings))}, new(column.Hasher)
		parts = append(parts, p)
		return func(vectors []column.Vector) error {
			p.rows += int64(vectors[0].Len)
			for i, r := range readings {
				vectors[i].Flatten(func(v *column.Vector) {
					hashes := slices.DeleteFunc(hasher.Sample(v, hi), func(h uint64) bool {
						return h < lo || r.wanted != nil && !r.wanted.Has(h)
					})
					p.gatherers[i].add(hashes, r.expected()/passes)
				})
			}
			return nil
		}
	})
	if err != nil {
		return err
	}
	rows := int64(0)
	for _, p := range parts {
		rows += p.rows
	}
	if rows != t.Rows {
		return fmt.Errorf("%s changed while it was being read: it had %d rows and now has %d", t.Source.Path, t.Rows, rows)
	}
	for i, r := range readings {
		pieces := make([][]uint64, len(parts))
		for j, p := range parts {
			pieces[j], p.gatherers[i] = p.gatherers[i].all(), gatherer{}
		}
		r.hashes = slices.Compact(hashset.Sort(slices.Concat(pieces...)))
	}
	return nil
}

func (r *reading) expected() int64 {
	if r.wanted != nil {
		return 0
	}
	return r.column.Distinct
}

// A gatherer keeps one thread's hashes of a column: in a table while that fits
// the cache, and else in a list, from which it drops repeats now and then.
type gatherer struct {
	table    hashset.Set
	list     []uint64
	distinct int64 // at the last drop
}

func (g *gatherer) add(hashes []uint64, expected int64) {
	if expected < 1<<16 {
		g.table.AddBelow(hashes, math.MaxUint64)
		return
	}
	g.list = append(g.list, hashes...)
	if int64(len(g.list)) > 2*max(expected, g.distinct) {
		g.list = slices.Compact(hashset.Sort(g.list))
		g.distinct = int64(len(g.list))
	}
}

func (g *gatherer) all() []uint64 { return append(g.list, g.table.Sorted()...) }

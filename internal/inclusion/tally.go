package inclusion

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion/bag"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A side is the values of a column, or the tuples of several, that are to be counted exactly.
type side struct {
	table *Table
	slots []int
	// rows bounds the values with their repeats, and expected is about how many are distinct.
	rows, expected int64
	// wanted, unless nil, is the only values worth keeping.
	wanted *hashset.Set
	// held, unless nil, is the values, so that no scan is needed.
	held *bag.Set

	gathered *bag.Bag // in the current pass
}

// bytes is the memory that gathering the side takes. Each thread holds a value up to three times before it drops the
// repeats, and the garbage of one pass lasts into the next.
func (s *side) bytes(threads int) int64 { return 16 * min(s.rows, 3*int64(threads)*s.expected) }

// tally counts the distinct values of the sides, and those that the pairs share. Where the sides do not fit in memory
// together it makes several passes, each for a range of hashes.
func (c *Catalog) tally(ctx context.Context, sides []*side, pairs []bag.Pair) (bag.Counts, error) {
	total := bag.NewCounts(len(sides), len(pairs))
	if len(sides) == 0 {
		return total, nil
	}
	var unread []*side
	var bytes int64
	for _, s := range sides {
		if s.held == nil {
			unread, bytes = append(unread, s), bytes+s.bytes(c.Options.Threads)
		}
	}
	keptBytes := c.Options.Memory/2 - max(0, c.keptRoom.Load())
	if c.Options.SketchesOnly {
		keptBytes = 0
	}
	ranges := bag.Ranges(bytes/(c.Options.Memory-keptBytes) + 1)
	for _, within := range ranges {
		err := eachTableOf(ctx, c, "Verifying", unread, func(s *side) *Table { return s.table },
			func(ctx context.Context, t *Table, sides []*side) error {
				return c.gather(ctx, t, sides, within, int64(len(ranges)))
			})
		if err != nil {
			return total, err
		}
		sets := make([]bag.Set, len(sides))
		for i, s := range sides {
			sets[i].Bag, s.gathered = s.gathered, nil
			if s.held != nil {
				sets[i] = *s.held
			}
		}
		counts, err := bag.Count(ctx, sets, pairs, within, c.Options.Threads)
		if err != nil {
			return total, err
		}
		total.Add(counts)
	}
	return total, nil
}

// gather reads the sides' hashes of one range, in one scan.
func (c *Catalog) gather(ctx context.Context, t *Table, sides []*side, within bag.Range, passes int64) error {
	builders := make([][]*bag.Builder, len(sides))
	err := c.scanSides(ctx, t, sides, within.Last, func() sideSink {
		own := make([]bag.Builder, len(sides))
		for i, s := range sides {
			own[i].Expected = s.expected / passes
			builders[i] = append(builders[i], &own[i])
		}
		return func(i int, hashes []uint64) {
			if wanted := sides[i].wanted; wanted != nil || within.First > 0 {
				hashes = slices.DeleteFunc(hashes, func(h uint64) bool { return h < within.First || wanted != nil && !wanted.Has(h) })
			}
			own[i].Add(hashes)
		}
	})
	for i, s := range sides {
		s.gathered = bag.Merge(builders[i]...)
	}
	return err
}

// A sideSink takes a batch of the hashes of one side, and may change them.
type sideSink = func(side int, hashes []uint64)

// scanSides hands each thread's sink those hashes of a table's sides that are at most limit. It may leave out repeats.
func (c *Catalog) scanSides(ctx context.Context, t *Table, sides []*side, limit uint64, newSink func() sideSink) error {
	if t.head != nil && t.head.isWhole {
		return t.head.scanSides(ctx, c.Options.Threads, sides, limit, newSink)
	}
	var slots []int
	inputOf := map[int]int{}
	for _, s := range sides {
		for _, slot := range s.slots {
			if _, ok := inputOf[slot]; !ok {
				inputOf[slot], slots = len(slots), append(slots, slot)
			}
		}
	}
	inputs := make([][]int, len(sides))
	for i, s := range sides {
		for _, slot := range s.slots {
			inputs[i] = append(inputs[i], inputOf[slot])
		}
	}
	return t.rescan(ctx, slots, func() sink {
		take, hasher := newSink(), new(column.Hasher)
		rows := make(rowHashes, len(slots))
		var tuples []uint64
		return func(vectors []column.Vector) error {
			for i := range rows {
				rows[i].hashes = rows[i].hashes[:0]
			}
			for i, columns := range inputs {
				if len(columns) == 1 {
					vectors[columns[0]].Flatten(func(v *column.Vector) { take(i, hasher.Sample(v, limit)) })
					continue
				}
				for _, at := range columns {
					if len(rows[at].hashes) == 0 {
						rows[at].set(hasher, &vectors[at])
					}
				}
				tuples = rows.tuples(tuples, columns, limit)
				take(i, tuples)
			}
			return nil
		}
	})
}

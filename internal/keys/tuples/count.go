package tuples

import (
	"context"
	"fmt"
	"math/bits"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Counts are exact, up to collisions of 64-bit hashes. Tuples with a NULL are left out.
type Counts struct {
	Rows, Distinct int64
}

// Unique reports whether no tuple occurs twice.
func (c Counts) Unique() bool { return c.Rows == c.Distinct }

// An Overlap is the counts of both sides of a reference, and of the distinct tuples that they share.
type Overlap struct {
	Child, Parent Counts
	Shared        int64
	// OrphanRows counts the child's rows whose tuple the parent lacks.
	OrphanRows int64
}

// A Counter counts tuples in bounded memory. It deals their hashes into buckets small enough to be counted in cache,
// and where they would not all fit, scans once for each share of the hashes. It keeps its memory between counts,
// and makes one count at a time.
type Counter struct {
	// Memory is the most bytes of hashes to hold, and Threads the goroutines that count them. Both must be positive.
	Memory  int64
	Threads int

	mu   sync.Mutex
	free []*block
}

const (
	blockSize  = 512
	bucketSize = 16384
)

type block [blockSize]uint64

// A bucket is hashes with the same leading bits. Only its last block has room.
type bucket struct {
	last   *block
	used   int
	blocks []*block
}

// A deal is the buckets that each thread of a scan filled.
type deal [][]bucket

// Count counts the tuples of one side.
func (c *Counter) Count(ctx context.Context, side Side) (Counts, error) {
	overlap, err := c.Compare(ctx, Side{Table: &Table{}}, side)
	return overlap.Parent, err
}

// Compare counts the tuples of two sides.
func (c *Counter) Compare(ctx context.Context, child, parent Side) (Overlap, error) {
	rows := child.Table.Rows + parent.Table.Rows
	passes := uint64(max(1, (8*rows+c.Memory-1)/c.Memory))
	width := min(10, bits.Len64(uint64(rows)/passes/bucketSize))
	var total Overlap
	for pass := range passes {
		children, err := c.deal(ctx, child, width, pass, passes)
		if err != nil {
			return Overlap{}, err
		}
		parents, err := c.deal(ctx, parent, width, pass, passes)
		if err != nil {
			return Overlap{}, err
		}
		if err := c.tally(ctx, children, parents, 1<<width, &total); err != nil {
			return Overlap{}, err
		}
		c.release(children)
		c.release(parents)
	}
	return total, nil
}

func (c *Counter) deal(ctx context.Context, side Side, width int, pass, passes uint64) (dealt deal, err error) {
	if len(side.Columns) == 0 {
		return nil, nil
	}
	err = side.Table.each(ctx, side.Columns, func() func([]uint64) {
		buckets := make([]bucket, 1<<width)
		for i := range buckets {
			buckets[i].used = blockSize
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		dealt = append(dealt, buckets)
		return func(tuples []uint64) {
			for _, tuple := range tuples {
				if tuple == null || passes > 1 && (tuple>>24&0xFFFFFF)*passes>>24 != pass {
					continue
				}
				b := &buckets[tuple>>(64-width)]
				if b.used == blockSize {
					b.last, b.used = c.take(), 0
					b.blocks = append(b.blocks, b.last)
				}
				b.last[b.used] = tuple
				b.used++
			}
		}
	})
	return dealt, err
}

func (c *Counter) take() *block {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.free) == 0 {
		return new(block)
	}
	b := c.free[len(c.free)-1]
	c.free = c.free[:len(c.free)-1]
	return b
}

func (c *Counter) release(dealt deal) {
	for _, buckets := range dealt {
		for _, b := range buckets {
			c.free = append(c.free, b.blocks...)
		}
	}
}

// tally adds the counts of each bucket to the total.
func (c *Counter) tally(ctx context.Context, children, parents deal, buckets int, total *Overlap) error {
	var next atomic.Int64
	var group errgroup.Group
	for range min(c.Threads, buckets) {
		group.Go(func() (err error) {
			defer func() { // a panic that left this goroutine would kill the host
				if r := recover(); r != nil {
					err = fmt.Errorf("counting keys failed: %v", r)
				}
			}()
			var set markedSet
			for b := int(next.Add(1)) - 1; b < buckets && ctx.Err() == nil; b = int(next.Add(1)) - 1 {
				set.reset()
				parent, _, _ := set.addAll(parents, b, inParent)
				child, shared, alone := set.addAll(children, b, inChild)
				c.mu.Lock()
				total.Parent = Counts{total.Parent.Rows + parent.Rows, total.Parent.Distinct + parent.Distinct}
				total.Child = Counts{total.Child.Rows + child.Rows, total.Child.Distinct + child.Distinct}
				total.Shared += shared
				total.OrphanRows += alone
				c.mu.Unlock()
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

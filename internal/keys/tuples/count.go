package tuples

import (
	"context"
	"math/bits"
	"slices"
	"sync"
)

// Counts are exact, up to collisions of 64-bit hashes. Tuples with a NULL are left out.
type Counts struct {
	Rows, Distinct int64
	// Duplicates counts the tuples that occur more than once.
	Duplicates int64
}

// Unique reports whether no tuple occurs twice.
func (c Counts) Unique() bool { return c.Rows == c.Distinct }

func (c *Counts) add(more Counts) {
	c.Rows, c.Distinct, c.Duplicates = c.Rows+more.Rows, c.Distinct+more.Distinct, c.Duplicates+more.Duplicates
}

// A Pair is the two sides of a reference. With a zero Child it asks only for the parent's counts.
type Pair struct{ Child, Parent Side }

func (p Pair) rows() int64 {
	if p.Child.Table == nil {
		return p.Parent.Table.Rows
	}
	return p.Child.Table.Rows + p.Parent.Table.Rows
}

// mostExamples is how many orphans an Overlap names.
const mostExamples = 3

// An Overlap is the counts of both sides of a reference, and of the distinct tuples that they share.
type Overlap struct {
	Child, Parent Counts
	Shared        int64
	// OrphanRows counts the child's rows whose tuple the parent lacks, and Orphans has the least few hashes of those.
	OrphanRows int64
	Orphans    []uint64
	// Watched has the orphans that are in Counter.Watch.
	Watched []uint64
}

func (o *Overlap) noteOrphan(hash uint64) {
	if len(o.Orphans) == mostExamples && hash > o.Orphans[mostExamples-1] {
		return
	}
	at, _ := slices.BinarySearch(o.Orphans, hash)
	o.Orphans = slices.Insert(o.Orphans[:min(len(o.Orphans), mostExamples-1)], at, hash)
}

func (o *Overlap) add(more *Overlap) {
	o.Child.add(more.Child)
	o.Parent.add(more.Parent)
	o.Shared, o.OrphanRows = o.Shared+more.Shared, o.OrphanRows+more.OrphanRows
	o.Watched = append(o.Watched, more.Watched...)
	for _, hash := range more.Orphans {
		o.noteOrphan(hash)
	}
}

// Compare counts the tuples of each pair. It deals their hashes into buckets small enough to be counted in cache.
// As many pairs as fit in memory share a round, and one that does not fit alone takes a round for each share of the
// hashes.
func (c *Counter) Compare(ctx context.Context, pairs []Pair) ([]Overlap, error) {
	overlaps := make([]Overlap, len(pairs))
	for from := 0; from < len(pairs); {
		end, bytes := c.fitting(pairs, from)
		passes := uint64(max(1, (bytes+c.Memory-1)/c.Memory))
		for pass := range passes {
			if err := c.compare(ctx, pairs[from:end], share{pass, passes}, overlaps[from:end]); err != nil {
				return nil, err
			}
		}
		from = end
	}
	return overlaps, nil
}

// A dealID names a side's hashes, dealt by so many leading bits.
type dealID struct {
	side  sideID
	width int
}

// widthFor gives the leading bits that choose a bucket.
func widthFor(p Pair, passes uint64) int {
	return min(10, bits.Len64(uint64(p.rows())/passes/bucketSize))
}

func (p Pair) scanned() (sides []Side) {
	for _, s := range []Side{p.Child, p.Parent} {
		if s.Table != nil && !s.IsHeld() {
			sides = append(sides, s)
		}
	}
	return sides
}

// fitting says where the run of pairs ends whose scanned sides fit in memory together. It takes at least one.
func (c *Counter) fitting(pairs []Pair, from int) (end int, bytes int64) {
	seen := map[dealID]bool{}
	for end = from; end < len(pairs); end++ {
		more := int64(0)
		for _, s := range pairs[end].scanned() {
			if id := (dealID{s.id(), widthFor(pairs[end], 1)}); !seen[id] {
				seen[id], more = true, more+8*(s.Table.Rows+blockSize<<id.width)
			}
		}
		if bytes > 0 && more > 0 && bytes+more > c.Memory {
			break
		}
		bytes += more
	}
	return end, bytes
}

// compare adds one share of the hashes to the overlaps.
func (c *Counter) compare(ctx context.Context, pairs []Pair, part share, overlaps []Overlap) error {
	var readers []reader
	deals := map[dealID]*deal{}
	for _, p := range pairs {
		for _, s := range p.scanned() {
			if id := (dealID{s.id(), widthFor(p, part.of)}); deals[id] == nil {
				deals[id] = &deal{counter: c, width: id.width, part: part}
				readers = append(readers, readerOf(s, deals[id].newSink))
			}
		}
	}
	defer func() {
		for _, d := range deals {
			d.release()
		}
	}()
	if err := c.round(ctx, readers); err != nil {
		return err
	}
	return Parallel(ctx, len(pairs), c.Threads, func(ctx context.Context, i int) error {
		var dealt [2]*deal
		width := widthFor(pairs[i], part.of)
		for at, s := range []Side{pairs[i].Child, pairs[i].Parent} {
			if s.Table != nil && !s.IsHeld() {
				dealt[at] = deals[dealID{s.id(), width}]
				continue
			}
			dealt[at] = &deal{counter: c, width: width, part: part}
			if s.Table != nil {
				dealt[at].newSink()(s.Sampled())
			}
			defer dealt[at].release()
		}
		return c.tally(ctx, dealt[0], dealt[1], &overlaps[i])
	})
}

// tally adds the counts of each bucket to the total.
func (c *Counter) tally(ctx context.Context, children, parents *deal, total *Overlap) error {
	var mu sync.Mutex
	return Parallel(ctx, 1<<parents.width, c.Threads, func(_ context.Context, at int) error {
		set := markedSets.Get().(*markedSet)
		defer markedSets.Put(set)
		set.reset(children.size(at) + parents.size(at))
		var part Overlap
		parents.each(at, func(hashes []uint64) { set.addParents(hashes, &part) })
		children.each(at, func(hashes []uint64) { set.addChildren(hashes, &c.Watch, &part) })
		mu.Lock()
		defer mu.Unlock()
		total.add(&part)
		return nil
	})
}

// Package bag counts exactly the distinct hashes of large sets, and those that two sets share.
//
// A Bag holds hashes with their repeats, dealt into buckets by their lowest bits. Equal hashes meet in one bucket, and
// one bucket of every bag fits the processor's cache, so counting needs neither a sort nor a table in main memory.
package bag

import (
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

const (
	buckets = 256
	// chunkSize hashes are dealt at a time.
	chunkSize = 1 << 15
	// fewValues is the number of distinct hashes that a plain table holds within the cache.
	fewValues = 1 << 15
)

// A chunk is hashes in the order of their buckets. Bucket b has hashes[starts[b]:starts[b+1]].
type chunk struct {
	hashes []uint64
	starts [buckets + 1]uint32
	// repeats, unless nil, says how often each hash came. Only a run has them.
	repeats []uint32
}

func (c *chunk) bucket(b int) []uint64 { return c.hashes[c.starts[b]:c.starts[b+1]] }

// deal fills the chunk, in the memory that it has if that is enough.
func (c *chunk) deal(hashes []uint64) *chunk {
	if cap(c.hashes) < len(hashes) {
		c.hashes = make([]uint64, len(hashes))
	}
	*c = chunk{hashes: c.hashes[:len(hashes)]}
	for _, h := range hashes {
		c.starts[h%buckets+1]++
	}
	for b := range buckets {
		c.starts[b+1] += c.starts[b]
	}
	next := c.starts
	dealt := c.hashes
	for _, h := range hashes {
		dealt[next[h%buckets]] = h
		next[h%buckets]++
	}
	return c
}

// A Bag is a multiset of hashes. The zero Bag is empty.
type Bag struct {
	chunks []*chunk
	size   int64
}

// Of makes a bag of some hashes.
func Of(hashes []uint64) *Bag {
	b := new(Bag)
	b.add(hashes)
	return b
}

// Size counts the hashes, with their repeats.
func (b *Bag) Size() int64 { return b.size }

// Within returns the hashes of a range, of a bag that no run has filled.
func (b *Bag) Within(r Range) *Bag {
	if r == Everything {
		return b
	}
	some := new(Bag)
	for _, c := range b.chunks {
		some.add(c.only(r).hashes)
	}
	return some
}

// Among returns those of some distinct hashes that the bag has, in no order. The bag must have no repeats.
func (b *Bag) Among(hashes []uint64) []uint64 {
	const sparseSlots = 1 << 12 // so that nearly every search ends at its first slot
	sought := Of(hashes)
	found := []uint64{}
	var t table
	var novel []uint64
	for bucket := range buckets {
		novel = t.fillAtLeast(novel[:0], sought, bucket, Everything, sparseSlots)
		for _, c := range b.chunks {
			for _, hash := range c.bucket(bucket) {
				if t.has(hash) {
					found = append(found, hash)
				}
			}
		}
	}
	return found
}

func (b *Bag) bucketSize(bucket int) (n int) {
	for _, c := range b.chunks {
		n += len(c.bucket(bucket))
	}
	return n
}

func (b *Bag) add(hashes []uint64) {
	if len(hashes) > 0 {
		b.chunks = append(b.chunks, new(chunk).deal(hashes))
		b.size += int64(len(hashes))
	}
}

// A Builder fills a bag from one thread.
type Builder struct {
	// Expected is about how many distinct hashes will come. Repeats are dropped whenever twice as many are held.
	// It may be raised at any time.
	Expected int64
	// KeepsRepeats keeps every hash. Expected is then about how many will come.
	KeepsRepeats bool

	few     hashset.Set // in place of the rest, if few are expected
	bag     Bag
	pending []uint64
}

var buffers = sync.Pool{New: func() any { return new([chunkSize]uint64) }}

// Add takes in hashes.
func (b *Builder) Add(hashes []uint64) {
	if b.Expected < fewValues && b.KeepsRepeats {
		b.pending = append(b.pending, hashes...) // a whole buffer for each of many short sides would be too much
		return
	}
	if b.Expected < fewValues {
		b.few.AddBelow(hashes, math.MaxUint64)
		return
	}
	for len(hashes) > 0 {
		if b.pending == nil {
			b.pending = buffers.Get().(*[chunkSize]uint64)[:0]
		}
		n := min(len(hashes), chunkSize-len(b.pending))
		b.pending = append(b.pending, hashes[:n]...)
		hashes = hashes[n:]
		if len(b.pending) == chunkSize {
			b.flush()
		}
	}
	if !b.KeepsRepeats && b.bag.size/2 > b.Expected {
		b.dropRepeats()
		b.Expected = max(b.Expected, b.bag.size)
	}
}

// Bytes is the memory that the hashes take, but for a small buffer.
func (b *Builder) Bytes() int64 { return 8*b.bag.size + 32*int64(b.few.Len()) }

func (b *Builder) flush() {
	b.bag.add(b.pending)
	if cap(b.pending) == chunkSize {
		buffers.Put((*[chunkSize]uint64)(b.pending[:chunkSize]))
	}
	b.pending = nil
}

func (b *Builder) dropRepeats() {
	var seen table
	merged := &chunk{hashes: make([]uint64, 0, b.Expected)}
	for bucket := range buckets {
		merged.hashes = seen.fill(merged.hashes, &b.bag, bucket, Everything)
		merged.starts[bucket+1] = uint32(len(merged.hashes))
	}
	b.bag = Bag{[]*chunk{merged}, int64(len(merged.hashes))}
}

// Merge makes one bag of what the builders hold, and empties them.
func Merge(builders ...*Builder) *Bag {
	all := new(Bag)
	for _, b := range builders {
		b.flush()
		if b.few.Len() > 0 {
			b.bag.add(b.few.Sorted())
		}
		all.chunks = slices.Concat(all.chunks, b.bag.chunks)
		all.size += b.bag.size
		*b = Builder{}
	}
	return all
}

// A Range is the hashes from First to Last. Sets that do not fit in memory are counted one range at a time.
type Range struct{ First, Last uint64 }

// Everything is the range of all hashes.
var Everything = Range{0, math.MaxUint64}

// Ranges cuts all hashes into n ranges of one width.
func Ranges(n int64) []Range {
	ranges := make([]Range, n)
	width := math.MaxUint64 / uint64(n)
	for i := range ranges {
		ranges[i] = Range{uint64(i) * width, uint64(i+1)*width - 1}
	}
	ranges[n-1].Last = math.MaxUint64
	return ranges
}

// Has reports whether the hash is in the range.
func (r Range) Has(hash uint64) bool { return hash-r.First <= r.Last-r.First }

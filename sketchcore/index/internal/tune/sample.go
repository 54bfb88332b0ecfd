package tune

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A Sample is some of the collection's own records, to serve as queries, with
// the full lists of their elements, which give the true answers.
type Sample struct {
	of                *collection.Collection
	tuning, measuring []sampleQuery // as many of each are used as it takes
	hashes            []uint64
	lists             []overlap.List
	counter           overlap.Counter
}

type sampleQuery struct {
	id       uint32
	elements []uint32 // places in the sample's hashes and lists, in order of hash
}

// A larger record is represented by its smallest hashes. These are a uniform
// sample of it, and include whatever part of it a small tau keeps.
const maxQueryElements = 2048

// DrawSample picks the same records every time.
func DrawSample(ctx context.Context, c *collection.Collection) (*Sample, error) {
	// Where few records have a match, many must be drawn. Each costs time in
	// proportion to the collection, and memory in proportion to its own size.
	drawn := drawRecords(len(c.Sizes), min(max(4e9/(1+len(c.Sizes)), 1500), 12_000))
	elements := 0
	for i, id := range drawn {
		elements += min(int(c.Sizes[id]), maxQueryElements)
		if elements > 300_000 && i >= 2000 {
			drawn = drawn[:i]
			break
		}
	}
	queries := make([]sampleQuery, len(drawn))
	wanted := newSubset(drawn, len(c.Sizes))
	for i, id := range drawn {
		queries[i] = sampleQuery{id, make([]uint32, 0, min(c.Sizes[id], maxQueryElements))}
	}
	s := &Sample{of: c}
	var slab []uint32
	err := c.Lists.Each(ctx, c.Width, func(fingerprint uint64, ids []uint32) error {
		used := false
		for _, id := range ids {
			if wanted.has(id) {
				if q := &queries[wanted.place(id)]; len(q.elements) < maxQueryElements {
					q.elements, used = append(q.elements, uint32(len(s.lists))), true
				}
			}
		}
		if !used {
			return nil
		}
		s.hashes = append(s.hashes, fingerprint<<(64-c.Width))
		if 64*len(ids) > len(c.Sizes) || len(c.Sizes) < 1<<17 && format.Dense(len(ids)/4, overlap.Words(len(c.Sizes))) {
			s.lists = append(s.lists, overlap.Bitmap(ids, len(c.Sizes)))
		} else {
			if len(ids) > cap(slab)-len(slab) {
				slab = make([]uint32, 0, max(1<<14, len(ids)))
			}
			slab = append(slab, ids...)
			s.lists = append(s.lists, overlap.OfIDs(slab[len(slab)-len(ids):]))
		}
		return nil
	})
	// The two sets are disjoint unless they take the whole collection.
	s.tuning, s.measuring = queries[:len(queries)/3], queries[len(queries)/3:]
	if len(drawn) == len(c.Sizes) {
		s.tuning, s.measuring = queries, slices.Clone(queries)
		slices.Reverse(s.measuring)
	}
	return s, err
}

// A subset gives the place of each of some records in their list, from a
// bitmap small enough to stay in the processor's cache.
type subset struct {
	bits           []uint64
	before, places []uint32 // the members before each word; the places in order of record
}

func newSubset(ids []uint32, records int) *subset {
	s := &subset{bits: overlap.Bitmap(ids, records).Bits(), before: make([]uint32, overlap.Words(records)+1), places: make([]uint32, len(ids))}
	for w, word := range s.bits {
		s.before[w+1] = s.before[w] + uint32(bits.OnesCount64(word))
	}
	for place, id := range ids {
		s.places[s.rank(id)] = uint32(place)
	}
	return s
}

func (s *subset) has(id uint32) bool { return s.bits[id/64]>>(id%64)&1 != 0 }

func (s *subset) rank(id uint32) uint32 {
	return s.before[id/64] + uint32(bits.OnesCount64(s.bits[id/64]&(1<<(id%64)-1)))
}

func (s *subset) place(id uint32) uint32 { return s.places[s.rank(id)] }

// drawRecords picks n distinct records, the same ones every time.
func drawRecords(records, n int) []uint32 {
	random := rand.NewPCG(1, 2)
	moved := map[int]int{} // a Fisher-Yates shuffle that stores only what it displaced
	record := func(i int) int {
		if id, ok := moved[i]; ok {
			return id
		}
		return i
	}
	drawn := make([]uint32, min(n, records))
	for i := range drawn {
		j := i + int(random.Uint64()%uint64(records-i))
		drawn[i], moved[j] = uint32(record(j)), record(i)
	}
	return drawn
}

// count leaves in the counter each record's true overlap with the elements.
func (s *Sample) count(elements []uint32, records int) {
	s.counter.Reset(uint32(records), len(elements))
	for _, e := range elements {
		s.counter.Add(s.lists[e], 0)
	}
	s.counter.Finish()
}

// atLeast returns the records that the counter puts at so many hits or more,
// other than self, as a bitmap in buf, and their number.
func (s *Sample) atLeast(buf []uint64, hits, records int, self uint32) (bitmap []uint64, n int) {
	bitmap = s.counter.AtLeast(buf, max(1, hits), 0, overlap.Words(records))
	bitmap[self/64] &^= 1 << (self % 64)
	for _, word := range bitmap {
		n += bits.OnesCount64(word)
	}
	return bitmap, n
}

// cut returns the share of all hashes within which elements are all that a
// record of the given size has, if they are only the first of most or more.
func (s *Sample) cut(elements []uint32, most int, size uint32) float64 {
	if len(elements) < most || int(size) <= most {
		return 1
	}
	return math.Ldexp(float64(s.hashes[elements[len(elements)-1]]), -64)
}

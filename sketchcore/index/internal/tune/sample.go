package tune

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// A Sample is some of the collection's own records, to serve as queries, with
// the full lists of their elements, which give the true answers.
type Sample struct {
	of                *collection.Collection
	tuning, measuring []sampleQuery // as many of each are used as it takes
	hashes            []uint64
	lists             []overlap.List
}

type sampleQuery struct {
	id       uint32
	elements []uint32 // places in the sample's hashes and lists, in order of hash
	last     uint64   // the elements are all that the record has up to this hash
	excerpt  []uint32 // of a long record, a few elements that are drawn without regard to their hashes
}

// An excerpt has about so many elements, as a sentence or a few values of a column do.
const excerptElements = 10

// excerpts reports whether the element with this hash is in the excerpt of a record of this size.
func (q *sampleQuery) excerpts(hash uint64, size uint32) bool {
	return size > shortQuery && sketchcore.HashTuple(hash, uint64(q.id)) <= math.MaxUint64/uint64(size)*excerptElements
}

// A larger record is represented by about so many of its smallest hashes. These are a
// uniform sample of it, and include whatever part of it a small tau keeps.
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
	for i, id := range drawn {
		queries[i] = sampleQuery{id: id, last: math.MaxUint64}
		if size := uint64(c.Sizes[id]); size > maxQueryElements {
			queries[i].last = math.MaxUint64 / size * maxQueryElements
		}
	}
	s := &Sample{of: c}
	err := s.gather(ctx, queries, newSubset(drawn, len(c.Sizes)))
	// The two sets are disjoint unless they take the whole collection.
	s.tuning, s.measuring = queries[:len(queries)/3], queries[len(queries)/3:]
	if len(drawn) == len(c.Sizes) {
		s.tuning, s.measuring = queries, slices.Clone(queries)
		slices.Reverse(s.measuring)
	}
	return s, err
}

// gather gives the queries their elements, and the sample the lists of those.
func (s *Sample) gather(ctx context.Context, queries []sampleQuery, wanted *subset) error {
	type use struct {
		query, element     uint32
		inQuery, inExcerpt bool
	}
	type gathered struct {
		hashes []uint64
		lists  []overlap.List
		uses   []use
	}
	c := s.of
	spans, words := make([]gathered, c.Lists.Spans()), overlap.Words(len(c.Sizes))
	err := c.Walk(ctx, func(span collection.Span) error {
		var g gathered
		var slab []uint32
		defer func() { spans[span.Number] = g }()
		return span.Each(c.Width, func(fingerprint uint64, ids []uint32) {
			hash, before := fingerprint<<(64-c.Width), len(g.uses)
			for _, id := range ids {
				if !wanted.has(id) {
					continue
				}
				q := &queries[wanted.place(id)]
				u := use{wanted.place(id), uint32(len(g.lists)), hash <= q.last, q.excerpts(hash, c.Sizes[id])}
				if u.inQuery || u.inExcerpt {
					g.uses = append(g.uses, u)
				}
			}
			if len(g.uses) == before {
				return
			}
			g.hashes = append(g.hashes, hash)
			// A bitmap is quicker to count even where it is many times larger.
			if len(ids) > words || words <= 1024 && 2*len(ids) > words {
				g.lists = append(g.lists, overlap.Bitmap(ids, len(c.Sizes)))
				return
			}
			if len(ids) > cap(slab)-len(slab) {
				slab = make([]uint32, 0, max(1<<12, len(ids)))
			}
			slab = append(slab, ids...)
			g.lists = append(g.lists, overlap.OfIDs(slab[len(slab)-len(ids):]))
		})
	})
	for i := range queries {
		queries[i].elements = make([]uint32, 0, min(c.Sizes[queries[i].id], maxQueryElements+maxQueryElements/8))
	}
	for _, g := range spans {
		for _, u := range g.uses {
			q, element := &queries[u.query], uint32(len(s.lists))+u.element
			if u.inQuery {
				q.elements = append(q.elements, element)
			}
			if u.inExcerpt {
				q.excerpt = append(q.excerpt, element)
			}
		}
		s.hashes, s.lists = append(s.hashes, g.hashes...), append(s.lists, g.lists...)
	}
	return err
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

// cut returns the share of all hashes within which the query has all of its record's elements.
func (q *sampleQuery) cut() float64 { return math.Ldexp(float64(q.last), -64) }

// A referee works out true answers, for one thread.
type referee struct {
	counter overlap.Counter
	records int
	bitmap  []uint64
}

// count takes each record's true overlap with some of the sample's elements.
func (r *referee) count(s *Sample, elements []uint32) {
	r.records = len(s.of.Sizes)
	r.counter.Reset(uint32(r.records), len(elements))
	for _, e := range elements {
		r.counter.Add(s.lists[e], 0)
	}
	r.counter.Finish()
}

// atLeast sets the bitmap to the records other than self whose overlap is at
// least this much and not 0, and returns their number.
func (r *referee) atLeast(shared float64, self uint32) (n int) {
	r.bitmap = r.counter.AtLeast(r.bitmap, max(1, int(math.Ceil(shared-1e-9))), 0, overlap.Words(r.records))
	if self != search.NoRecord {
		r.bitmap[self/64] &^= 1 << (self % 64)
	}
	for _, word := range r.bitmap {
		n += bits.OnesCount64(word)
	}
	return n
}

package index

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A sample is some of the collection's own records, to serve as queries, with
// the full lists of their elements, which give the true answers.
type sample struct {
	tuning, measuring []sampleQuery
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

func (c *collection) drawSample(ctx context.Context) (*sample, error) {
	if c.sample != nil {
		return c.sample, nil
	}
	tuning, measuring := 1200, 2000
	if len(c.sizes) > 200_000 {
		tuning, measuring = 400, 1000
	}
	// The two sets are disjoint unless the collection is too small for that.
	drawn := drawRecords(len(c.sizes), tuning+measuring)
	queries := make([]sampleQuery, len(drawn))
	places := make(map[uint32]int, len(drawn))
	for i, id := range drawn {
		queries[i].id, places[id] = id, i
	}
	wanted := overlap.Bitmap(drawn, len(c.sizes))
	s := &sample{tuning: queries[:min(tuning, len(queries))], measuring: queries[max(0, len(queries)-measuring):]}
	err := c.lists.Each(ctx, c.width, func(fingerprint uint64, ids []uint32) error {
		used := false
		for _, id := range ids {
			if wanted.Has(id) {
				if q := &queries[places[id]]; len(q.elements) < maxQueryElements {
					q.elements, used = append(q.elements, uint32(len(s.lists))), true
				}
			}
		}
		if !used {
			return nil
		}
		s.hashes = append(s.hashes, fingerprint<<(64-c.width))
		if 32*len(ids) > len(c.sizes) {
			s.lists = append(s.lists, overlap.Bitmap(ids, len(c.sizes)))
		} else {
			s.lists = append(s.lists, overlap.List{IDs: slices.Clone(ids), Len: len(ids)})
		}
		return nil
	})
	c.sample = s
	return s, err
}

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
func (s *sample) count(elements []uint32, records int) {
	s.counter.Reset(uint32(records), len(elements))
	for _, e := range elements {
		s.counter.Add(&s.lists[e], 0)
	}
	s.counter.Finish()
}

// atLeast returns the records that the counter puts at so many hits or more,
// other than self, as a bitmap in buf, and their number.
func (s *sample) atLeast(buf []uint64, hits, records int, self uint32) (bitmap []uint64, n int) {
	bitmap = s.counter.AtLeast(buf, max(1, hits), 0, overlap.Words(records))
	bitmap[self/64] &^= 1 << (self % 64)
	for _, word := range bitmap {
		n += bits.OnesCount64(word)
	}
	return bitmap, n
}

// cut returns the share of all hashes within which elements are all that a
// record of the given size has, if they are only the first of most or more.
func (s *sample) cut(elements []uint32, most int, size uint32) float64 {
	if len(elements) < most || int(size) <= most {
		return 1
	}
	return math.Ldexp(float64(s.hashes[elements[len(elements)-1]]), -64)
}

// Quality is measured at this threshold.
const qualityThreshold = 0.5

// measure searches the draft for the sample's queries, as a user would.
func (c *collection) measure(ctx context.Context, d *draft) error {
	if d.exact() {
		d.quality = Quality{Precision: 1, Recall: 1, F1: 1, JoinF1: 1}
		return nil
	}
	s, err := c.drawSample(ctx)
	if err != nil {
		return err
	}
	ix := newIndex(&d.manifest, d.tape)
	ix.cacheSize /= 2 // the sample's lists are in memory too
	search := &searcher{ix: ix}
	var precision, recall, f1 [2]mean // by use
	var hashes, bitmap []uint64
	for _, q := range s.measuring {
		if err := ctx.Err(); err != nil {
			return err
		}
		hashes = hashes[:0]
		for _, e := range q.elements {
			hashes = append(hashes, s.hashes[e])
		}
		s.count(q.elements, len(c.sizes))
		var truth int
		bitmap, truth = s.atLeast(bitmap, int(math.Ceil(qualityThreshold*float64(len(hashes)))), len(c.sizes), q.id)
		for u, stored := range []int{searching: notStored, joining: c.tierAt(q.id)} {
			if err := search.ask(hashes, s.cut(q.elements, maxQueryElements, c.sizes[q.id]), stored); err != nil {
				return err
			}
			search.skip = q.id
			if err := search.collect(qualityThreshold, false); err != nil {
				return err
			}
			right := 0.0
			for _, f := range search.found {
				right += float64(bitmap[f.id/64] >> (f.id % 64) & 1)
			}
			precision[u].add(right, float64(len(search.found)))
			recall[u].add(right, float64(truth))
			f1[u].add(2*right, float64(truth+len(search.found)))
		}
	}
	d.quality = Quality{
		Queries: int64(f1[searching].n), Precision: precision[searching].value(), Recall: recall[searching].value(),
		F1: f1[searching].value(), JoinF1: f1[joining].value(),
	}
	d.standardError = f1[searching].standardError()
	return nil
}

// A mean averages ratios, leaving out those with nothing to divide by.
type mean struct{ sum, squares, n float64 }

func (m *mean) add(part, whole float64) {
	if whole > 0 {
		m.sum, m.squares, m.n = m.sum+part/whole, m.squares+part*part/(whole*whole), m.n+1
	}
}

func (m *mean) value() float64 { return m.sum / max(1, m.n) }

func (m *mean) standardError() float64 {
	return math.Sqrt(max(0, m.squares/max(1, m.n)-m.value()*m.value()) / max(1, m.n))
}

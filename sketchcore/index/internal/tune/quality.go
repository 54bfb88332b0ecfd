package tune

import (
	"context"
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

const (
	// Quality is measured at this threshold,
	qualityThreshold = 0.5
	// with as many queries as bring each figure's standard error down to this,
	wantedError = 0.01
	// and at least so many that have a match.
	fewestQueries = 200
)

// Measure searches the draft for the sample's queries, as a user would.
func (s *Sample) Measure(ctx context.Context, d *format.Draft) error {
	c, ix := s.of, search.NewReader(d.File())
	ix.CacheSize /= 2 // the sample's lists are in memory too
	asker := ix.NewSearcher()
	var precision, recall, f1, self [2]mean // by use
	var hashes, bitmap []uint64
	for _, q := range s.measuring {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f1[format.Searching].n >= fewestQueries && len(s.measuring) > 1000 &&
			max(precision[format.Searching].standardError(), recall[format.Searching].standardError(), f1[format.Searching].standardError()) < wantedError {
			break
		}
		hashes = hashes[:0]
		for _, e := range q.elements {
			hashes = append(hashes, s.hashes[e])
		}
		s.count(q.elements, len(c.Sizes))
		var truth int
		bitmap, truth = s.atLeast(bitmap, int(math.Ceil(qualityThreshold*float64(len(hashes)))), len(c.Sizes), q.id)
		for u, stored := range []int{format.Searching: search.NotStored, format.Joining: format.TierAt(c.Tiers, q.id)} {
			if err := asker.Ask(hashes, s.cut(q.elements, maxQueryElements, c.Sizes[q.id]), stored); err != nil {
				return err
			}
			if err := asker.Collect(qualityThreshold, false); err != nil {
				return err
			}
			right, own := 0.0, 0.0
			for _, f := range asker.Found {
				right += float64(bitmap[f.ID/64] >> (f.ID % 64) & 1)
				if f.ID == q.id {
					own = 1
				}
			}
			others := float64(len(asker.Found)) - own
			precision[u].add(right, others)
			recall[u].add(right, float64(truth))
			f1[u].add(2*right, float64(truth)+others)
			self[u].add(own, min(1, float64(len(hashes))))
		}
	}
	d.Quality = format.Quality{
		Queries: int64(f1[format.Searching].n), Precision: precision[format.Searching].value(), Recall: recall[format.Searching].value(),
		F1: f1[format.Searching].value(), JoinF1: f1[format.Joining].value(), SelfRecall: self[format.Searching].value(),
	}
	d.StandardError = f1[format.Searching].standardError()
	return nil
}

// A mean averages ratios, leaving out those with nothing to divide by.
type mean struct{ sum, squares, n float64 }

func (m *mean) add(part, whole float64) { m.addTimes(part, whole, 1) }

func (m *mean) addTimes(part, whole, times float64) {
	if whole > 0 {
		ratio := part / whole
		m.sum, m.squares, m.n = m.sum+times*ratio, m.squares+times*ratio*ratio, m.n+times
	}
}

func (m *mean) value() float64 { return m.sum / max(1, m.n) }

func (m *mean) standardError() float64 {
	return math.Sqrt(max(0, m.squares/max(1, m.n)-m.value()*m.value()) / max(1, m.n))
}

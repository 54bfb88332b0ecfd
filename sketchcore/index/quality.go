package index

import (
	"context"
	"math"
)

const (
	// Quality is measured at this threshold,
	qualityThreshold = 0.5
	// with as many queries as bring each figure's standard error down to this,
	wantedError = 0.01
	// and at least so many that have a match.
	fewestQueries = 200
)

// measure searches the draft for the sample's queries, as a user would.
func (c *collection) measure(ctx context.Context, d *draft) error {
	if d.exact() {
		d.quality = Quality{Precision: 1, Recall: 1, F1: 1, JoinF1: 1, SelfRecall: 1}
		return nil
	}
	s, err := c.drawSample(ctx)
	if err != nil {
		return err
	}
	ix := newIndex(&d.manifest, d.tape)
	ix.cacheSize /= 2 // the sample's lists are in memory too
	search := &searcher{ix: ix}
	var precision, recall, f1, self [2]mean // by use
	var hashes, bitmap []uint64
	for _, q := range s.measuring {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f1[searching].n >= fewestQueries && len(s.measuring) > 1000 &&
			max(precision[searching].standardError(), recall[searching].standardError(), f1[searching].standardError()) < wantedError {
			break
		}
		hashes = hashes[:0]
		for _, e := range q.elements {
			hashes = append(hashes, s.hashes[e])
		}
		s.count(q.elements, len(c.sizes))
		var truth int
		bitmap, truth = s.atLeast(bitmap, int(math.Ceil(qualityThreshold*float64(len(hashes)))), len(c.sizes), q.id)
		for u, stored := range []int{searching: notStored, joining: tierAt(c.tiers, q.id)} {
			if err := search.ask(hashes, s.cut(q.elements, maxQueryElements, c.sizes[q.id]), stored); err != nil {
				return err
			}
			if err := search.collect(qualityThreshold, false); err != nil {
				return err
			}
			right, own := 0.0, 0.0
			for _, f := range search.found {
				if right += float64(bitmap[f.id/64] >> (f.id % 64) & 1); f.id == q.id {
					own = 1
				}
			}
			others := float64(len(search.found)) - own
			precision[u].add(right, others)
			recall[u].add(right, float64(truth))
			f1[u].add(2*right, float64(truth)+others)
			self[u].add(own, min(1, float64(len(hashes))))
		}
	}
	d.quality = Quality{
		Queries: int64(f1[searching].n), Precision: precision[searching].value(), Recall: recall[searching].value(),
		F1: f1[searching].value(), JoinF1: f1[joining].value(), SelfRecall: self[searching].value(),
	}
	d.standardError = f1[searching].standardError()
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

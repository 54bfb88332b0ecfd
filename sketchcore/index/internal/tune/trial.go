package tune

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// Trying a plan on every record for every query would take too long. A trial
// keeps for its query a few records from each band of true containment, each
// standing for many, and the elements that it shares with them.
type trial struct {
	id       uint32   // the query's record
	elements []uint32 // as in sampleQuery
	cut      float64
	pairs    []pair  // the first is the query's own record
	matches  float64 // the other records that truly match
	weight   float64 // the queries that it stands for
	unseen   bool    // whether elements are rated as if the query's record were not in the collection
}

type pair struct {
	shared  places
	id      uint32
	profile uint32 // the record's place in the tuner's profiles
	truth   uint32 // the number of shared elements
	weight  float32
}

// places is a set of places in a trial's elements.
type places [maxTrialElements / 64]uint64

func (p *places) add(place int)      { p[place/64] |= 1 << (place % 64) }
func (p *places) has(place int) bool { return p[place/64]>>(place%64)&1 != 0 }

func (p *places) common(q *places) (n int) {
	for w := range p {
		n += bits.OnesCount64(p[w] & q[w])
	}
	return n
}

const (
	maxTrialElements = 256
	pairsPerBand     = 20

	// Queries without a match teach less, and in some collections they are most.
	matchedTrials   = 1500
	unmatchedTrials = 1200
	fewTrials       = 450
)

// The bands are narrowest where errors are made: around the tuned thresholds.
var bands = []float64{1, 0.9, 0.8, 0.65, 0.55, 0.5, 0.45, 0.4, 0.3, 0.2, 0.1, 0}

// prepareTrials draws the pairs and profiles their records.
func (t *Tuner) prepareTrials(ctx context.Context) error {
	drawers := make(parallel.Scratch[drawer], t.Threads)
	matched, unmatched := 0, 0
	for queries := range slices.Chunk(t.sample.tuning, 256) {
		if matched >= matchedTrials {
			break
		}
		trials := make([]trial, len(queries))
		err := parallel.For(ctx, len(queries), t.Threads, func(worker, i int) error {
			trials[i] = drawers.Of(worker).draw(t.sample, &queries[i], unmatched < unmatchedTrials)
			return nil
		})
		if err != nil {
			return err
		}
		for _, tr := range trials {
			if tr.matches > 0 {
				matched++
			} else if len(tr.elements) > 0 {
				unmatched++
			}
			if tr.pairs != nil {
				tr.unseen = len(t.trials)%2 == 1
				t.trials = append(t.trials, tr)
			}
		}
	}
	for i := range t.trials {
		if t.trials[i].matches == 0 {
			t.trials[i].weight = float64(unmatched) / float64(len(t.trials)-matched)
		}
	}
	if err := t.profile(ctx); err != nil {
		return err
	}
	if len(t.trials) < fewTrials { // then each can serve both ways
		for _, tr := range t.trials {
			tr.unseen = !tr.unseen
			t.trials = append(t.trials, tr)
		}
	}
	return nil
}

// A drawer makes trials, for one thread.
type drawer struct {
	referee
	above   []uint64 // the records of the bands so far
	slots   []uint16 // by record, its place among the chosen, plus one
	chosen  []uint32
	weights []float32
}

// draw leaves out the pairs of a query that has no match, unless told otherwise.
func (d *drawer) draw(s *Sample, q *sampleQuery, evenUnmatched bool) trial {
	tr := trial{id: q.id, elements: q.elements, cut: q.cut(), weight: 1}
	if len(tr.elements) == 0 {
		return tr
	}
	if len(tr.elements) > maxTrialElements {
		tr.elements = tr.elements[:maxTrialElements]
		tr.cut = math.Ldexp(float64(s.hashes[tr.elements[maxTrialElements-1]]), -64)
	}
	size := float64(len(tr.elements))
	d.count(s, tr.elements)
	tr.matches = float64(d.atLeast(qualityThreshold*size, q.id))
	if tr.matches == 0 && !evenUnmatched {
		return tr
	}
	if d.slots == nil {
		d.slots, d.above = make([]uint16, d.records), make([]uint64, overlap.Words(d.records))
	}
	d.chosen, d.weights = append(d.chosen[:0], q.id), append(d.weights[:0], 0)
	clear(d.above)
	for _, floor := range bands {
		d.atLeast(floor*size, q.id)
		d.drawBand()
		if floor == qualityThreshold && len(tr.elements) > 2 {
			// A record that has the query's two smallest hashes may have all of its sample, and then
			// passes for a match. These are too few for a band's draw to meet them, so they are a band.
			d.count(s, tr.elements[:2])
			d.atLeast(2, q.id)
			d.drawBand()
			d.count(s, tr.elements)
		}
	}
	tr.pairs = s.pairs(tr.elements, d.chosen, d.slots)
	for i, id := range d.chosen {
		p := &tr.pairs[i]
		p.id, p.weight, p.truth = id, d.weights[i], uint32(p.shared.common(&p.shared))
	}
	return tr
}

// drawBand chooses among the records that the referee last marked, less those of earlier bands.
func (d *drawer) drawBand() {
	band, from, n := d.bitmap, len(d.chosen), 0
	for w := range band {
		band[w] &^= d.above[w]
		d.above[w] |= band[w]
		n += bits.OnesCount64(band[w])
	}
	d.chosen = appendSpaced(d.chosen, band, n, pairsPerBand)
	for range d.chosen[from:] {
		d.weights = append(d.weights, float32(n)/float32(len(d.chosen)-from))
	}
}

// appendSpaced appends most of a bitmap's n members at even steps, or all.
func appendSpaced(ids []uint32, bitmap []uint64, n, most int) []uint32 {
	step := max(1, float64(n)/float64(most))
	next, passed := step/2, 0
	for w, word := range bitmap {
		count := bits.OnesCount64(word)
		for ; int(next) < passed+count; next += step {
			rest := word
			for range int(next) - passed {
				rest &= rest - 1
			}
			ids = append(ids, uint32(w*64+bits.TrailingZeros64(rest)))
		}
		passed += count
	}
	return ids
}

// pairs finds which of the elements each of the chosen records has. The slots
// are all zero before and after.
func (s *Sample) pairs(elements, chosen []uint32, slots []uint16) []pair {
	pairs := make([]pair, len(chosen))
	for i, id := range chosen {
		slots[id] = uint16(i + 1)
	}
	for place, e := range elements {
		list := s.lists[e]
		switch bitmap := list.Bits(); {
		case bitmap != nil:
			for i, id := range chosen {
				pairs[i].shared[place/64] |= bitmap[id/64] >> (id % 64) & 1 << (place % 64)
			}
		case list.Len() < 32*len(chosen):
			for _, id := range list.IDs() {
				if slot := slots[id]; slot > 0 {
					pairs[slot-1].shared.add(place)
				}
			}
		default:
			for i, id := range chosen {
				if list.Has(id) {
					pairs[i].shared.add(place)
				}
			}
		}
	}
	for _, id := range chosen {
		slots[id] = 0
	}
	return pairs
}

package tune

import (
	"context"
	"math"
	"math/bits"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// Trying a plan on every record for every query would take too long. A trial
// keeps for its query a few records from each band of true containment, each
// standing for many, and the elements that it shares with them.
type trial struct {
	elements []uint32 // as in sampleQuery
	cut      float64
	pairs    []pair  // the first is the query's own record
	matches  float64 // the other records that truly match
	weight   float64 // the queries that it stands for
}

type pair struct {
	shared  places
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
)

// The bands are narrowest where errors are made: around the tuned thresholds.
var bands = []float64{0.9, 0.8, 0.65, 0.55, 0.5, 0.45, 0.4, 0.3, 0.2, 0.1, 0}

// A profile counts a record's elements by level. That gives the record's residual
// under any cuts, without reading its elements again.
type profile struct {
	id     uint32
	tier   int
	levels [levels + 1]float32 // its number of elements at or above each level
}

// prepareTrials draws the pairs and profiles their records.
func (t *Tuner) prepareTrials(ctx context.Context) error {
	records := len(t.Sizes)
	profileOf := make([]uint32, records) // plus one
	slots := make([]uint16, records)     // a record's place among one trial's, plus one
	var profiled, chosen []uint32
	var weights []float32
	var band []uint64
	above := make([]uint64, overlap.Words(records))
	matched, unmatched := 0, 0
	for _, q := range t.sample.tuning {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(q.elements) == 0 || matched == matchedTrials {
			continue
		}
		tr := trial{elements: q.elements[:min(len(q.elements), maxTrialElements)], weight: 1}
		tr.cut = t.sample.cut(tr.elements, maxTrialElements, t.Sizes[q.id])
		t.sample.count(tr.elements, records)
		atLeast := func(share float64) (n int) {
			band, n = t.sample.atLeast(band, int(math.Ceil(share*float64(len(tr.elements))-1e-9)), records, q.id)
			return n
		}
		tr.matches = float64(atLeast(qualityThreshold))
		if tr.matches > 0 {
			matched++
		} else {
			unmatched++
			if unmatched > unmatchedTrials {
				continue
			}
		}
		chosen, weights = append(chosen[:0], q.id), append(weights[:0], 0)
		clear(above)
		before := 0
		for _, floor := range bands {
			n := atLeast(floor)
			if n == before {
				continue
			}
			for w := range band {
				band[w], above[w] = band[w]&^above[w], band[w]
			}
			from := len(chosen)
			chosen = appendSpaced(chosen, band, n-before, pairsPerBand)
			for range chosen[from:] {
				weights = append(weights, float32(n-before)/float32(len(chosen)-from))
			}
			before = n
		}
		tr.pairs = t.sample.pairs(tr.elements, chosen, slots)
		for i, id := range chosen {
			if profileOf[id] == 0 {
				profiled = append(profiled, id)
				profileOf[id] = uint32(len(profiled))
			}
			p := &tr.pairs[i]
			p.profile, p.weight, p.truth = profileOf[id]-1, weights[i], uint32(p.shared.common(&p.shared))
		}
		t.trials = append(t.trials, tr)
	}
	for i := range t.trials {
		if t.trials[i].matches == 0 {
			t.trials[i].weight = max(1, float64(unmatched)/unmatchedTrials)
		}
	}
	return t.profile(ctx, profiled)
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

// profile counts the levels of the profiled records' elements, and notes those
// of the sample's.
func (t *Tuner) profile(ctx context.Context, profiled []uint32) error {
	t.profiles = make([]profile, len(profiled))
	for i, id := range profiled {
		t.profiles[i].id, t.profiles[i].tier = id, format.TierAt(t.Tiers, id)
	}
	wanted := newSubset(profiled, len(t.Sizes))
	t.rated = make([]rated, 0, len(t.sample.hashes))
	err := t.Each(ctx, t.plan.Width, func(fingerprint uint64, ids []uint32) error {
		level := t.level(fingerprint, ids)
		for _, id := range ids {
			if wanted.has(id) {
				t.profiles[wanted.place(id)].levels[int(level)]++
			}
		}
		for n := len(t.rated); n < cap(t.rated) && t.plan.Fingerprint(t.sample.hashes[n]) == fingerprint; n++ {
			t.rated = append(t.rated, rated{level, format.TierAt(t.Tiers, ids[0])})
		}
		return nil
	})
	for i := range t.profiles {
		counts := &t.profiles[i].levels
		for level := levels - 1; level >= 0; level-- {
			counts[level] += counts[level+1]
		}
	}
	return err
}

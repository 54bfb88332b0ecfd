package index

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// Trying a plan on every record for every query would take too long. A trial
// keeps for its query a few records from each band of true containment, each
// standing for many, and the elements that it shares with them.
type trial struct {
	elements []uint32 // as in sampleQuery
	cut      float64
	pairs    []pair // the first is the query's own record
	shared   []uint8
}

type pair struct {
	profile uint32 // the record's place in the tuner's profiles
	end     uint32 // of the pair's part of shared, which holds places in elements
	weight  float32
}

const (
	maxTrialElements = 256
	pairsPerBand     = 24
)

// The bands are narrowest where errors are made: around the tuned thresholds.
var bands = []float64{0.9, 0.8, 0.65, 0.55, 0.5, 0.45, 0.4, 0.3, 0.2, 0.1, 0}

// A profile lets a record's residual be told under any cuts.
type profile struct {
	id     uint32
	tier   int
	levels [levels + 1]float32 // its number of elements at or above each level
}

// prepareTrials draws the pairs and profiles their records.
func (t *tuner) prepareTrials(ctx context.Context) error {
	records := len(t.sizes)
	profileOf := make([]uint32, records) // plus one
	slots := make([]uint16, records)     // a record's place among one trial's, plus one
	var profiled, chosen []uint32
	var above, band []uint64
	var shared [][]uint8
	for _, q := range t.sample.tuning {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(q.elements) == 0 {
			continue
		}
		tr := trial{elements: q.elements[:min(len(q.elements), maxTrialElements)], pairs: []pair{{}}}
		tr.cut = t.sample.cut(tr.elements, maxTrialElements, t.sizes[q.id])
		t.sample.count(tr.elements, records)
		chosen, above = append(chosen[:0], q.id), append(above[:0], make([]uint64, overlap.Words(records))...)
		before := 0
		for _, floor := range bands {
			var n int
			band, n = t.sample.atLeast(band, int(math.Ceil(floor*float64(len(tr.elements))-1e-9)), records, q.id)
			for w := range band {
				band[w], above[w] = band[w]&^above[w], band[w]
			}
			from := len(chosen)
			chosen = appendSpaced(chosen, band, n-before, pairsPerBand)
			for range chosen[from:] {
				tr.pairs = append(tr.pairs, pair{weight: float32(n-before) / float32(len(chosen)-from)})
			}
			before = n
		}
		shared = t.sample.share(shared, tr.elements, chosen, slots)
		for i, id := range chosen {
			if profileOf[id] == 0 {
				profiled = append(profiled, id)
				profileOf[id] = uint32(len(profiled))
			}
			tr.shared = append(tr.shared, shared[i]...)
			tr.pairs[i].profile, tr.pairs[i].end = profileOf[id]-1, uint32(len(tr.shared))
		}
		t.trials = append(t.trials, tr)
	}
	return t.profile(ctx, profiled, profileOf)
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

// share lists, for each of the chosen records, which of the elements it has.
// The slots are all zero before and after.
func (s *sample) share(shared [][]uint8, elements, chosen []uint32, slots []uint16) [][]uint8 {
	shared = slices.Grow(shared[:0], len(chosen))[:len(chosen)]
	for i, id := range chosen {
		shared[i], slots[id] = shared[i][:0], uint16(i+1)
	}
	for place, e := range elements {
		list := &s.lists[e]
		if list.Bits == nil && list.Len < 32*len(chosen) {
			for _, id := range list.IDs {
				if slot := slots[id]; slot > 0 {
					shared[slot-1] = append(shared[slot-1], uint8(place))
				}
			}
			continue
		}
		for i, id := range chosen {
			if list.Has(id) {
				shared[i] = append(shared[i], uint8(place))
			}
		}
	}
	for _, id := range chosen {
		slots[id] = 0
	}
	return shared
}

// profile counts the levels of the profiled records' elements, and notes those
// of the sample's.
func (t *tuner) profile(ctx context.Context, profiled, profileOf []uint32) error {
	t.profiles = make([]profile, len(profiled))
	for i, id := range profiled {
		t.profiles[i].id, t.profiles[i].tier = id, t.tierAt(id)
	}
	wanted := overlap.Bitmap(profiled, len(t.sizes))
	t.rated = make([]rated, 0, len(t.sample.hashes))
	err := t.each(ctx, t.plan.width, func(fingerprint uint64, ids []uint32) error {
		level := t.level(fingerprint, ids)
		for _, id := range ids {
			if wanted.Has(id) {
				t.profiles[profileOf[id]-1].levels[int(level)]++
			}
		}
		for n := len(t.rated); n < cap(t.rated) && t.plan.fingerprint(t.sample.hashes[n]) == fingerprint; n++ {
			t.rated = append(t.rated, rated{level, t.tierAt(ids[0])})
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

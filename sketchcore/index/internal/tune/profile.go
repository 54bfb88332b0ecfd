package tune

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// A profile counts a record's elements by level. That gives the record's residual
// under any cuts, without reading its elements again.
type profile struct {
	tier   int
	levels levelCounts // its number of elements at or above each level
}

type levelCounts = [levels + 1]uint32

// A rated is one of the sample's elements.
type rated struct {
	usage
	level     float64
	firstTier int
}

// profile counts the levels of the elements of the trials' records, and rates those of the sample.
func (t *Tuner) profile(ctx context.Context) error {
	var profiled []uint32
	profileOf := make([]uint32, len(t.Sizes)) // plus one
	for _, tr := range t.trials {
		for i := range tr.pairs {
			p := &tr.pairs[i]
			if profileOf[p.id] == 0 {
				profiled = append(profiled, p.id)
				profileOf[p.id] = uint32(len(profiled))
			}
			p.profile = profileOf[p.id] - 1
		}
	}
	wanted, hashes := newSubset(profiled, len(t.Sizes)), t.sample.hashes
	t.rated = make([]rated, len(hashes))
	// By level and then by rank in wanted, so that the counts of one list lie in order.
	counts := make([][]uint32, t.Threads)
	err := t.Walk(ctx, func(span collection.Span) error {
		if counts[span.Worker] == nil {
			counts[span.Worker] = make([]uint32, levels*len(profiled))
		}
		first, _ := t.Lists.Range(span.Number)
		next, _ := slices.BinarySearch(hashes, first)
		return span.Each(t.plan.Width, func(fingerprint uint64, ids []uint32) {
			u := t.usage(ids)
			level := t.levelOf(fingerprint, u)
			own := counts[span.Worker][int(level)*len(profiled):]
			for _, id := range ids {
				if wanted.has(id) {
					own[wanted.rank(id)]++
				}
			}
			for ; next < len(hashes) && t.plan.Fingerprint(hashes[next]) == fingerprint; next++ {
				t.rated[next] = rated{u, level, format.TierAt(t.Tiers, ids[0])}
			}
		})
	})
	if err != nil {
		return err
	}
	counts = slices.DeleteFunc(counts, func(own []uint32) bool { return own == nil })
	t.profiles = make([]profile, len(profiled))
	const ranksPerJob = 512
	return parallel.For(ctx, (len(profiled)+ranksPerJob-1)/ranksPerJob, t.Threads, func(_, job int) error {
		for rank := job * ranksPerJob; rank < min((job+1)*ranksPerJob, len(profiled)); rank++ {
			place := wanted.places[rank]
			p := &t.profiles[place]
			p.tier = format.TierAt(t.Tiers, profiled[place])
			for level := levels - 1; level >= 0; level-- {
				p.levels[level] = p.levels[level+1]
				for _, own := range counts {
					p.levels[level] += own[level*len(profiled)+rank]
				}
			}
		}
		return nil
	})
}

// levelIn returns the level of one of a trial's elements, which is negative if
// the trial is of an unseen query and no other record has it.
func (t *Tuner) levelIn(tr *trial, element uint32) float64 {
	r := &t.rated[element]
	switch {
	case !tr.unseen || r.records >= mostWeighed:
		return r.level
	case r.records == 1:
		return -math.MaxFloat32
	}
	return t.levelOf(t.plan.Fingerprint(t.sample.hashes[element]), t.without(r.usage, tr.id))
}

package inclusion

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A tupleSide is a side of some candidates, and what the trial has shown of it.
type tupleSide struct {
	side side.Side
	rows int64
	// sample has the smallest hashes of a contained side, or in an estimate those of a container.
	sample *sketchcore.Sketch
	// sought are the hashes in the samples of a container's candidates, and found, ascending, those that it has.
	sought hashset.Set
	found  []uint64
}

// tupleSides makes each side once, however many candidates have it.
type tupleSides struct {
	all   []*tupleSide
	byKey map[string]*tupleSide
}

func (s *tupleSides) of(parts []Pair, pick func(Pair) *Column) *tupleSide {
	var buffer [64]byte
	key := buffer[:0]
	for _, p := range parts {
		key = binary.LittleEndian.AppendUint64(key, pick(p).ID())
	}
	if earlier := s.byKey[string(key)]; earlier != nil {
		return earlier
	}
	t := pick(parts[0]).Table
	made := &tupleSide{side: side.Side{Table: t.Name}, rows: t.Rows}
	for _, p := range parts {
		made.side.Columns = append(made.side.Columns, pick(p).Named())
	}
	s.all = append(s.all, made)
	s.byKey[string(key)] = made
	return made
}

func pairFrom(p Pair) *Column { return p.From }
func pairTo(p Pair) *Column   { return p.To }

// hold tells the counter which columns the questions of every width will be about.
func (f *Finder) hold(ctx context.Context, candidates []*Wide) error {
	q := count.Questions{Step: "Sampling"}
	isListed := map[*Column]bool{}
	for _, w := range candidates {
		for _, p := range w.Parts {
			for _, c := range [2]*Column{p.From, p.To} {
				if !isListed[c] {
					isListed[c] = true
					q.Hold = append(q.Hold, known.SideOf(c))
				}
			}
		}
	}
	_, err := f.Counter.Answer(ctx, q)
	return err
}

// judgeWide returns the candidates that hold. It samples the tuples of every contained side, looks for the samples in
// the containers, and counts in full only what that does not refute. Each step reads a table at most once.
func (f *Finder) judgeWide(ctx context.Context, candidates []*Wide, opts Search) ([]*Wide, error) {
	children, parents := tupleSides{byKey: map[string]*tupleSide{}}, tupleSides{byKey: map[string]*tupleSide{}}
	sides := make([][2]*tupleSide, len(candidates))
	for i, w := range candidates {
		sides[i] = [2]*tupleSide{children.of(w.Parts, pairFrom), parents.of(w.Parts, pairTo)}
	}
	if err := f.sampleTuples(ctx, children.all, opts); err != nil {
		return nil, err
	}
	for _, pair := range sides {
		pair[1].sought.AddBelow(inplace.Hashes(pair[0].sample), math.MaxUint64)
	}
	if err := f.seekTuples(ctx, parents.all, opts.Estimate); err != nil {
		return nil, err
	}
	var survivors []*Wide
	var overlaps []count.Overlap
	for i, w := range candidates {
		if w.passes(sides[i][0], sides[i][1], opts) {
			survivors = append(survivors, w)
			overlaps = append(overlaps, count.Overlap{Child: sides[i][0].side, Parent: sides[i][1].side})
		}
	}
	if !opts.Estimate {
		if err := f.countTuples(ctx, survivors, overlaps); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(survivors, func(w *Wide) bool {
		return w.FromDistinct < max(1, opts.MinDistinct) || w.Containment < opts.Threshold
	}), nil
}

// sampleTuples sketches the sides. At threshold 1 any tuple that the container lacks settles the matter, so any
// rows will do. Otherwise the sample must be an even one.
func (f *Finder) sampleTuples(ctx context.Context, sides []*tupleSide, opts Search) error {
	size := 256
	anyRowsDo := opts.Threshold == 1 && !opts.Estimate
	if anyRowsDo {
		size = 32
	} else if opts.Estimate {
		size = 1024
	}
	q := count.Questions{Step: "Sampling"}
	for _, s := range sides {
		q.Sketches = append(q.Sketches, count.Sketch{Side: s.side, Size: min(size, f.Tables.Detail.K), AnyRows: anyRowsDo})
	}
	answers, err := f.Counter.Answer(ctx, q)
	for i, sketch := range answers.Sketches {
		sides[i].sample = sketch
	}
	return err
}

// seekTuples finds out which of the sought tuples each side has. For an estimate it sketches the sides too.
func (f *Finder) seekTuples(ctx context.Context, sides []*tupleSide, sketchToo bool) error {
	q := count.Questions{Step: "Probing"}
	for _, s := range sides {
		q.Probes = append(q.Probes, count.Probe{Side: s.side, Hashes: s.sought.Sorted()})
		if sketchToo {
			q.Sketches = append(q.Sketches, count.Sketch{Side: s.side, Size: f.Tables.Detail.K})
		}
	}
	answers, err := f.Counter.Answer(ctx, q)
	for i, found := range answers.Probes {
		sides[i].found = found
	}
	for i, sketch := range answers.Sketches {
		sides[i].sample = sketch
	}
	return err
}

// passes reports whether the sample leaves the candidate a chance. For an estimate it fills in the figures.
func (w *Wide) passes(child, parent *tupleSide, opts Search) bool {
	sample := inplace.Hashes(child.sample)
	found := slices.DeleteFunc(slices.Clone(sample), func(hash uint64) bool {
		_, has := slices.BinarySearch(parent.found, hash)
		return !has
	})
	if !opts.Estimate && (len(found) == len(sample) || opts.Threshold == 1) {
		return len(found) == len(sample)
	}
	if len(sample) == 0 || opts.Estimate && int64(len(found)) < catalog.Needed(int64(len(sample)), opts.Threshold) {
		return false
	}
	// The found tuples are all that matters of the container, so a whole sketch of them stands for it.
	container, _ := sketchcore.NewBuilder(max(2, len(found)))
	container.Add(found...)
	comparison, _ := sketchcore.Compare(container.Sketch(), child.sample) // no plans, so no error
	if !opts.Estimate {
		_, upper, _ := comparison.Bounds(1 - 2*catalog.MissChance)
		return upper >= opts.Threshold
	}
	w.Containment = float64(len(found)) / float64(len(sample))
	w.IsExact = child.sample.IsExact()
	w.Lower, w.Upper, _ = comparison.Bounds(0.95)
	w.FromDistinct, w.ToDistinct = child.estimate(), parent.estimate()
	return true
}

func (s *tupleSide) estimate() int64 { return min(s.rows, int64(math.Round(s.sample.Cardinality()))) }

// countTuples fills in the exact figures of the candidates, from the overlap of each.
func (f *Finder) countTuples(ctx context.Context, candidates []*Wide, overlaps []count.Overlap) error {
	answers, err := f.Counter.Answer(ctx, count.Questions{Step: "Verifying", Overlaps: overlaps})
	for i, o := range answers.Overlaps {
		w := candidates[i]
		w.FromDistinct, w.ToDistinct = o.Child.Distinct, o.Parent.Distinct
		w.Containment = float64(o.Shared) / float64(max(1, w.FromDistinct))
		w.IsExact = true
		w.Lower, w.Upper = w.Containment, w.Containment
	}
	return err
}

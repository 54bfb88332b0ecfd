package inclusion

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/inclusion/bag"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A tupleSide is a side of some candidates, and what the trial has shown of it.
type tupleSide struct {
	side
	// sample has the smallest hashes of a contained side, or in an estimate those of a container.
	sample *sketchcore.Sketch
	// sought are the hashes in the samples of a container's candidates, and found those that it has.
	sought, found hashset.Set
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
		key = binary.LittleEndian.AppendUint32(key, uint32(pick(p).id))
	}
	if known := s.byKey[string(key)]; known != nil {
		return known
	}
	t := pick(parts[0]).Table
	made := &tupleSide{side: side{table: t, rows: t.Rows, expected: 1}}
	for _, p := range parts {
		made.slots = append(made.slots, pick(p).Slot)
		made.expected = int64(min(float64(t.Rows), float64(made.expected)*float64(pick(p).Distinct)))
	}
	s.all, s.byKey[string(key)] = append(s.all, made), made
	return made
}

func pairFrom(p Pair) *Column { return p.From }
func pairTo(p Pair) *Column   { return p.To }

// judgeWide returns the candidates that hold. It samples the tuples of every contained side, looks for the samples in
// the containers, and counts in full only what that does not refute. Each step reads a table at most once.
func (c *Catalog) judgeWide(ctx context.Context, candidates []*Wide, opts Search) ([]*Wide, error) {
	children, parents := tupleSides{byKey: map[string]*tupleSide{}}, tupleSides{byKey: map[string]*tupleSide{}}
	sides := make([][2]*tupleSide, len(candidates))
	for i, w := range candidates {
		sides[i] = [2]*tupleSide{children.of(w.Parts, pairFrom), parents.of(w.Parts, pairTo)}
	}
	if err := c.sampleTuples(ctx, children.all, opts); err != nil {
		return nil, err
	}
	for _, pair := range sides {
		pair[1].sought.AddBelow(inplace.Hashes(pair[0].sample), math.MaxUint64)
	}
	if err := c.seekTuples(ctx, parents.all, opts.Estimate); err != nil {
		return nil, err
	}
	var survivors []*Wide
	for i, w := range candidates {
		if w.passes(sides[i][0], sides[i][1], opts) {
			survivors = append(survivors, w)
		}
	}
	if !opts.Estimate {
		if err := c.countTuples(ctx, survivors); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(survivors, func(w *Wide) bool {
		return w.FromDistinct < max(1, opts.MinDistinct) || w.Containment < opts.Threshold
	}), nil
}

func plainSides(sides []*tupleSide) []*side {
	plain := make([]*side, len(sides))
	for i, s := range sides {
		plain[i] = &s.side
	}
	return plain
}

func tableOfSide(s *tupleSide) *Table { return s.table }

// sampleTuples sketches the sides. At threshold 1 any tuple that the container lacks settles the matter, so any
// rows will do. Otherwise the sample must be an even one.
func (c *Catalog) sampleTuples(ctx context.Context, sides []*tupleSide, opts Search) error {
	size, anyRowsDo := 256, opts.Threshold == 1 && !opts.Estimate
	if anyRowsDo {
		size = 32
	} else if opts.Estimate {
		size = 1024
	}
	return eachTableOf(ctx, c, "Sampling", sides, tableOfSide, func(ctx context.Context, t *Table, sides []*tupleSide) error {
		sketches := tupleSketches{sides: sides, size: min(size, c.Options.K)}
		var err error
		if anyRowsDo {
			err = t.head.sampleSides(ctx, plainSides(sides), sketches.newSink())
		} else {
			err = c.scanSides(ctx, t, plainSides(sides), math.MaxUint64, sketches.newSink)
		}
		if err != nil {
			return err
		}
		return sketches.finish()
	})
}

// tupleSketches fill in the samples of some sides, from several threads.
type tupleSketches struct {
	sides []*tupleSide
	size  int
	parts [][]sketchcore.Builder
}

func (s *tupleSketches) newSink() sideSink {
	empty, _ := sketchcore.NewBuilder(s.size) // at most a size that Profile has accepted
	builders := slices.Repeat([]sketchcore.Builder{*empty}, len(s.sides))
	s.parts = append(s.parts, builders)
	return func(side int, hashes []uint64) { builders[side].Add(hashes...) }
}

func (s *tupleSketches) finish() error {
	if len(s.parts) == 0 {
		s.newSink()
	}
	for i, side := range s.sides {
		for _, part := range s.parts[1:] {
			if err := s.parts[0][i].Merge(part[i].Sketch()); err != nil {
				return err
			}
		}
		side.sample = s.parts[0][i].Sketch()
	}
	return nil
}

// seekTuples finds out which of the sought tuples each side has. For an estimate it sketches the sides too.
func (c *Catalog) seekTuples(ctx context.Context, sides []*tupleSide, sketchToo bool) error {
	return eachTableOf(ctx, c, "Probing", sides, tableOfSide, func(ctx context.Context, t *Table, sides []*tupleSide) error {
		var mutex sync.Mutex
		sketches := tupleSketches{sides: sides, size: c.Options.K}
		err := c.scanSides(ctx, t, plainSides(sides), math.MaxUint64, func() sideSink {
			sketch, found := func(int, []uint64) {}, make([]hashset.Set, len(sides))
			missing := make([]*hashFilter, len(sides))
			if sketchToo {
				sketch = sketches.newSink()
			}
			return func(i int, hashes []uint64) {
				sketch(i, hashes)
				s := sides[i]
				if found[i].Len() == s.sought.Len() {
					return
				}
				if missing[i] == nil {
					missing[i] = newHashFilter(s.sought.Sorted())
				}
				for at := missing[i].firstHit(hashes, 0); at < len(hashes); at = missing[i].firstHit(hashes, at+1) {
					if hash := hashes[at]; s.sought.Has(hash) && !found[i].Has(hash) {
						missing[i].remove(hash)
						found[i].AddBelow(hashes[at:at+1], math.MaxUint64)
						mutex.Lock()
						s.found.AddBelow(hashes[at:at+1], math.MaxUint64)
						mutex.Unlock()
					}
				}
			}
		})
		if err != nil || !sketchToo {
			return err
		}
		return sketches.finish()
	})
}

// passes reports whether the sample leaves the candidate a chance. For an estimate it fills in the figures.
func (w *Wide) passes(child, parent *tupleSide, opts Search) bool {
	sample := inplace.Hashes(child.sample)
	found := slices.DeleteFunc(slices.Clone(sample), func(hash uint64) bool { return !parent.found.Has(hash) })
	if !opts.Estimate && (len(found) == len(sample) || opts.Threshold == 1) {
		return len(found) == len(sample)
	}
	if len(sample) == 0 || opts.Estimate && int64(len(found)) < needed(int64(len(sample)), opts.Threshold) {
		return false
	}
	// The found tuples are all that matters of the container, so a whole sketch of them stands for it.
	container, _ := sketchcore.NewBuilder(max(2, len(found)))
	container.Add(found...)
	comparison, _ := sketchcore.Compare(container.Sketch(), child.sample) // no plans, so no error
	if !opts.Estimate {
		_, upper, _ := comparison.Bounds(1 - 2*missChance)
		return upper >= opts.Threshold
	}
	w.Containment, w.IsExact = float64(len(found))/float64(len(sample)), child.sample.IsExact()
	w.Lower, w.Upper, _ = comparison.Bounds(0.95)
	w.FromDistinct, w.ToDistinct = child.estimate(), parent.estimate()
	return true
}

func (s *tupleSide) estimate() int64 { return min(s.rows, int64(math.Round(s.sample.Cardinality()))) }

// countTuples fills in the exact figures of the candidates.
func (c *Catalog) countTuples(ctx context.Context, candidates []*Wide) error {
	sides, places := tupleSides{byKey: map[string]*tupleSide{}}, map[*tupleSide]int{}
	pairs := make([]bag.Pair, len(candidates))
	for i, w := range candidates {
		for j, pick := range []func(Pair) *Column{pairFrom, pairTo} {
			s := sides.of(w.Parts, pick)
			if _, ok := places[s]; !ok {
				places[s] = len(places)
			}
			pairs[i][j] = places[s]
		}
	}
	counts, err := c.tally(ctx, plainSides(sides.all), pairs)
	if err != nil {
		return err
	}
	for i, w := range candidates {
		w.FromDistinct, w.ToDistinct = counts.Distinct[pairs[i][0]], counts.Distinct[pairs[i][1]]
		w.Containment, w.IsExact = float64(counts.Shared[i])/float64(max(1, w.FromDistinct)), true
		w.Lower, w.Upper = w.Containment, w.Containment
	}
	return nil
}

package inclusion

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// confirm counts the pairs and their plain forms, and keeps for each plain pair the readings that beat all others.
func (s *respelling) confirm(ctx context.Context, pairs []Pair) ([]Inclusion, error) {
	var parents []*Column
	listed := map[Pair]bool{}
	for _, p := range pairs {
		plain := p.plain()
		if !listed[plain] && !Refuted(plain.From, plain.To, s.least(p)) {
			pairs = append(pairs, plain)
		}
		listed[plain], parents = true, append(parents, plain.To)
	}
	// Simpler readings come first, and a later one must be better to take their place.
	slices.SortStableFunc(pairs, func(a, b Pair) int {
		if a.plain() == b.plain() {
			return a.cost() - b.cost()
		}
		return cmp.Or(byID(a.From.Plain(), b.From.Plain()), byID(a.To.Plain(), b.To.Plain()))
	})
	shared, err := s.Count(ctx, pairs, parents)
	if err != nil {
		return nil, err
	}
	var best []Inclusion
	for i, p := range pairs {
		in := counted(p, shared[i])
		if in.Containment < s.least(p) || p.To.collides() || p.isRowsOwnKey() {
			continue
		}
		switch last := len(best) - 1; {
		case last < 0 || best[last].pair().plain() != p.plain():
			best = append(best, in)
		case in.beats(best[last]):
			best[last] = in
		}
	}
	return slices.DeleteFunc(best, func(in Inclusion) bool { return in.pair() == in.pair().plain() }), nil
}

// cost orders the readings of one pair. A join on cells as they are written needs the file read in a special way, so
// that is the dearest step.
func (p Pair) cost() (cost int) {
	for _, r := range []reading.Reading{p.From.Reading, p.To.Reading} {
		cost += 2 * r.Steps()
		if r.Written {
			cost++
		}
	}
	return cost
}

// isRowsOwnKey reports whether the child only spells the key of its own table again, as Customer#0042 does.
func (p Pair) isRowsOwnKey() bool {
	return p.From.Table == p.To.Table && p.From.Distinct == p.From.Table.Rows && p.From.hasSameSketch(p.To)
}

// beats reports whether more of the child's cells find a parent. A higher containment alone does not show that,
// since it also rises when two orphans become one.
func (in Inclusion) beats(other Inclusion) bool {
	if in.Containment <= other.Containment {
		return false
	}
	if in.Containment == 1 || in.Shared > other.Shared {
		return true
	}
	found, known := in.pair().foundInSample()
	otherFound, otherKnown := other.pair().foundInSample()
	return !known || !otherKnown || found > otherFound
}

// foundInSample adds up, over a sample of the child's cells, the share of each cell's values that the parent has.
func (p Pair) foundInSample() (found float64, known bool) {
	sample, _ := p.From.cells().sample()
	if len(sample) == 0 || !p.To.known() || p.From.Reading.Written {
		return 0, false
	}
	var hasher column.Hasher
	reader, cells := reading.Reader{Reading: p.From.Reading}, reading.Vector(sample)
	read := reader.Read(&cells)
	for i := range read.Len {
		cell := read.Slice(i, i+1)
		cell.Flatten(func(values *column.Vector) {
			for _, hash := range hasher.Elements(values) {
				found += float64(p.To.shared([]uint64{hash})) / float64(values.Len)
			}
		})
	}
	return found, true
}

package inclusion

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// confirm counts the pairs and their plain forms, and keeps for each plain pair the readings that beat all others,
// which may be the plain ones.
func (s *respelling) confirm(ctx context.Context, pairs []Pair) ([]Inclusion, error) {
	var columns, parents []*Column
	for _, p := range pairs {
		columns = append(columns, p.From, p.To)
	}
	if err := s.profileInFull(ctx, columns); err != nil {
		return nil, err
	}
	pairs = slices.DeleteFunc(pairs, func(p Pair) bool { return p.IsRefuted(s.least(p)) })
	listed := map[Pair]bool{}
	for _, p := range pairs {
		plain := p.Plain()
		if !listed[plain] && !plain.IsRefuted(s.least(p)) {
			pairs = append(pairs, plain)
		}
		listed[plain] = true
		parents = append(parents, plain.To)
	}
	// Simpler readings come first, and a later one must be better to take their place.
	slices.SortStableFunc(pairs, func(a, b Pair) int {
		if a.Plain() == b.Plain() {
			return cost(a) - cost(b)
		}
		return cmp.Or(known.Compare(a.From.Plain(), b.From.Plain()), known.Compare(a.To.Plain(), b.To.Plain()))
	})
	shared, err := s.count(ctx, pairs, parents, count.Values)
	if err != nil {
		return nil, err
	}
	var best []Inclusion
	for i, p := range pairs {
		in := counted(p, shared[i])
		if in.Containment < s.least(p) || collides(p.To) || isRowsOwnKey(p) {
			continue
		}
		switch last := len(best) - 1; {
		case last < 0 || best[last].pair().Plain() != p.Plain():
			best = append(best, in)
		case in.beats(best[last]):
			best[last] = in
		}
	}
	return best, nil
}

// cost orders the readings of one pair. A join on cells as they are written needs the file read in a special way, so
// that is the dearest step.
func cost(p Pair) (sum int) {
	for _, r := range []reading.Reading{p.From.Reading, p.To.Reading} {
		sum += 2 * r.Steps()
		if r.Written {
			sum++
		}
	}
	return sum
}

// isRowsOwnKey reports whether the child only spells the key of its own table again, as Customer#0042 does.
func isRowsOwnKey(p Pair) bool {
	return p.From.Table == p.To.Table && p.From.Distinct == p.From.Table.Rows && p.From.HasSameSketch(p.To.Column)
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
	found, isKnown := foundInSample(in.pair())
	otherFound, otherKnown := foundInSample(other.pair())
	return !isKnown || !otherKnown || found > otherFound
}

// foundInSample adds up, over a sample of the child's cells, the share of each cell's values that the parent has.
func foundInSample(p Pair) (found float64, isKnown bool) {
	sample, _ := sampleOf(p.From.Start())
	if len(sample) == 0 || !p.To.IsWhole() || p.From.Reading.Written {
		return 0, false
	}
	var hasher column.Hasher
	reader := reading.Reader{Reading: p.From.Reading}
	cells := reading.Vector(sample)
	read := reader.Read(&cells)
	for i := range read.Len {
		cell := read.Slice(i, i+1)
		cell.Flatten(func(values *column.Vector) {
			for _, hash := range hasher.Elements(values) {
				if has, _ := p.To.Has(hash); has {
					found += 1 / float64(values.Len)
				}
			}
		})
	}
	return found, true
}

package inclusion

import (
	"context"
	"encoding/binary"
	"slices"
)

// A lattice is the inclusions of one width, from which the candidates of the next are made.
type lattice struct {
	width int
	found map[string]*Wide // by the key of their parts
	// families share both tables and all parts but the last. Any two of a family may make a candidate.
	families [][]*Wide
}

// appendKey spells the parts, less the one at skip, for a map.
func appendKey(key []byte, parts []Pair, skip int) []byte {
	for i, p := range parts {
		if i != skip {
			key = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(key, p.From.ID()), p.To.ID())
		}
	}
	return key
}

func (w *Wide) tables() TablePair {
	return TablePair{From: w.Parts[0].From.Table, To: w.Parts[0].To.Table}
}

// newLattice takes inclusions in the tables' order.
func newLattice(level []*Wide) *lattice {
	type family struct {
		tables TablePair
		shared string
	}
	l := &lattice{width: len(level[0].Parts), found: map[string]*Wide{}}
	places := map[family]int{}
	for _, w := range level {
		l.found[string(appendKey(nil, w.Parts, -1))] = w
		f := family{w.tables(), string(appendKey(nil, w.Parts, l.width-1))}
		if _, ok := places[f]; !ok {
			places[f] = len(l.families)
			l.families = append(l.families, nil)
		}
		l.families[places[f]] = append(l.families[places[f]], w)
	}
	return l
}

// eachPart visits the inclusions that are one column narrower than parts, and reports whether all were found.
func (l *lattice) eachPart(parts []Pair, visit func(*Wide)) bool {
	var buffer [128]byte
	for skip := range parts {
		part := l.found[string(appendKey(buffer[:0], parts, skip))]
		if part == nil {
			return false
		}
		visit(part)
	}
	return true
}

// mayStandTogether reports whether two pairs can be parts of one inclusion, in this order: no column stands twice
// on a side, and none on both sides.
func mayStandTogether(first, second Pair) bool {
	a, b := first.Plain(), second.Plain()
	return a.From.Position < b.From.Position && a.To != b.To && a.From != b.To && a.To != b.From
}

// wider lists the candidates of the next width, or returns a TooManyError.
func (l *lattice) wider(ctx context.Context) ([]*Wide, error) {
	// Past the limit it only counts, to name the tables, and soon stops that too.
	const mostCounted = 30 * MostCandidates
	var candidates []*Wide
	var parts []Pair
	var order []TablePair
	counts := map[TablePair]int{}
	total := 0
	for _, family := range l.families {
		tables := family[0].tables()
		count, seen := counts[tables]
		if !seen {
			order = append(order, tables)
		}
		for i := 0; i < len(family) && count <= MostCandidates && total < mostCounted; i++ {
			if err := context.Cause(ctx); err != nil {
				return nil, err
			}
			for _, other := range family[i+1:] {
				last := other.Parts[l.width-1]
				parts = append(append(parts[:0], family[i].Parts...), last)
				if !mayStandTogether(parts[l.width-1], last) || l.width > 1 && !l.eachPart(parts, func(*Wide) {}) {
					continue
				}
				count++
				total++
				if total <= MostCandidates {
					candidates = append(candidates, &Wide{Parts: slices.Clone(parts)})
				}
			}
		}
		counts[tables] = count
	}
	if total <= MostCandidates {
		return candidates, nil
	}
	for i := range order {
		order[i].Candidates = counts[order[i]]
	}
	slices.SortStableFunc(order, func(a, b TablePair) int { return b.Candidates - a.Candidates })
	order = slices.DeleteFunc(order[:min(3, len(order))], func(p TablePair) bool { return p.Candidates == 0 })
	return nil, &TooManyError{l.width + 1, order}
}

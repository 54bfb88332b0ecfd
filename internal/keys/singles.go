package keys

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
)

// mostRivals bounds the candidates that are kept for one column.
const mostRivals = 24

// The least containment of a reference whose name does not point to its parent. Numbers and dates overlap by chance
// far more than text does.
const (
	leastUnnamed     = 0.66
	leastUnnamedText = 0.5
)

// A pairing is a column and a parent that it may refer to.
type pairing struct {
	from *known.Column
	to   *parent
	// isNamed says that the column's name plainly points to the parent.
	isNamed bool
	// mayBeRespelled says of a named pair that it is worth trying in other spellings.
	mayBeRespelled bool
}

// Singles are the references of one column, as far as the facts settle them.
type Singles struct {
	*Ground
	searches []tableSearch // by table
	// visitors lends lists that have, for each parent, 1 + the ID of the column that last met it.
	visitors sync.Pool
}

// A tableSearch is what has been found of one table's columns. One goroutine at a time works on it.
type tableSearch struct {
	candidates []*candidate
	// named are the pairs whose names match, in the order of the columns, and open those that only a scan can count.
	named, open []pairing
	// likelyKeys are the composite keys that some column fits a part of, with the rough score of the best for each part.
	likelyKeys map[compositeKey]*[features.MaxWidth]float64
	// readAs remembers the statistics of columns under a reading or without their markers.
	readAs map[readAsKey]*features.Column
}

// A readAsKey is a slot, and the sum of the hashes of the markers that are left out of it.
type readAsKey struct {
	slot    int
	markers uint64
}

// namedBy lists the pairs that a plain column's name points to.
func (s *Singles) namedBy(c *known.Column) []pairing {
	named := s.searches[c.Table.Number].named
	from := func(position int) int {
		at, _ := slices.BinarySearchFunc(named, position, func(p pairing, position int) int { return p.from.Position - position })
		return at
	}
	return named[from(c.Position):from(c.Position+1)]
}

// ProposeSingles compares each column with the keys that its name or its values point to.
func ProposeSingles(ctx context.Context, g *Ground) (*Singles, error) {
	s := &Singles{Ground: g, searches: make([]tableSearch, len(g.Tables))}
	s.visitors.New = func() any { return new(make([]uint64, len(g.parents.all))) }
	return s, g.EachTable(ctx, s.searchTable)
}

// searchTable looks up the parents of each of a table's columns, and settles the pairs whose values are in memory.
// It looks in other folders only for a column that has no plain parent in its own.
func (s *Singles) searchTable(t int) {
	own := &s.searches[t]
	names := s.Names()
	home := s.parents.homes[t]
	own.likelyKeys = map[compositeKey]*[features.MaxWidth]float64{}
	own.readAs = map[readAsKey]*features.Column{}
	visitors := s.visitors.Get().(*[]uint64)
	defer s.visitors.Put(visitors)
	seenBy := *visitors
	for i, c := range s.Known[t].Columns {
		if c.Distinct == 0 || c.Table.IsWhole() {
			continue
		}
		at := Place{Table: t, Column: i}
		search := s.newWeighing(c)
		visitor := 1 + c.ID()
		visit := func(p *parent, byName bool) bool {
			if seenBy[p.number] == visitor || p.place == at || s.isHidden(t, p.place.Table) {
				return false
			}
			seenBy[p.number] = visitor
			if s.isPassedOverWhole(at, p) {
				return false
			}
			pair := pairing{from: c, to: p, isNamed: byName && search.pointsTo(p.place)}
			if pair.isNamed {
				pair.mayBeRespelled = search.mayBeRespelled(p)
				own.named = append(own.named, pair)
			}
			search.try(pair)
			return true
		}
		targets := append(names.Targets(at), t)
		lookIn := func(within *scope, isAbroad bool) {
			for _, target := range targets {
				for _, p := range s.parents.byTable[target] {
					if isAbroad || s.isNear(t, target) {
						visit(p, true)
					}
				}
			}
			for _, p := range within.bySpelling[names.Spelling(at)] {
				visit(p, true)
			}
			if s.Column(at).Kind != features.Other {
				within.byValues(c, isAbroad, func(p *parent) bool { return visit(p, false) })
			}
		}
		lookIn(cmp.Or(home, s.parents.everywhere), false)
		if home != nil && !search.isAtHome {
			if s.parents.loose != nil {
				lookIn(s.parents.loose, false)
			}
			lookIn(s.parents.everywhere, true)
		}
		own.candidates = append(own.candidates, search.best...)
	}
}

package keys

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/threads"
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

// A tableSearch is what has been found of one table's columns, or at first of one of them. One goroutine at a time works on it.
type tableSearch struct {
	candidates []*candidate
	// named are the pairs whose names match, in the order of the columns, and open those that only a scan can count.
	named, open []pairing
	fits        []fit
	// readAs remembers the statistics of columns under a reading or without their markers.
	readAs map[readAsKey]*features.Column
}

// A fit says how well some column would fill one part of a composite key.
type fit struct {
	key        *compositeKey
	part       int
	roughScore float64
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
	var columns []*known.Column
	byColumn := make([][]tableSearch, len(g.Tables))
	for t, table := range g.Known {
		byColumn[t] = make([]tableSearch, len(table.Columns))
		if !table.IsWhole() {
			columns = append(columns, table.Columns...)
		}
	}
	// Columns that are alike meet the same parents, which are then still in the processor's cache.
	slices.SortStableFunc(columns, func(a, b *known.Column) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Distinct, b.Distinct))
	})
	err := threads.Each(ctx, len(columns), g.Threads, func(i int) {
		c := columns[i]
		s.searchColumn(c, &byColumn[c.Table.Number][c.Position])
	})
	if err != nil {
		return nil, err
	}
	return s, g.EachTable(ctx, func(t int) { s.searches[t] = joinSearches(byColumn[t]) })
}

// joinSearches makes a table's of those of its columns. It forgets their statistics, which counts may yet make exact.
func joinSearches(searches []tableSearch) tableSearch {
	all := tableSearch{readAs: map[readAsKey]*features.Column{}}
	for _, own := range searches {
		all.candidates = append(all.candidates, own.candidates...)
		all.named = append(all.named, own.named...)
		all.open = append(all.open, own.open...)
		all.fits = append(all.fits, own.fits...)
	}
	return all
}

// searchColumn looks up a column's parents, and settles the pairs whose values are in memory. It looks in other folders
// only if the column has no plain parent in its own.
func (s *Singles) searchColumn(c *known.Column, own *tableSearch) {
	if c.Distinct == 0 || s.countsThings(c) {
		return
	}
	own.readAs = map[readAsKey]*features.Column{}
	at := survey.PlaceOf(c)
	t := at.Table
	names := s.Names()
	home := s.parents.homes[t]
	visitors := s.visitors.Get().(*[]uint64)
	defer s.visitors.Put(visitors)
	seenBy := *visitors
	search := s.newWeighing(c)
	search.own = own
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
	own.candidates = search.best
}

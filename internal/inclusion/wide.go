package inclusion

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/known"
)

// A Wide inclusion says how many of the distinct tuples of some columns of a table are in as many of another. Rows
// with a NULL in the tuple are left out.
type Wide struct {
	// Parts are the columns side by side, in the order of the contained table.
	Parts                    []Pair
	FromDistinct, ToDistinct int64
	Containment              float64
	IsExact                  bool
	Lower, Upper             float64 // at 95% confidence

	implied bool // by a wider one
}

// A WideSearch says which inclusions of one or more columns to find.
type WideSearch struct {
	Search
	MaxColumns int
	// Maximal leaves out those that are part of a wider one.
	Maximal bool
}

// MostCandidates bounds the candidates of one width. Wide tables of flags and small integers have billions.
const MostCandidates = 1_000_000

// A TooManyError says that the candidates of one width are more than MostCandidates.
type TooManyError struct {
	Width int
	// Worst are the pairs of tables with the most candidates, at most three.
	Worst []TablePair
}

// A TablePair is a contained table and its container, and their candidates, counted to just past MostCandidates.
type TablePair struct {
	From, To   *known.Table
	Candidates int
}

func (e *TooManyError) Error() string {
	return fmt.Sprintf("more than %d inclusions of %d columns would have to be tried", MostCandidates, e.Width)
}

// WideInclusions finds inclusions level by level: one of n columns is a candidate only if all of its parts of n - 1
// columns were found. It returns the narrower ones first, and those of one width in the tables' order. Lists take
// no part in those of several columns.
func (f *Finder) WideInclusions(ctx context.Context, opts WideSearch) ([]*Wide, error) {
	var all, level []*Wide
	err := f.Inclusions(ctx, opts.Search, func(in Inclusion) error {
		single := &Wide{
			Parts: []Pair{in.pair()}, FromDistinct: in.From.Distinct, ToDistinct: in.To.Distinct,
			Containment: in.Containment, IsExact: in.IsExact, Lower: in.Lower, Upper: in.Upper,
		}
		all = append(all, single)
		if !in.From.IsList() && !in.To.IsList() {
			level = append(level, single)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for width := 2; width <= opts.MaxColumns && len(level) > 0; width++ {
		narrower := newLattice(level)
		candidates, err := narrower.wider(ctx)
		if err == nil && width == 2 {
			err = f.hold(ctx, candidates)
		}
		if err == nil {
			level, err = f.judgeWide(ctx, candidates, opts.Search)
		}
		if err != nil {
			return nil, err
		}
		for _, found := range level {
			narrower.eachPart(found.Parts, func(part *Wide) { part.implied = true })
		}
		slices.SortFunc(level, inWideOrder)
		all = append(all, level...)
	}
	return slices.DeleteFunc(all, func(w *Wide) bool { return opts.Maximal && w.implied }), nil
}

func inWideOrder(a, b *Wide) int {
	return cmp.Or(
		slices.CompareFunc(a.Parts, b.Parts, func(p, q Pair) int { return known.Compare(p.From.Plain(), q.From.Plain()) }),
		slices.CompareFunc(a.Parts, b.Parts, func(p, q Pair) int { return known.Compare(p.To.Plain(), q.To.Plain()) }))
}

package keys

import (
	"fmt"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A UsedJoin is columns that queries set equal. A query does not say which side is the parent.
type UsedJoin struct {
	Sides   side.Key
	Queries int
}

// joinWeight is the log-odds that a join gains by standing in one query. The benchmark usedjoins measures it.
const joinWeight = 6

// weightOf grows slowly with the queries, since a mistake that was made once is often copied.
func weightOf(queries int) float64 { return joinWeight + math.Log(float64(queries)) }

// addUsed vouches for the candidates that a join follows, in either direction. It adds those that are
// missing, since the search passes over what neither names nor values point to.
func (g *Ground) addUsed(candidates Candidates, joins []UsedJoin, numberOf map[string]int) {
	queries := map[*candidate]int{}
	for _, join := range joins {
		for _, sides := range []side.Key{join.Sides, {From: join.Sides.To, To: join.Sides.From}} {
			from := numberOf[sides.From.Table]
			candidates[from] = g.addJoin(candidates[from], from, g.parentOf(sides, numberOf), sides)
		}
	}
	for _, join := range joins {
		for _, sides := range []side.Key{join.Sides, {From: join.Sides.To, To: join.Sides.From}} {
			for _, o := range followed(candidates[numberOf[sides.From.Table]], g.parentOf(sides, numberOf), sides) {
				queries[o] += join.Queries
				o.Oversized = false // people may well join by more columns than they need
			}
		}
	}
	for o, count := range queries {
		phrase := fmt.Sprintf("joined in %d queries", count)
		if count == 1 {
			phrase = "joined in 1 query"
		}
		if o.Declared && o.Voucher == "" {
			o.Voucher = "declared in the source"
		}
		if o.Voucher != "" {
			phrase = o.Voucher + "; " + phrase
		}
		o.Voucher = phrase
		o.Vouched = weightOf(count)
	}
}

// followed lists the candidates that have all of a join's columns, or failing those, some of them.
func followed(candidates []*candidate, to int, join side.Key) []*candidate {
	var whole, partial []*candidate
	for _, o := range candidates {
		switch {
		case o.To != to || !isWithin(o.key(), join):
		case len(o.child) == len(join.From.Columns):
			whole = append(whole, o)
		case !o.Oversized:
			partial = append(partial, o)
		}
	}
	if whole == nil {
		return partial
	}
	return whole
}

// addJoin adds a candidate for a join whose parent's columns include a key, unless there is one already.
func (g *Ground) addJoin(candidates []*candidate, from, to int, join side.Key) []*candidate {
	isFound := func(o *candidate) bool { return o.To == to && IsAmong(o.key(), []side.Key{join}) }
	repeatsAColumn := func(s side.Side) bool {
		return len(slices.Compact(slices.Sorted(slices.Values(s.Names())))) < len(s.Columns)
	}
	if len(join.From.Columns) > features.MaxWidth || repeatsAColumn(join.From) || repeatsAColumn(join.To) || slices.ContainsFunc(candidates, isFound) {
		return candidates
	}
	o := g.candidateFor(from, to, join)
	hasList := slices.ContainsFunc(o.parent, (*known.Column).IsList) || o.IsComposite() && slices.ContainsFunc(o.child, (*known.Column).IsList)
	if hasList || o.child[0].Distinct == 0 || unique.Find(g.Keys[to], o.ToColumns) == nil && !g.isUnique(to, o.ToColumns) {
		return candidates
	}
	return append(candidates, o)
}

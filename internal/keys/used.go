package keys

import (
	"fmt"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A UsedJoin is columns that queries set equal. A query does not say which side is the parent.
type UsedJoin struct {
	Sides   side.Key
	Queries int
}

// joinWeight is the log-odds that a join gains by standing in one query. The benchmark usedjoins measures it.
const joinWeight = 7

// weightOf grows slowly with the queries, since a mistake that was made once is often copied.
func weightOf(queries int) float64 { return joinWeight + math.Log(float64(queries)) }

// addUsed vouches for the candidates that a join follows, in either direction. It adds one for each key that the join
// holds, since the search passes over what neither names nor values point to.
func (g *Ground) addUsed(candidates Candidates, joins []UsedJoin, numberOf map[string]int) {
	queries := map[*candidate]int{}
	for _, join := range joins {
		for _, sides := range []side.Key{join.Sides, {From: join.Sides.To, To: join.Sides.From}} {
			from := numberOf[sides.From.Table]
			candidates[from] = g.addKeysOf(candidates[from], from, numberOf[sides.To.Table], sides)
		}
	}
	for _, join := range joins {
		for _, sides := range []side.Key{join.Sides, {From: join.Sides.To, To: join.Sides.From}} {
			for _, o := range candidates[numberOf[sides.From.Table]] {
				if isWithin(o.key(), sides) {
					queries[o] += join.Queries
				}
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

// addKeysOf adds a candidate for each key of the parent whose columns the join has, unless there is one already.
func (g *Ground) addKeysOf(candidates []*candidate, from, to int, join side.Key) []*candidate {
	names := join.To.Names()
	for _, parent := range g.Keys[to] {
		key := side.Key{From: side.Of(join.From.Table), To: g.Known[to].Side(parent.Columns...)}
		for _, name := range key.To.Names() {
			if at := slices.Index(names, name); at >= 0 {
				key.From.Columns = append(key.From.Columns, join.From.Columns[at])
			}
		}
		isFound := func(o *candidate) bool { return o.To == to && IsAmong(o.key(), []side.Key{key}) }
		if len(key.From.Columns) < len(parent.Columns) || key.From.ID() == key.To.ID() || slices.ContainsFunc(candidates, isFound) {
			continue
		}
		o := g.candidateFor(from, to, key)
		if o.child[0].Distinct == 0 || o.IsComposite() && slices.ContainsFunc(o.child, (*known.Column).IsList) || len(o.child) > features.MaxWidth {
			continue
		}
		o.Oversized = parent.Oversized
		if from == to && !o.IsComposite() && !o.child[0].IsList() {
			o.Shape = shape(o)
		}
		candidates = append(candidates, o)
	}
	return candidates
}

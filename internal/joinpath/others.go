package joinpath

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// Up to this many other ways are reported, if they have at most this many more joins than the best. A meeting
	// counts as the joins that it costs.
	mostOtherWays, mostExtraJoins = 3, 3
	// Other ways are sought afresh only if one search for each key of the best would follow fewer keys than this in all.
	mostKeysFollowed = 200_000
)

// ways returns the best tree, and after it the next best ones, up to one more than are reported. Those are found by
// doing without each of the best one's keys, then also without the key that took its place, and so on.
func (s *search) ways(ctx context.Context) ([]tree, error) {
	best, _ := s.cheapest(nil)
	ways, without := []tree{best}, s.cheapest
	exact := min(len(s.needed), mostExactTables)
	if spreads := 1<<(exact-1) + len(s.needed) - exact; len(best)*spreads*len(s.keys) > mostKeysFollowed {
		without = func(banned []int) (tree, bool) { return s.mend(best, banned) }
	}
	length := func(t tree) float64 { return float64(len(t)) + s.shapeCost(t) }
	for _, k := range best.without(s.forced) {
		for banned := []int{k}; len(banned) <= mostOtherWays+1; {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			other, exists := without(banned)
			if !exists {
				break
			}
			if !slices.ContainsFunc(ways, func(t tree) bool { return slices.Equal(t, other) }) {
				ways = append(ways, other)
			}
			banned = append(banned, other.without(best)[0])
		}
	}
	// The search does not see clashes, so its first tree is not always the best.
	cost := func(t tree) float64 { return math.Round(1e6 * s.cost(t)) }
	slices.SortStableFunc(ways, func(a, b tree) int { return cmp.Compare(cost(a), cost(b)) })
	longest := length(ways[0]) + mostExtraJoins
	ways = slices.DeleteFunc(ways, func(t tree) bool { return length(t) > longest })
	return ways[:min(len(ways), mostOtherWays+2)], nil
}

// mend cuts a tree at its banned key, and joins the two parts again by the cheapest chain that has no banned key.
func (s *search) mend(t tree, banned []int) (mended tree, exists bool) {
	kept, joined := s.trim(t.without(banned)), groups{}
	for _, k := range kept {
		joined.unite(s.edges[k].child, s.edges[k].parent)
	}
	isApart := func(table int) bool { return joined.leader(table) != joined.leader(s.needed[0]) }
	r := s.reachOf(slices.DeleteFunc(slices.Clone(kept), func(k int) bool { return isApart(s.edges[k].child) }))
	s.spread(r, banned)
	ends := slices.Clone(s.needed)
	for _, k := range kept {
		ends = append(ends, s.edges[k].child, s.edges[k].parent)
	}
	ends = slices.DeleteFunc(ends, func(table int) bool { return !isApart(table) })
	chain := r.best(slices.MinFunc(ends, func(a, b int) int { return cmp.Compare(r.best(a).cost, r.best(b).cost) }))
	return s.trim(chain.appendKeys(kept)), !math.IsInf(chain.cost, 1)
}

// keysThatChoose returns the keys to ask for in order to get another way: those that the best one lacks if they are
// enough, and otherwise all of them.
func (s *search) keysThatChoose(other, best tree) tree {
	keys := slices.Concat(tree(s.forced), other.without(best).without(s.forced))
	asked := search{graph: s.graph, needed: slices.Clone(s.needed)}
	for _, k := range keys {
		asked.force(k)
	}
	if found, _ := asked.cheapest(nil); slices.Equal(found, other) {
		return keys
	}
	return slices.Concat(tree(s.forced), other.without(s.forced))
}

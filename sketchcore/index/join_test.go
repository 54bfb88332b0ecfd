package index

import (
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

func TestEveryWayOfJoiningAnExactIndexGivesTheTruth(t *testing.T) {
	for _, p := range []plain{dataShape{400, 1, 30, 300}.draw(1, 0), dataShape{100, 5, 3000, 100_000}.draw(2, 0)} {
		ix := build(t, p, Options{})
		all, s := must(ix.reader.Transpose(t.Context(), 3)), ix.reader.NewSearcher()
		for id := range ix.reader.Records() {
			for _, o := range []SearchOptions{{Threshold: 1}, {Threshold: 0.6}, {Top: 3}} {
				key, _, _ := s.AskRecord(all, id)
				want := slices.DeleteFunc(p.search(p[Key(key)], o.Threshold), func(m Match) bool { return m.Key == Key(key) })
				if o.Top > 0 {
					want = want[:o.Top]
				}
				for _, s.Force = range []search.Strategy{search.ByCounting, search.ByPrefix} {
					pairs := must(appendPairs(s, nil, all, id, o))
					if !slices.EqualFunc(pairs, want, func(a Pair, b Match) bool { return a.Match == b }) {
						t.Fatalf("%v with %+v, strategy %d: %v, not %v", key, o, s.Force, pairs, want)
					}
				}
			}
		}
	}
}

func TestJoinGoesOnAfterARunOfManyPairs(t *testing.T) {
	const records, queries = 9000, 40 // so that 16 queries have more pairs than a run holds
	p := plain{}
	for i := range records {
		p[IntKey(int64(i))] = hashes(1)
	}
	pairs := 0
	for pair, err := range build(t, p, Options{}).Join(t.Context(), JoinOptions{SearchOptions{Threshold: 1}, 2}) {
		if must(pair, err).Query != IntKey(int64(pairs/(records-1))) {
			t.Fatalf("pair %d is %+v", pairs, pair)
		}
		pairs++
		if pairs == queries*records {
			return
		}
	}
	t.Errorf("only %d pairs", pairs)
}

package index

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

// history returns segments that add, replace and remove at random, and the records that are left.
func history(t *testing.T, name func(int) Key, first Options) (Segments, plain) {
	random, live := rand.New(rand.NewPCG(3, 3)), plain{}
	var segments Segments
	for step, records := range []int{1200, 40, 0, 300, 5} {
		var removed []Key
		for range min(step, 1) * 60 {
			removed = append(removed, name(random.IntN(1200)))
			delete(live, removed[len(removed)-1])
		}
		added, drawn := plain{}, dataShape{records, 8, 60, 40_000}.draw(uint64(step), 0)
		for i, key := range drawn.keys() {
			if step > 0 {
				i = random.IntN(1400)
			}
			added[name(i)] = drawn[key]
		}
		maps.Copy(live, added)
		segments = append(segments, build(t, added, first, removed...))
		first = Options{}
	}
	return segments, live
}

func TestSegmentsAgreeWithAMap(t *testing.T) {
	for _, name := range []func(int) Key{
		func(i int) Key { return IntKey(int64(i - 500)) },
		func(i int) Key { return TextKey(fmt.Sprint("record ", i)) },
	} {
		segments, live := history(t, name, Options{})
		for _, key := range live.queries(15) {
			for _, o := range []SearchOptions{{Threshold: 0.4}, {Threshold: 0.1, Top: 7}, {}} {
				want := live.search(live[key], o.Threshold)
				if o.Top > 0 {
					want = want[:min(len(want), o.Top)]
				}
				if got := must(segments.Search(live[key], o)); !slices.Equal(got, want) {
					t.Fatalf("%v with %+v: %d matches, not %d", key, o, len(got), len(want))
				}
			}
			for _, o := range must(segments.Overlaps(live[key], 0.3)) {
				if o.Shared != float64(shared(live[key], live[o.Key])) {
					t.Fatalf("%v: %+v", key, o)
				}
			}
		}
		got, want := map[Key][]Match{}, joined(t, build(t, live, Options{}), SearchOptions{Threshold: 0.7})
		for pair, err := range segments.Join(t.Context(), JoinOptions{SearchOptions: SearchOptions{Threshold: 0.7}}) {
			got[pair.Query] = append(got[pair.Query], must(pair, err).Match)
		}
		if len(want) == 0 || !maps.EqualFunc(got, want, slices.Equal) {
			t.Errorf("the join has %d queries, not %d", len(got), len(want))
		}
		if !bytes.Equal(must(tryBuild(t, nil, Options{Base: segments})), must(tryBuild(t, live, Options{}))) {
			t.Error("the merged segments are not the index of the records that are left")
		}
	}
}

func TestSampledSegmentHidesTheSameRecords(t *testing.T) {
	segments, live := history(t, func(i int) Key { return IntKey(int64(i)) }, budget("1KB"))
	merged := build(t, nil, Options{Base: segments})
	if segments[0].Info().Exact {
		t.Fatal("the first segment is exact")
	}
	for _, s := range []Segments{segments, {merged}} {
		all := must(s.Search(hashes(3), SearchOptions{}))
		if len(all) != len(live) || slices.ContainsFunc(all, func(m Match) bool { return m.Size != int64(len(live[m.Key])) }) {
			t.Errorf("%d segments have %d records, not %d, or a stale one", len(s), len(all), len(live))
		}
	}
}

func TestMergeOfLaterSegmentsKeepsTheirRemovals(t *testing.T) {
	first := build(t, plain{IntKey(1): hashes(1), IntKey(2): hashes(1)}, Options{})
	later := build(t, nil, Options{Base: Segments{build(t, nil, Options{}, TextKey("1")), build(t, plain{IntKey(3): hashes(1)}, Options{})}})
	got := must(Segments{first, later}.Search(hashes(1), SearchOptions{}))
	if len(got) != 2 || got[0].Key != IntKey(2) || got[1].Key != IntKey(3) {
		t.Errorf("%+v", got)
	}
}

func TestGoldenRemovals(t *testing.T) {
	const path = "testdata/removals-v2.gbkmv"
	if _, err := os.Stat(path); err != nil && *rewrite {
		file := must(tryBuild(t, plain{TextKey("new"): hashes(3, 4, 5, 6)}, Options{}, TextKey("mixed"), TextKey("table.c1"), TextKey("table.c10")))
		must(0, os.WriteFile(path, file, 0o644))
		must(0, os.WriteFile("testdata/removals-v2.txt", []byte(must(answers(t, must(fromBytes(file)), queriesFor(path)...))), 0o644))
	}
	segments := Segments{must(fromBytes(must(os.ReadFile("testdata/exact-v2.gbkmv")))), must(fromBytes(must(os.ReadFile(path))))}
	all := must(segments.Search(hashes(3), SearchOptions{}))
	if segments[1].Info().Removals != 3 || len(all) != 141+1-3 || slices.ContainsFunc(all, func(m Match) bool { return m.Key == TextKey("mixed") }) {
		t.Errorf("%d records, after %+v", len(all), segments[1].Info())
	}
}

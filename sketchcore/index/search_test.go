package index

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

func TestExactIndexAgreesWithAMap(t *testing.T) {
	texts := plain{TextKey(""): hashes(1), TextKey("é\x00"): nil}
	for key, record := range (dataShape{300, 1, 20, 50}).draw(1, 0) {
		texts[TextKey(fmt.Sprint("lake/table", key, ".column"))] = record
	}
	for name, p := range map[string]plain{
		"empty":     {},
		"one":       {IntKey(-5): hashes(1, 2, 3)},
		"extremes":  {IntKey(math.MinInt64): {0, 1, math.MaxUint64}, IntKey(math.MaxInt64): {0}, IntKey(0): {math.MaxUint64}},
		"identical": dataShape{200, 3, 3, 1}.draw(1, 0),
		"dense":     dataShape{300, 0, 200, 60}.draw(2, -100),
		"sparse":    dataShape{9000, 1, 6, 50_000}.draw(3, 1<<40),
		"large":     dataShape{20, 100, 20_000, 100_000}.draw(4, 0),
		"text keys": texts,
	} {
		t.Run(name, func(t *testing.T) {
			ix := build(t, p, Options{})
			if info := ix.Info(); !info.Exact || info.Records != int64(len(p)) || info.Elements != p.elements() || info.Warning != "" {
				t.Errorf("%+v", info)
			}
			pairs := joined(t, ix, SearchOptions{Threshold: 0.7})
			for _, key := range p.queries(25) {
				others := slices.DeleteFunc(p.search(p[key], 0.7), func(m Match) bool { return m.Key == key })
				if !slices.Equal(pairs[key], others) {
					t.Fatalf("the join for %v gives %v, not %v", key, pairs[key], others)
				}
				query := slices.Sorted(slices.Values(append(hashes(-1), p[key]...)))
				for _, threshold := range []float64{0, 0.1, 0.3, 0.5, 0.75, 1} {
					want := p.search(query, threshold)
					for _, o := range []SearchOptions{{threshold, 0, false}, {threshold, 0, true}, {threshold, 7, false}} {
						if o.Top > 0 {
							want = want[:min(len(want), o.Top)]
						}
						if got := must(ix.Search(slices.Concat(query, query), o)); !slices.Equal(got, want) {
							t.Fatalf("%v with %+v gives %d matches, not %d", key, o, len(got), len(want))
						}
					}
				}
			}
			if got := find(ix, nil, 0); got != nil {
				t.Errorf("the empty query matches %v", got)
			}
		})
	}
}

// A fixture is an index that is not exact, built once for several tests.
type fixture struct {
	plain
	*Index
}

var fixtures map[string]fixture

func lossy(t *testing.T) map[string]fixture {
	if fixtures == nil {
		b, c, n := baskets.draw(1, 0), columns.draw(2, 0), nearCopies(1200, 40, 200, 0)
		paper := budget("0.3")
		paper.Layout = Paper
		fixtures = map[string]fixture{
			"baskets": {b, build(t, b, budget("0.1"))},
			"columns": {c, build(t, c, budget("0.1"))},
			"signed":  {n, build(t, n, budget("0.1"))},
			"paper":   {c, build(t, c, paper)},
		}
	}
	return fixtures
}

// At threshold 0 every record gets its estimate, so cutting that list is the
// answer that the size and prefix filters must not change.
func TestFiltersLoseNothing(t *testing.T) {
	for name, f := range lossy(t) {
		for _, key := range f.queries(40) {
			query := f.plain[key]
			all := find(f.Index, query, 0)
			if len(all) != len(f.plain) {
				t.Fatalf("%s: threshold 0 gives %d of %d records", name, len(all), len(f.plain))
			}
			for _, o := range []SearchOptions{{0.2, 0, false}, {0.5, 0, false}, {0.5, 0, true}, {0.9, 3, true}, {1, 0, false}, {0, 5, false}} {
				want := slices.DeleteFunc(slices.Clone(all), func(m Match) bool {
					if o.HighRecall {
						return m.Upper < o.Threshold-1e-12
					}
					return m.Containment < o.Threshold-1e-12
				})
				if o.Top > 0 {
					want = want[:min(len(want), o.Top)]
				}
				for _, force := range []search.Strategy{search.ByCounting, search.ByPrefix} {
					s := f.reader.NewSearcher()
					s.Force = force
					if got := must(bestMatches(s, must(o, s.Ask(query, 1, search.NotStored)))); !slices.Equal(got, want) {
						t.Fatalf("%s, query %v, %+v, strategy %d: %d matches, not %d", name, key, o, force, len(got), len(want))
					}
				}
			}
		}
	}
}

func TestBoundsHoldTheTruth(t *testing.T) {
	for name, f := range lossy(t) {
		for _, k := range []int{0, 64} {
			var covered average
			for _, key := range f.queries(60) {
				query := f.plain[key]
				matches := find(f.Index, query, 0.3)
				if k > 0 {
					b := must(sketchcore.NewBuilder(k))
					b.Add(query...)
					matches = must(f.SearchSketch(b.Sketch(), SearchOptions{Threshold: 0.3}))
				}
				for _, m := range matches {
					if m.Exact || m.Lower < 0 || m.Lower > m.Containment || m.Containment > m.Upper || m.Upper > 1 ||
						m.Size != int64(len(f.plain[m.Key])) {
						t.Fatalf("%s: %+v", name, m)
					}
					truth := float64(shared(query, f.plain[m.Key])) / float64(len(query))
					covered.n++
					if m.Lower <= truth+1e-9 && truth <= m.Upper+1e-9 {
						covered.sum++
					}
				}
			}
			if covered.value() < 0.93 {
				t.Errorf("%s, k = %d: the bounds hold %.3f of %v matches", name, k, covered.value(), covered.n)
			}
		}
	}
}

func TestQualityIsWhatAUserMeasures(t *testing.T) {
	for name, f := range lossy(t) {
		checkBudget(t, f.Index)
		own := f.Info().Quality
		precision, recall, f1 := f.quality(500, func(key Key) []Match { return find(f.Index, f.plain[key], 0.5) })
		pairs := joined(t, f.Index, SearchOptions{Threshold: 0.5})
		_, _, join := f.quality(500, func(key Key) []Match { return pairs[key] })
		if max(math.Abs(own.Precision-precision), math.Abs(own.Recall-recall), math.Abs(own.F1-f1), math.Abs(own.JoinF1-join)) > 0.05 {
			t.Errorf("%s: the index says %+v; measured %.3f, %.3f, %.3f and %.3f", name, own, precision, recall, f1, join)
		}
		var self average
		for _, key := range f.queries(500) {
			self.n++
			if slices.ContainsFunc(find(f.Index, f.plain[key], 0.5), func(m Match) bool { return m.Key == key }) {
				self.sum++
			}
		}
		if math.Abs(own.SelfRecall-self.value()) > 0.05 {
			t.Errorf("%s: %.3f of the records find themselves, not %.3f", name, self.value(), own.SelfRecall)
		}
		_, wide, _ := f.quality(100, func(key Key) []Match {
			return must(f.Search(f.plain[key], SearchOptions{Threshold: 0.5, HighRecall: true}))
		})
		if wide < 0.98 {
			t.Errorf("%s: high recall finds %.3f", name, wide)
		}
		if poor := f.Info().Warning != ""; poor != (min(own.F1, own.Precision, own.Recall) < poorF1 || own.SelfRecall < poorSelfRecall || strings.Contains(f.Info().Warning, "poor for")) ||
			(f.Info().JoinWarning != "") != (own.JoinF1 < poorF1) {
			t.Errorf("%s: F1 %.2f with the warning %q", name, own.F1, f.Info().Warning)
		}
	}
	if packed, paper := lossy(t)["columns"].Info().Quality.F1, lossy(t)["paper"].Info().Quality.F1; packed < paper {
		t.Errorf("the packed layout scores %.2f, and the paper's %.2f in three times the budget", packed, paper)
	}
}

// A buffer chosen for the collection's own records must not blind the index to
// queries of rare elements, nor make it see those that it never held.
func TestLargeQueriesOfRareElements(t *testing.T) {
	p := columns.draw(3, 0)
	ids := make([]int, 60_000)
	for i := range ids {
		ids[i] = -1 - i
	}
	p[IntKey(-1)] = hashes(ids[:40_000]...)
	ix := build(t, p, budget("0.1"))
	for from, want := range map[int]float64{0: 1, 32_000: 0.8, 37_000: 0.3, 45_000: 0} {
		got := find(ix, hashes(ids[from:from+10_000]...), 0.1)
		if want == 0 && len(got) > 0 || want > 0 && (len(got) != 1 || math.Abs(got[0].Containment-want) > 0.1 || want == 1 && got[0].Containment != 1) {
			t.Errorf("a containment of %v gives %+v", want, got)
		}
	}
}

func TestSearchesShareAFullCache(t *testing.T) {
	p := baskets.draw(4, 0)
	ix := build(t, p, Options{})
	ix.reader.CacheSize = 20_000
	var searches sync.WaitGroup
	for range 4 {
		searches.Go(func() {
			for _, key := range p.queries(30) {
				if !slices.Equal(find(ix, p[key], 0.5), p.search(p[key], 0.5)) {
					t.Errorf("wrong matches for %v", key)
				}
			}
		})
	}
	searches.Wait()
}

func TestTableAndBlocksAnswerAlike(t *testing.T) {
	for name, f := range lossy(t) {
		blocks, table := &Index{reader: search.NewReader(f.reader.File)}, &Index{reader: search.NewReader(f.reader.File)}
		blocks.reader.UseTable(false)
		table.reader.UseTable(true)
		for _, key := range f.queries(40) {
			query := append(hashes(-1, -2), f.plain[key]...)
			if !slices.Equal(find(blocks, query, 0.3), find(table, query, 0.3)) {
				t.Fatalf("%s: the matches of %v differ", name, key)
			}
		}
		if blocks.reader.HasTable() || !table.reader.HasTable() {
			t.Errorf("%s: both searched the same way", name)
		}
	}
}

func TestJoinStopsWhenAsked(t *testing.T) {
	ix, options := lossy(t)["baskets"].Index, JoinOptions{SearchOptions: SearchOptions{Threshold: 0.5}}
	for _, err := range ix.Join(t.Context(), options) {
		must(0, err)
		break
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for _, last = range ix.Join(ctx, options) {
		cancel()
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("a cancelled join ends with %v", last)
	}
}

// The paper's running example: the hashes of e1 to e10 and tau = 0.5 give Q and
// X1 an intersection of 3.19 in G-KMV, and of 3.42 with e1 and e2 buffered.
func TestPaperExample(t *testing.T) {
	points := []float64{1: 0.61, 2: 0.24, 3: 0.85, 4: 0.47, 5: 0.10, 6: 0.93, 7: 0.33, 9: 0.56, 10: 0.18}
	set := func(elements ...int) (out []uint64) {
		for _, e := range elements {
			out = append(out, uint64(math.Ldexp(points[e], 64)))
		}
		return out
	}
	p := plain{IntKey(1): set(1, 2, 3, 4, 7), IntKey(2): set(2, 3, 5), IntKey(3): set(2, 4, 5), IntKey(4): set(1, 2, 6, 10)}
	for want, buffer := range map[float64][]uint64{3.19: nil, 3.42: set(1, 2)} {
		ix := build(t, p, Options{Layout: Paper, Plan: must(sketchcore.NewPlan(buffer, 1<<63))})
		matches := find(ix, set(1, 2, 3, 5, 7, 9), 0.5)
		at := slices.IndexFunc(matches, func(m Match) bool { return m.Key == IntKey(1) })
		if at < 0 || math.Abs(6*matches[at].Containment-want) > 0.005 {
			t.Errorf("want an intersection of %v, got %+v", want, matches)
		}
	}
}

func TestPaperLayoutSpendsItsBudgetAsWritten(t *testing.T) {
	p := baskets.draw(5, 0)
	for _, r := range []int{0, 24} {
		options := budget("0.2")
		options.Layout, options.Buffer = Paper, &r
		ix := build(t, p, options)
		sampled := 0
		for _, s := range must(ix.reader.Paper()).Samples {
			sampled += int(s.Count)
		}
		spent, allowed := int64(r*len(p)/8+4*sampled), options.Budget.Bytes(p.elements())
		if ix.Info().Buffer != int64(r) || ix.Info().ListBytes != spent || spent > allowed || spent < allowed*9/10 {
			t.Errorf("r = %d: %d of %d bytes spent; %+v", r, spent, allowed, ix.Info())
		}
	}
}

func TestPaperLayoutOfFewLongRecords(t *testing.T) {
	options := budget("0.25")
	options.Layout = Paper
	checkBudget(t, build(t, dataShape{6, 6000, 9000, 1 << 40}.draw(1, 0), options))
}

// Beyond 65,536 records, lists are held in segments.
func TestManyRecords(t *testing.T) {
	p := dataShape{140_000, 1, 4, 3000}.draw(6, 0)
	ix := build(t, p, Options{})
	for _, key := range p.queries(4) {
		query := slices.Compact(slices.Sorted(slices.Values(append(hashes(100, 900), p[key]...))))
		want := p.search(query, 0.5)
		for _, force := range []search.Strategy{search.ByCounting, search.ByPrefix} {
			s := ix.reader.NewSearcher()
			s.Force = force
			must(0, s.Ask(query, 1, search.NotStored))
			if got := must(bestMatches(s, SearchOptions{Threshold: 0.5})); !slices.Equal(got, want) {
				t.Fatalf("%v, strategy %d: %d matches, not %d", key, force, len(got), len(want))
			}
		}
	}
}

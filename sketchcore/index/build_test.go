package index

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

func TestSameRecordsGiveSameBytes(t *testing.T) {
	p := dataShape{600, 20, 1500, 100_000}.draw(1, 0)
	options := budget("0.1")
	want := must(tryBuild(t, p, options))

	// An element at a time, each twice, through the temporary file.
	options.Memory, options.TempDir = 1, t.TempDir()
	b := must(NewBuilder(options))
	for range 2 {
		for key, record := range p {
			for _, e := range slices.Backward(record) {
				must(0, b.Add(key, e))
			}
		}
	}
	var got bytes.Buffer
	if info := must(b.Write(t.Context(), &got)); !bytes.Equal(got.Bytes(), want) || info != must(fromBytes(want)).Info() {
		t.Errorf("the files differ: %+v", info)
	}
	if left := must(os.ReadDir(options.TempDir)); len(left) > 0 {
		t.Errorf("the build left %v", left)
	}
	if err := b.Add(IntKey(1)); !errors.Is(err, errSpent) {
		t.Errorf("Add after Write gives %v", err)
	}
}

func TestLargerBudgetsAreUsedAndKept(t *testing.T) {
	p := dataShape{400, 30, 900, 30_000}.draw(2, 0)
	exact := build(t, p, budget("exact")).Info()
	last := Info{}
	for _, text := range []string{"1KB", "0.1", "0.3", "0.45", "1"} {
		ix := build(t, p, budget(text))
		checkBudget(t, ix)
		info := ix.Info()
		if info.Bytes <= last.Bytes || info.Quality.F1 < last.Quality.F1-0.02 || info.ExactBytes != exact.Bytes && math.Abs(float64(info.ExactBytes-exact.Bytes)) > 8 {
			t.Errorf("budget %s gives %+v after %+v", text, info, last)
		}
		last = info
	}
	if !last.Exact {
		t.Errorf("the whole data's size is not enough to be exact: %+v", last)
	}
}

func TestScatteredKeysAreChargedToTheBudget(t *testing.T) {
	random, p := rand.New(rand.NewPCG(1, 1)), plain{}
	for _, record := range (dataShape{8000, 8, 20, 3000}).draw(1, 0) {
		p[IntKey(int64(random.Uint64()))] = record
	}
	checkBudget(t, build(t, p, budget("0.1")))
	if _, err := tryBuild(t, p, budget("2KB")); err == nil || !strings.Contains(err.Error(), "keys and sizes alone need") {
		t.Errorf("got %v", err)
	}
}

func TestTargetF1(t *testing.T) {
	p := dataShape{500, 20, 300, 10_000}.draw(3, 0)
	ix := build(t, p, Options{TargetF1: 0.8})
	_, _, f1 := p.quality(500, func(key Key) []Match { return find(ix, p[key], 0.5) })
	if info := ix.Info(); f1 < 0.8 || f1 > 0.87 || info.Bytes > info.ExactBytes/2 {
		t.Errorf("F1 is %.3f with %+v", f1, info)
	}
	if !build(t, p, Options{TargetF1: 1}).Info().Exact {
		t.Error("a target of 1 is not exact")
	}
}

// Whatever the steps, the index must be the one that its plan gives for the
// records that a plain map ends up with.
func TestUpdatesAgreeWithAMap(t *testing.T) {
	shape := dataShape{300, 10, 400, 20_000}
	paper := budget("0.2")
	paper.Layout = Paper
	for name, options := range map[string]Options{"exact": budget("exact"), "share": budget("0.1"), "size": budget("8KB"), "paper": paper} {
		random := rand.New(rand.NewPCG(7, 7))
		p := shape.draw(0, 0)
		ix := build(t, p, options)
		first := ix.Info()
		for step := range 6 {
			var removed []Key
			for _, key := range p.keys() {
				if random.IntN(10) == 0 {
					removed = append(removed, key)
					delete(p, key)
				}
			}
			batch := shape
			batch.records = 20 + random.IntN(150)
			if step%2 == 0 { // some keys are new and some are replaced
				added := batch.draw(uint64(step+1), 250+30*step)
				ix = build(t, added, Options{Base: []*Index{ix}}, append(removed, IntKey(-1))...)
				maps.Copy(p, added)
			} else {
				added := batch.draw(uint64(step+1), 1000*step)
				ix = build(t, nil, Options{Base: []*Index{ix, build(t, added, Options{Like: ix})}}, removed...)
				maps.Copy(p, added)
			}
			if info := ix.Info(); info.Records != int64(len(p)) || info.Elements != p.elements() || info.Budget != first.Budget {
				t.Fatalf("%s, step %d: %+v", name, step, info)
			}
			if name != "exact" {
				checkBudget(t, ix)
			}
			anew := build(t, p, Options{Like: ix})
			for _, key := range p.queries(20) {
				got := find(ix, p[key], 0.4)
				if !slices.Equal(got, find(anew, p[key], 0.4)) || name == "exact" && !slices.Equal(got, p.search(p[key], 0.4)) {
					t.Fatalf("%s, step %d: wrong matches for %v", name, step, key)
				}
			}
		}
		last := ix.Info()
		if name == "size" && (last.Tau >= first.Tau || last.Tau < first.Tau/5) {
			t.Errorf("tau went from %v to %v", first.Tau, last.Tau)
		}
		if name != "exact" && (last.PlanID != first.PlanID || last.Quality.Queries > 0 || !strings.Contains(last.Warning, "unknown")) {
			t.Errorf("%s: after the updates, %+v", name, last)
		}
	}
}

// A record's tier depends on the heavy elements, which a base with short
// fingerprints knows by fewer bits than the plan does.
func TestAPlanPlacesRecordsAlikeFromDataAndFromABase(t *testing.T) {
	f := lossy(t)["baskets"]
	narrow := build(t, f.plain, budget(fmt.Sprint(f.Info().ExactBytes-4*f.Info().Records-16<<10-5000, "B")))
	if len(f.reader.Heavy) == 0 || !narrow.reader.Complete() || narrow.reader.Exact() {
		t.Fatalf("%d heavy elements, and %+v", len(f.reader.Heavy), narrow.Info())
	}
	sameEnd := func(a, b format.Tier) bool { return a.End == b.End }
	if got := build(t, nil, Options{Base: []*Index{narrow}, Like: f.Index, Budget: budget("1").Budget}); !slices.EqualFunc(got.reader.Tiers, f.reader.Tiers, sameEnd) {
		t.Errorf("the tiers are %v, not %v", got.reader.Tiers, f.reader.Tiers)
	}
}

func TestSmallUpdateKeepsTheMeasurement(t *testing.T) {
	f := lossy(t)["baskets"]
	if got := build(t, plain{IntKey(-1): hashes(1, 2)}, Options{Base: []*Index{f.Index}}).Info(); got.Quality != f.Info().Quality {
		t.Errorf("%+v", got)
	}
}

func TestExactIndexOutgrowsItsBudget(t *testing.T) {
	p, more := dataShape{50, 10, 100, 5000}.draw(1, 0), dataShape{600, 10, 400, 5000}.draw(2, 50)
	small := build(t, p, budget("10KB"))
	grown := build(t, more, Options{Base: []*Index{small}})
	maps.Copy(p, more)
	if !small.Info().Exact || grown.Info().Exact || grown.Info() != build(t, p, budget("10KB")).Info() {
		t.Errorf("%+v became %+v", small.Info(), grown.Info())
	}
}

func TestBuildErrors(t *testing.T) {
	one := plain{IntKey(1): hashes(1)}
	exact, a, b := build(t, one, Options{}), lossy(t)["baskets"].Index, lossy(t)["columns"].Index
	for want, c := range map[string]struct {
		plain
		Options
	}{
		"not both":            {one, Options{TargetF1: 0.9, Budget: budget("0.1").Budget}},
		"above 0":             {one, Options{TargetF1: math.NaN()}},
		"needs the paper":     {one, Options{Buffer: new(8)}},
		"32 bits":             {one, Options{Layout: Paper, Budget: budget("exact").Budget}},
		"bitmaps of 500 bits": {lossy(t)["baskets"].plain, Options{Layout: Paper, Buffer: new(500), Budget: budget("0.1").Budget}},
		"too small for 3000":  {lossy(t)["baskets"].plain, budget("100B")},
		"not DATE":            {one, Options{KeyType: "DATE"}},
		"is an integer":       {one, Options{KeyType: "VARCHAR"}},
		"is text":             {plain{TextKey("a"): nil}, Options{Base: []*Index{exact}}},
		"does not fit":        {plain{IntKey(128): nil}, Options{KeyType: "TINYINT"}},
		"more than one":       {nil, Options{Base: []*Index{exact, exact}}},
		"different plans":     {nil, Options{Base: []*Index{a, b}}},
		"cannot be exact":     {nil, Options{Base: []*Index{a}, Budget: budget("exact").Budget}},
		"needs every element": {nil, Options{Base: []*Index{a}, TargetF1: 0.5}},
		"cannot be changed":   {nil, Options{Base: []*Index{a}, Layout: Paper}},
		"temporary file":      {one, Options{Memory: 1, TempDir: t.TempDir() + "/absent"}},
	} {
		if _, err := tryBuild(t, c.plain, c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
	planned := must(sketchcore.NewPlan(nil, 1<<60)).NewBuilder()
	planned.Add(1)
	if _, err := exact.SearchSketch(planned.Sketch(), SearchOptions{}); err == nil {
		t.Error("a plan's sketch was taken as a query")
	}
	for _, o := range []SearchOptions{{Threshold: math.NaN()}, {Threshold: -0.1}, {Top: -1}} {
		if _, err := exact.Search(nil, o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := must(NewBuilder(Options{})).Write(cancelled, new(bytes.Buffer)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled build gives %v", err)
	}
}

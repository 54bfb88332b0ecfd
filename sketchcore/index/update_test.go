package index

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// Whatever the steps, the index must be the one that its plan gives for the
// records that a plain map ends up with. Only the signatures may differ in length.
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
				checkBounds(t, p, p[key], find(ix, p[key], 0.4))
				got := find(unsigned(ix), p[key], 0.4)
				if !slices.Equal(got, find(unsigned(anew), p[key], 0.4)) || name == "exact" && !slices.Equal(got, p.search(p[key], 0.4)) {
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
	p := plain{}
	for key, record := range (dataShape{1000, 8, 60, 4000}).draw(1, 0) {
		for _, number := range record { // an exact index of numbers is as small as one with short fingerprints
			p[key] = append(p[key], sketchcore.HashTuple(number, 0))
		}
	}
	planned := build(t, p, budget("1KB"))
	info := planned.Info()
	narrow := build(t, p, budget(fmt.Sprint(info.ExactBytes-4*info.Records-16<<10-5000, "B")))
	if len(planned.reader.Heavy) == 0 || !narrow.reader.Complete() || narrow.reader.Exact() {
		t.Fatalf("%d heavy elements, and %+v", len(planned.reader.Heavy), narrow.Info())
	}
	sameEnd := func(a, b format.Tier) bool { return a.End == b.End }
	if got := build(t, nil, Options{Base: []*Index{narrow}, Like: planned, Budget: budget("1").Budget}); !slices.EqualFunc(got.reader.Tiers, planned.reader.Tiers, sameEnd) {
		t.Errorf("the tiers are %v, not %v", got.reader.Tiers, planned.reader.Tiers)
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

// Files of version 1 take updates, and keep what they said of the records that stay.
func TestUpdatesOfVersion1(t *testing.T) {
	for name, key := range map[string]Key{"exact": TextKey("new"), "sampled": IntKey(9999), "paper": IntKey(9999), "empty": IntKey(1)} {
		old, record := must(fromBytes(must(os.ReadFile("testdata/"+name+"-v1.gbkmv")))), hashes(3, 4, 5, 6, 7, 8)
		options := Options{Base: []*Index{old}}
		if name == "sampled" || name == "paper" {
			options.Budget = budget("1").Budget
		}
		ix := build(t, plain{key: record}, options)
		for _, query := range goldenQueries {
			got := slices.DeleteFunc(find(ix, query, 0.4), func(m Match) bool { return m.Key == key })
			if !slices.Equal(got, find(old, query, 0.4)) {
				t.Errorf("%s: the old records answer differently", name)
			}
		}
		if got := find(ix, record, 0.4); !slices.ContainsFunc(got, func(m Match) bool { return m.Key == key }) {
			t.Errorf("%s: the new record is not among %v", name, got)
		}
	}
}

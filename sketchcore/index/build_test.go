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
	"sync"
	"testing"
	"unsafe"

	"github.com/gbkmv/gbkmv/sketchcore"
)

func TestSameRecordsGiveSameBytes(t *testing.T) {
	p := dataShape{600, 20, 1500, 100_000}.draw(1, 0)
	options := budget("0.1")
	options.Threads = 1
	want := must(tryBuild(t, p, options))

	// An element at a time, each twice, through the temporary file, on several threads.
	options.Memory, options.TempDir, options.Threads = 1, t.TempDir(), 3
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
	for _, text := range []string{"1KB", "0.1", "0.17", "0.24", "1"} {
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

func TestThreadsAndUpdatesDoNotChangeTheBytes(t *testing.T) {
	p := dataShape{1500, 20, 800, 200_000}.draw(4, 0)
	exact := budget("exact")
	exact.Threads = 1
	want := must(tryBuild(t, p, exact))

	exact.Threads = 4
	b, keys := must(NewBuilder(exact)), p.keys()
	var adding sync.WaitGroup
	for thread := range 4 {
		adding.Go(func() {
			for _, key := range keys {
				must(0, b.Add(key, p[key][len(p[key])*thread/5:len(p[key])*(thread+2)/5]...))
			}
		})
	}
	adding.Wait()
	var got bytes.Buffer
	must(b.Write(t.Context(), &got))
	if !bytes.Equal(got.Bytes(), want) {
		t.Error("four threads make another file than one")
	}

	before, changed := maps.Clone(p), plain{}
	maps.Copy(before, dataShape{30, 20, 800, 200_000}.draw(5, -10))
	for _, key := range keys[:20] {
		changed[key] = p[key]
	}
	exact.Base = []*Index{build(t, before, budget("exact"))}
	if !bytes.Equal(must(tryBuild(t, changed, exact, before.keys()[:10]...)), want) {
		t.Error("an update of an exact index makes another file than a build")
	}
}

// Numbers are stored as themselves, and must come back as the same hashes.
func TestSpelledNumbersLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	numbers, mixed, texts := plain{}, plain{}, plain{}
	for i := range int64(40) {
		var some, words []uint64
		for range 200 {
			n := random.Int64N(1<<random.IntN(50)) * (1 - 2*random.Int64N(2))
			some = append(some, sketchcore.HashInt(n), sketchcore.HashFloat(float64(n)/math.Pow10(random.IntN(25))))
			words = append(words, random.Uint64())
			numbers[IntKey(i)] = append(numbers[IntKey(i)], sketchcore.HashFloat(float64(random.IntN(1e6))/100))
		}
		mixed[IntKey(i)], texts[IntKey(i)] = slices.Concat(some, words), words
	}
	for _, p := range []plain{numbers, mixed} {
		ix := build(t, p, Options{})
		for key, record := range p {
			if got := find(ix, record, 1); len(got) != 1 || got[0].Key != key {
				t.Fatalf("record %v finds %v", key, got)
			}
		}
	}
	if spelled, hashed := build(t, numbers, Options{}).Info().DictionaryBytes, build(t, texts, Options{}).Info().DictionaryBytes; 2*spelled > hashed {
		t.Errorf("prices take %d bytes, and as many texts %d", spelled, hashed)
	}
}

func TestTheCallerMayReuseWhatItAdded(t *testing.T) {
	p, b := plain{}, must(NewBuilder(Options{}))
	var text []byte
	var elements []uint64
	for i := range 3 * mostHeldCalls {
		text, elements = fmt.Append(text[:0], "key", i), append(elements[:0], hashes(i, i/2, -i%7)...)
		p[TextKey(string(text))] = slices.Clone(elements)
		must(0, b.Add(TextKey(unsafe.String(&text[0], len(text))), elements...))
	}
	var got bytes.Buffer
	must(b.Write(t.Context(), &got))
	if !bytes.Equal(got.Bytes(), must(tryBuild(t, p, Options{}))) {
		t.Error("the file differs from that of records which were left alone")
	}
}

func TestAPoorSampleGivesWayToAnExactIndexUnlessABudgetWasGiven(t *testing.T) {
	defaultBudget = budget("1KB").Budget
	defer func() { defaultBudget = sketchcore.Budget{} }()
	for _, p := range []plain{nearCopies(1500, 20, 40, 0), nearCopies(1500, 50, 70, 0)} { // short records, and ones that are measured
		if given := build(t, p, budget("1KB")).Info(); given.Exact || given.Quality.F1 >= poorF1 {
			t.Fatalf("with a budget: %+v", given)
		}
		if got, want := build(t, p, Options{}).Info(), build(t, p, budget("exact")).Info(); got != want {
			t.Errorf("with none: %+v", got)
		}
	}
	if good := build(t, nearCopies(100, 2000, 3000, 0), Options{}).Info(); good.Exact {
		t.Errorf("long records: %+v", good)
	}
}

func TestShortFiguresAreThoseOfExcerpts(t *testing.T) {
	p := nearCopies(400, 400, 500, 0)
	for stub := range 100 { // short records that are found without fail
		p[IntKey(int64(1000+stub))] = hashes(1<<40, 1<<41, 1<<42, 1<<43)
	}
	ix, random := build(t, p, budget("0.1")), rand.New(rand.NewPCG(4, 4))
	var f1 average
	for key := range int64(400) {
		var excerpt []uint64
		for _, i := range random.Perm(400)[:10] {
			excerpt = append(excerpt, p[IntKey(key)][i])
		}
		slices.Sort(excerpt)
		found, right := find(ix, excerpt, 0.5), 0
		for _, m := range found {
			if shared(excerpt, p[m.Key]) >= 5 {
				right++
			}
		}
		f1.add(float64(2*right), float64(len(found)+len(p.search(excerpt, 0.5))))
	}
	if info := ix.Info(); math.Abs(info.UnseenShort.F1-f1.value()) > 0.1 || !strings.Contains(info.Warning, "excerpts") {
		t.Errorf("excerpts get F1 %.2f, and the index says %+v", f1.value(), info)
	}
}

package index

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

func TestSignaturesSharpenEstimates(t *testing.T) {
	f := lossy(t)["signed"]
	if f.Info().SignatureBytes == 0 {
		t.Fatalf("no signatures were chosen: %+v", f.Info())
	}
	score := func(ix *Index) float64 {
		_, _, f1 := f.quality(200, func(key Key) []Match { return find(ix, f.plain[key], 0.5) })
		return f1
	}
	if with, without := score(f.Index), score(unsigned(f.Index)); with < without+0.08 {
		t.Errorf("F1 is %.2f with signatures, and %.2f without", with, without)
	}
}

// Queries of which the index kept nothing find the record that they were taken
// from by its signature, and those that come from nowhere find nothing.
func TestAScanFindsWhatNoListDoes(t *testing.T) {
	f := lossy(t)["signed"]
	kept := map[uint64]bool{}
	must(0, f.reader.NewCursor().Each(0, f.reader.LastFingerprint(), func(e *format.Element, _ []uint32) error {
		kept[e.Fingerprint] = true
		return nil
	}))
	unkept := func(elements []uint64) []uint64 {
		return slices.DeleteFunc(slices.Clone(elements), func(hash uint64) bool {
			return kept[f.reader.Fingerprint(hash)] || f.reader.Sampled(f.reader.Fingerprint(hash)) == 1
		})
	}
	asked, chance := 0, 0
	for i, key := range f.queries(200) {
		query := unkept(f.plain[key])
		if len(query) < 40 {
			continue
		}
		asked++
		if !slices.ContainsFunc(find(f.Index, query[:40], 1), func(m Match) bool { return m.Key == key }) {
			t.Errorf("40 elements of %v do not find it", key)
		}
		strangers := make([]int, 30)
		for j := range strangers {
			strangers[j] = 1<<40 + 30*i + j
		}
		chance += len(find(f.Index, unkept(hashes(strangers...)), 0.5))
	}
	if asked < 100 || chance > 3 {
		t.Errorf("%d records were found by chance, in %d queries", chance, asked)
	}
}

// A fixed size makes each update cut the signatures and move elements into them.
func TestUpdatesKeepSignaturesSound(t *testing.T) {
	f := lossy(t)["signed"]
	p, ix, options := maps.Clone(f.plain), f.Index, budget("55KB")
	for step := 1; step <= 3; step++ {
		added := nearCopies(200, 40, 200, 1000*step) // the first step replaces records
		options.Base = []*Index{ix}
		ix = build(t, added, options, IntKey(int64(step)))
		maps.Copy(p, added)
		delete(p, IntKey(int64(step)))
		checkBudget(t, ix)
		for _, key := range p.queries(60) {
			checkBounds(t, p, p[key], find(ix, p[key], 0))
		}
	}
	_, _, f1 := p.quality(200, func(key Key) []Match { return find(ix, p[key], 0.5) })
	if ix.reader.Cut == 0 || ix.Info().SignatureBytes == 0 || f1 < 0.65 {
		t.Errorf("F1 is %.2f, with %d/256 of the signatures cut", f1, ix.reader.Cut)
	}
}

// Records that were held out of the build get what Info says of unseen queries,
// and what TargetF1 asks for.
func TestUnseenQueriesFareAsMeasured(t *testing.T) {
	all, p := nearCopies(900, 100, 600, 0), plain{}
	var held [][]uint64
	for _, key := range all.keys() {
		if key.Value().(int64)%5 == 0 {
			held = append(held, all[key])
		} else {
			p[key] = all[key]
		}
	}
	ix := build(t, p, Options{TargetF1: 0.8})
	info := ix.Info()
	for threshold, said := range map[float64]float64{0.5: info.Unseen.F1, 1: info.Unseen.InclusionF1} {
		var f1 average
		for _, query := range held {
			found, truth, right := find(ix, query, threshold), p.search(query, threshold), 0
			for _, m := range found {
				if slices.ContainsFunc(truth, func(other Match) bool { return other.Key == m.Key }) {
					right++
				}
			}
			f1.add(float64(2*right), float64(len(found)+len(truth)))
		}
		if math.Abs(f1.value()-said) > 0.2*threshold-0.04 || threshold == 0.5 && f1.value() < 0.77 {
			t.Errorf("at %v, %v unseen queries get an F1 of %.2f, and the index says %.2f", threshold, f1.n, f1.value(), said)
		}
	}
	if info.UnseenRare != info.UnseenShort || info.UnseenShort.F1 >= info.Unseen.F1 {
		t.Errorf("the only short queries are excerpts, which are all rare and fare worse: %+v", info)
	}
}

package index

import (
	"slices"
	"testing"
)

func TestOverlapsOfAnExactIndex(t *testing.T) {
	p := dataShape{400, 0, 300, 500}.draw(1, 0)
	ix := build(t, p, Options{})
	for _, key := range p.queries(30) {
		for _, threshold := range []float64{0, 0.3, 0.9, 1} {
			var want []Overlap
			for _, other := range p.keys() {
				n, size := float64(shared(p[key], p[other])), len(p[other])
				if n > 0 && n/float64(min(size, len(p[key]))) >= threshold {
					want = append(want, Overlap{other, int64(size), n, n, n, true})
				}
			}
			got := must(ix.Overlaps(p[key], threshold))
			slices.SortFunc(got, func(a, b Overlap) int { return a.Key.Compare(b.Key) })
			if !slices.Equal(got, want) {
				t.Fatalf("%v at %v: %d overlaps, not %d", key, threshold, len(got), len(want))
			}
		}
	}
}

// A parent of 20,000 values finds children of every size, and their bounds hold.
func TestOverlapsFindWhatLiesInsideTheQuery(t *testing.T) {
	p, ids := columns.draw(3, 0), make([]int, 40_000)
	for i := range ids {
		ids[i] = -1 - i
	}
	sizes := []int{10, 30, 100, 300, 1000, 3000}
	for i, size := range sizes {
		p[IntKey(int64(-1-i))] = hashes(ids[3000*i:][:size]...)
		p[IntKey(int64(-101-i))] = hashes(ids[20_000-size/4:][:size]...) // a quarter inside
	}
	query, children := hashes(ids[:20_000]...), 0
	for _, o := range must(build(t, p, budget("0.1")).Overlaps(query, 0.8)) {
		truth := float64(shared(query, p[o.Key]))
		if truth != float64(o.Size) || o.Lower > truth || o.Upper < truth || o.Exact {
			t.Errorf("%+v shares %v", o, truth)
		}
		children++
	}
	if children < len(sizes) {
		t.Errorf("%d of %d children were found", children, len(sizes))
	}
}

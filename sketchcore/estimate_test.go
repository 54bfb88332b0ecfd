package sketchcore

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore/internal/stats"
)

func withK(t testing.TB, k int, hashes ...uint64) *Sketch {
	t.Helper()
	b, err := NewBuilder(k)
	if err != nil {
		t.Fatal(err)
	}
	b.Add(hashes...)
	return b.Sketch()
}

func withPlan(p *Plan, hashes ...uint64) *Sketch {
	b := p.NewBuilder()
	b.Add(hashes...)
	return b.Sketch()
}

func mustPlan(t testing.TB, buffer []uint64, limit uint64) *Plan {
	t.Helper()
	p, err := NewPlan(buffer, limit)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func compare(t testing.TB, container, query *Sketch) Comparison {
	t.Helper()
	c, err := Compare(container, query)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func integers(from, to int) []uint64 {
	hashes := make([]uint64, 0, to-from)
	for i := from; i < to; i++ {
		hashes = append(hashes, HashInt(int64(i)))
	}
	return hashes
}

func TestPaperWorkedExample(t *testing.T) {
	at := func(share float64) uint64 { return uint64(share * (1 << 64)) }
	// The paper gives no hash for e1, only that it is too large to be kept.
	e1, e2, e3, e4, e5, e7, e9 := at(0.9), at(0.24), at(0.85), at(0.47), at(0.10), at(0.33), at(0.56)
	x1, q := []uint64{e1, e2, e3, e4, e7}, []uint64{e1, e2, e3, e5, e7, e9}
	global, buffered := mustPlan(t, nil, at(0.5)), mustPlan(t, []uint64{e1, e2}, at(0.5))
	for name, c := range map[string]struct {
		x1, q *Sketch
		want  float64
	}{
		"KMV":    {withK(t, 3, x1...), withK(t, 4, q...), 4.04},
		"G-KMV":  {withPlan(global, x1...), withPlan(global, q...), 3.19},
		"GB-KMV": {withPlan(buffered, x1...), withPlan(buffered, q...), 3.42},
	} {
		if got, _ := compare(t, c.x1, c.q).PaperIntersection(); math.Abs(got-c.want) > 0.005 {
			t.Errorf("%s: got %.3f, want %v", name, got, c.want)
		}
	}
}

// sampleOf draws the sketch of a set of n random elements that also has the
// given ones, without drawing them all: the smallest of n uniform numbers follow
// one another at known random gaps.
func sampleOf(t *testing.T, r *rand.Rand, k, n int, shared []uint64) *Sketch {
	hashes, rest := append([]uint64(nil), shared...), 1.0
	for i := range min(n, k+1) {
		rest *= math.Pow(r.Float64(), 1/float64(n-i))
		hashes = append(hashes, uint64((1-rest)*(1<<63))<<1)
	}
	return withK(t, k, hashes...)
}

func random(r *rand.Rand, n int) []uint64 {
	hashes := make([]uint64, n)
	for i := range hashes {
		hashes[i] = r.Uint64()
	}
	return hashes
}

func TestBoundsHoldTheTruth(t *testing.T) {
	const k, trials = 256, 400
	r, allHeld, all := rand.New(rand.NewPCG(1, 2)), 0, 0
	for _, size := range []int{25, 200, 2000} {
		for _, ratio := range []int{1, 10, 100, 10000} {
			for _, overlap := range []float64{0, 0.2, 0.52, 0.96, 1} {
				held, common := 0, int(math.Round(overlap*float64(size)))
				for range trials {
					shared := random(r, common)
					c := compare(t, sampleOf(t, r, k, size*ratio-common, shared), sampleOf(t, r, k, size-common, shared))
					lower, upper, _ := c.Bounds(0.95)
					if lower <= overlap && overlap <= upper {
						held++
					}
					if lo, hi := stats.Binomial(c.hits, c.trials, 0.95); upper-lower > hi-lo+1e-9 {
						t.Fatalf("%d of %d: %v to %v is wider than the binomial interval", c.hits, c.trials, lower, upper)
					}
					if estimate, known := c.Containment(); overlap == 1 && known && estimate != 1 || known != (c.Evidence() > 0) {
						t.Fatalf("overlap %v: estimate %v, known %v, evidence %d", overlap, estimate, known, c.Evidence())
					}
				}
				// Three standard errors below 95%, for one case of so few trials.
				if held < trials*917/1000 {
					t.Errorf("size %d, ratio %d, overlap %v: held %d times in %d", size, ratio, overlap, held, trials)
				}
				allHeld, all = allHeld+held, all+trials
			}
		}
	}
	t.Logf("held %d times in %d", allHeld, all)
	if allHeld < all*95/100 {
		t.Fail()
	}
}

func TestBoundsHoldTheTruthWithABuffer(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, rest := range []int{0, 10, 100, 2000} {
		for _, overlap := range []float64{0, 0.5, 0.9, 1} {
			held, common := 0, int(overlap*float64(rest))
			for range 200 {
				buffer, others := random(r, 20), random(r, rest)
				plan := mustPlan(t, buffer, math.MaxUint64/20)
				container := withPlan(plan, append(others[:common:common], buffer[:15]...)...)
				lower, upper, _ := compare(t, container, withPlan(plan, append(others, buffer...)...)).Bounds(0.95)
				if truth := float64(15+common) / float64(20+rest); lower <= truth && truth <= upper {
					held++
				}
			}
			if held < 188 {
				t.Errorf("%d elements, overlap %v: held %d times in 200", rest, overlap, held)
			}
		}
	}
}

func TestEstimatesAreUnbiased(t *testing.T) {
	const trials = 2000
	r := rand.New(rand.NewPCG(5, 6))
	var sums [5]float64
	for range trials {
		shared := random(r, 300)
		a, b := sampleOf(t, r, 64, 1700, shared), sampleOf(t, r, 64, 700, shared)
		c := compare(t, a, b)
		for i, estimate := range []func() (float64, bool){c.Containment, c.Intersection, c.Jaccard, c.PaperIntersection} {
			value, _ := estimate()
			sums[i] += value
		}
		sums[4] += a.Cardinality()
	}
	for i, want := range []float64{0.3, 300, 300.0 / 2700, 300, 2000} {
		if mean := sums[i] / trials; math.Abs(mean/want-1) > 0.03 {
			t.Errorf("estimate %d has the mean %v, want %v", i, mean, want)
		}
	}
}

func TestPlansDoNotMix(t *testing.T) {
	sketches := []*Sketch{withK(t, 8, 1), withPlan(mustPlan(t, nil, 5), 1), withPlan(mustPlan(t, []uint64{1}, 5), 1)}
	for i, a := range sketches {
		for j, b := range sketches {
			_, compared := Compare(a, b)
			_, merged := Merge(a, &Sketch{}, b)
			if errors.Is(compared, ErrIncompatible) != (i != j) || errors.Is(merged, ErrIncompatible) != (i != j) {
				t.Errorf("%d and %d: %v, %v", i, j, compared, merged)
			}
		}
	}
}

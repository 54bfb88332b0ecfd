package sketchcore

import (
	"bytes"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// Sets of every shape are built in pieces and merged in a random tree, through
// their stored form. The result must be that of a plain map, sorted.
func TestAnyOrderAndMergeTreeGivesTheSameSketch(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for trial := range 1500 {
		k, universe := 2+r.IntN(1<<r.IntN(10)), 1+r.Uint64N(1<<r.IntN(14))
		draw := func() uint64 { return HashInt(int64(r.Uint64N(universe))) }
		if trial%5 == 0 { // not hashes at all: the ends of the range
			draw = func() uint64 { return r.Uint64N(universe) - universe/2 }
		}
		plan := mustPlan(t, slices.Compact([]uint64{draw(), draw()}), math.MaxUint64>>r.IntN(6))
		build := func(hashes []uint64) *Sketch {
			if trial%2 == 0 {
				return withK(t, k, hashes...)
			}
			return withPlan(plan, hashes...)
		}
		truth, pieces := map[uint64]bool{}, []*Sketch(nil)
		for range 1 + r.IntN(6) {
			piece := make([]uint64, r.IntN(1<<r.IntN(13)))
			for i := range piece {
				piece[i] = draw()
				truth[piece[i]] = true
			}
			pieces = append(pieces, build(piece))
		}
		for len(pieces) > 1 {
			r.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
			merged, err := Merge(pieces[0], pieces[1])
			if err == nil {
				merged, err = ParseSketch(merged.Bytes())
			}
			if err != nil {
				t.Fatalf("trial %d: %v", trial, err)
			}
			pieces = append(pieces[2:], merged)
		}
		got, sorted := pieces[0], slices.Sorted(maps.Keys(truth))
		if !bytes.Equal(got.Bytes(), build(sorted).Bytes()) {
			t.Fatalf("trial %d: merging and building differ", trial)
		}
		want, buffered := sorted[:min(k, len(sorted))], 0
		if trial%2 == 1 {
			want = slices.DeleteFunc(sorted, func(h uint64) bool {
				if slices.Contains(plan.Buffer(), h) {
					buffered++
					return true
				}
				return h > plan.Limit()
			})
		} else if got.IsExact() != (len(truth) <= k) {
			t.Fatalf("trial %d: %d elements with k = %d: exact is %v", trial, len(truth), k, got.IsExact())
		}
		if !slices.Equal(got.Hashes(), want) || got.Buffered() != buffered || got.IsExact() && got.Cardinality() != float64(len(truth)) {
			t.Fatalf("trial %d: got %v and %d buffered, want %v and %d", trial, got.Hashes(), got.Buffered(), want, buffered)
		}
	}
}

func TestRepeatsAllocateNothing(t *testing.T) {
	b, _ := NewBuilder(DefaultK)
	hashes := integers(0, 2000)
	for range 20 {
		b.Add(hashes...)
	}
	if n := testing.AllocsPerRun(10, func() { b.Add(hashes...) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestReturnedSlicesAreCopies(t *testing.T) {
	plan, err := NewPlan([]uint64{7, 8}, 100)
	if err != nil {
		t.Fatal(err)
	}
	builder := plan.NewBuilder()
	builder.Add(1, 2, 7)
	sketch := builder.Sketch()
	clear(sketch.Hashes())
	clear(plan.Buffer())
	if !slices.Equal(sketch.Hashes(), []uint64{1, 2}) || !slices.Equal(plan.Buffer(), []uint64{7, 8}) {
		t.Errorf("the sketch now has %v, and the plan %v", sketch.Hashes(), plan.Buffer())
	}
}

func TestASketchMadeInPlaceEqualsABuilders(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		hashes := make([]uint64, random.IntN(40))
		for i := range hashes {
			hashes[i] = random.Uint64()
		}
		k := MinK + random.IntN(30)
		builder, _ := NewBuilder(k)
		var plan *Plan
		if random.IntN(2) == 0 {
			plan, _ = NewPlan(hashes[:random.IntN(len(hashes)+1)], everything>>random.IntN(3))
			builder = plan.NewBuilder()
			hashes = hashes[random.IntN(len(hashes)+1):]
		}
		builder.Add(hashes...)
		want := append([]byte("before"), builder.Sketch().Bytes()...)
		if got := inplace.AppendSketch([]byte("before"), k, plan, hashes); !bytes.Equal(got, want) {
			t.Fatalf("k %d, plan %v: got %x, want %x", k, plan, got, want)
		}
	}
}

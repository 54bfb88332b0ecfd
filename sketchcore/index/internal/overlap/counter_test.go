package overlap

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCounterAgreesWithPlainCounts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var c Counter
	available := useVectors
	defer func() { useVectors = available }()
	for round := range 300 {
		useVectors = available && round%2 == 0
		records, lists := 1+random.IntN(400), random.IntN(70)
		if round%50 < 2 {
			records += 1<<16 + round/50*20_000
		}
		end, want := 1+random.IntN(records), make([]int, records)
		c.Reset(uint32(end), lists)
		for range lists {
			var ids []uint32
			density, from := math.Pow(random.Float64(), 5), random.IntN(2)*random.IntN(end)
			for id := range records {
				if random.Float64() < density {
					ids = append(ids, uint32(id))
					if id >= from {
						want[id]++
					}
				}
			}
			l := OfIDs(ids)
			switch packing := NewPacking(records, false); random.IntN(3) {
			case 0:
				l = Bitmap(ids, records)
			case 1:
				l = packing.At(packing.Append(make([]uint32, 3, 4), ids), 3)
			}
			if !slices.Equal(l.AppendTo(nil, 0, uint32(records)), ids) || len(ids) > 0 && !l.Has(ids[len(ids)/2]) {
				t.Fatalf("a list of %d records has changed", len(ids))
			}
			c.Add(l, uint32(from))
		}
		c.Finish()
		least := random.IntN(lists + 2)
		passed := OfBits(c.AtLeast(nil, least, 0, Words(end)), 0)
		for id, n := range want[:end] {
			if c.Count(uint32(id)) != n || passed.Has(uint32(id)) != (n >= least) {
				t.Fatalf("record %d has %d, not %d, or is on the wrong side of %d", id, c.Count(uint32(id)), n, least)
			}
		}
	}
}

func TestEveryFormGivesItsMembersInARange(t *testing.T) {
	const records = 200_000
	random, packing := rand.New(rand.NewPCG(5, 5)), NewPacking(records, false)
	for _, step := range []int{3, 500, 30_000} { // a bitmap, halves and IDs
		var ids []uint32
		for id := 0; id < records; id += 1 + random.IntN(step) {
			ids = append(ids, uint32(id))
		}
		list := packing.At(packing.Append(nil, ids), 0)
		for _, r := range [][2]uint32{{0, records}, {7, 7}, {1, 1 << 16}, {1 << 16, 1<<17 + 1}, {70_001, 70_050}, {65_535, records - 1}} {
			want := slices.DeleteFunc(slices.Clone(ids), func(id uint32) bool { return id < r[0] || id >= r[1] })
			if got := list.AppendTo(nil, r[0], r[1]); !slices.Equal(got, want) {
				t.Errorf("step %d, range %v: %d members, not %d", step, r, len(got), len(want))
			}
		}
	}
}

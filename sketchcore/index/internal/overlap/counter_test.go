package overlap

import (
	"math/rand/v2"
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
			records += 64 * tallyWords * 2
		}
		end, want := 1+random.IntN(records), make([]int, records)
		c.Reset(uint32(end), lists)
		for range lists {
			var ids []uint32
			density, from := random.Float64(), random.IntN(2)*random.IntN(end)
			for id := range records {
				if random.Float64() < density {
					ids = append(ids, uint32(id))
					if id >= from {
						want[id]++
					}
				}
			}
			l := OfIDs(ids)
			if random.IntN(3) > 0 {
				l = Bitmap(ids, records)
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

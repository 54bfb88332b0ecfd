package bag

import (
	"context"
	"math/rand/v2"
	"testing"
)

func randomHashes(n, distinct int) []uint64 {
	random := rand.New(rand.NewPCG(1, 2))
	hashes := make([]uint64, n)
	for i := range hashes {
		if i < distinct {
			hashes[i] = random.Uint64()
		} else {
			hashes[i] = hashes[random.IntN(distinct)]
		}
	}
	return hashes
}

func BenchmarkDeal(b *testing.B) {
	hashes := randomHashes(chunkSize, chunkSize)
	var c chunk
	b.SetBytes(chunkSize)
	for b.Loop() {
		c.deal(hashes)
	}
}

func BenchmarkCount(b *testing.B) {
	const rows = 6 << 20
	for name, distinct := range map[string]int{"unique": rows, "repeated": rows / 8} {
		builder := Builder{Expected: rows, KeepsRepeats: true}
		hashes := randomHashes(rows, distinct)
		builder.Add(hashes)
		job := Job{Sets: []Set{{Bag: Merge(&builder)}, {Bag: Of(hashes[:rows/8])}}, Pairs: []Pair{{Child: 0, Parent: 1}}}
		b.Run(name, func(b *testing.B) {
			b.SetBytes(rows)
			for b.Loop() {
				_, _ = job.Count(context.Background(), Everything, 1)
			}
		})
	}
}

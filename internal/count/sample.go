package count

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

func (c *Local) sampler(q Sample, answer *Sampled) (*reader, error) {
	t, err := c.find(q.Table, q.Columns...)
	if err != nil {
		return nil, err
	}
	var mutex sync.Mutex
	drawn := make([][]uint64, len(q.Columns))
	lookers := make([]looker, len(q.Columns))
	r := &reader{table: t, columns: q.Columns, firstRows: q.Rows}
	r.newSink = func(b *batch) func() {
		return func() {
			mutex.Lock()
			defer mutex.Unlock()
			for i, col := range q.Columns {
				at := b.place[col]
				drawn[i] = append(drawn[i], b.hash(at).Rows...)
				lookers[i].add(&b.vectors[at], b.hash(at).Rows)
			}
		}
	}
	r.finish = func() error {
		order := orderByContent(drawn)
		held := map[side.Column]side.Hashes{}
		for i, col := range q.Columns {
			hashes := side.Hashes{Rows: make([]uint64, len(order)), HasNull: slices.Contains(drawn[i], side.Null)}
			for to, from := range order {
				hashes.Rows[to] = drawn[i][from.row]
			}
			held[col] = hashes
			answer.Hashes = append(answer.Hashes, hashes)
			answer.Looks = append(answer.Looks, lookers[i].look())
		}
		if int64(len(order)) == t.rows {
			t.held = held
		}
		return nil
	}
	return r, nil
}

type hashedRow struct {
	hash uint64
	row  int
}

// orderByContent is also a shuffle: the first rows of the result are a fair sample of all.
func orderByContent(columns [][]uint64) []hashedRow {
	hashes := slices.Repeat([]uint64{1}, len(columns[0]))
	for _, values := range columns {
		for row, value := range values {
			hashes[row] = side.Extend(hashes[row], value|1)
		}
	}
	// Sorting words is several times quicker, so each row's number rides in the lowest bits of its hash.
	packed := make([]uint64, len(hashes))
	rowBits := uint64(1)<<bits.Len(uint(len(hashes))) - 1
	for row := range hashes {
		hashes[row] *= 0x9E3779B97F4A7C15
		packed[row] = hashes[row]&^rowBits | uint64(row)
	}
	order := make([]hashedRow, len(hashes))
	for i, word := range hashset.Sort(packed) {
		order[i] = hashedRow{hashes[word&rowBits], int(word & rowBits)}
	}
	byHash := func(a, b hashedRow) int { return cmp.Compare(a.hash, b.hash) }
	if !slices.IsSortedFunc(order, byHash) { // two hashes differ only in those bits
		slices.SortFunc(order, byHash)
	}
	return order
}

package count

import (
	"math"
	"sync"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// translator finds what a reading makes of some of a column's values.
func (c *Local) translator(q Translation, answer *[]uint64) (*reader, error) {
	t, err := c.find(q.Table, q.Column)
	if err != nil {
		return nil, err
	}
	var mutex sync.Mutex
	var wanted hashset.Set
	wanted.AddBelow(q.Hashes, math.MaxUint64)
	read := map[uint64]uint64{}
	plain := side.Column{Name: q.Column.Name}
	r := &reader{table: t, columns: []side.Column{plain, q.Column}}
	r.newSink = func(b *batch) func() {
		return func() {
			from, to := b.hash(b.place[plain]).Rows, b.hash(b.place[q.Column]).Rows
			mutex.Lock()
			defer mutex.Unlock()
			for row, hash := range from {
				if hash != side.Null && wanted.Has(hash) {
					read[hash] = max(read[hash], to[row])
				}
			}
		}
	}
	r.finish = func() error {
		*answer = make([]uint64, len(q.Hashes))
		for i, hash := range q.Hashes {
			(*answer)[i] = read[hash]
		}
		return nil
	}
	return r, nil
}

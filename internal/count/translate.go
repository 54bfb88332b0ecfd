package count

import (
	"math"
	"sync"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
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
	cells := side.Column{Name: q.Column.Name, Reading: reading.Reading{Written: q.Column.Reading.Written}}
	r := &reader{table: t, columns: []side.Column{plain, cells}}
	r.newSink = func(b *batch) func() {
		own := reading.Reader{Reading: q.Column.Reading}
		done := map[uint64]string{} // the last cell of each value, which its other cells nearly always equal
		return func() {
			v := &b.vectors[b.place[cells]]
			for row, hash := range b.hash(b.place[plain]).Rows {
				if hash == side.Null || !wanted.Has(hash) {
					continue
				}
				if v.Type.Kind < column.Struct && v.Valid(row) {
					if last, isDone := done[hash]; isDone && last == string(v.Raw(row)) {
						continue
					}
					done[hash] = string(v.Raw(row))
				}
				cell := v.Slice(row, row+1)
				cell = own.Read(&cell)
				translated := side.HashRows(&b.scratch, &cell).Rows[0]
				mutex.Lock()
				read[hash] = max(read[hash], translated)
				mutex.Unlock()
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

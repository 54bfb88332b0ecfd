package count

import (
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// speller finds the cells of a row for each hash of a lookup.
func (c *Local) speller(q Lookup, answer *[][]string) (*reader, error) {
	t, err := c.find(q.Side.Table, q.Side.Needs()...)
	if err != nil {
		return nil, err
	}
	var mutex sync.Mutex
	shown := side.Of(q.Side.Table, q.Side.Names()...).Columns
	spelled := make([][]string, len(q.Hashes))
	*answer = spelled
	r := &reader{table: t, columns: slices.Concat(q.Side.Needs(), shown)}
	r.newSink = func(b *batch) func() {
		return b.rowsOf(q.Side, func(tuples side.Hashes, items *column.Vector) {
			for row, tuple := range tuples.Rows {
				at := slices.Index(q.Hashes, tuple)
				if at < 0 {
					continue
				}
				cells := b.texts(shown, items, row)
				mutex.Lock()
				if spelled[at] == nil || slices.Compare(cells, spelled[at]) < 0 {
					spelled[at] = cells
				}
				mutex.Unlock()
			}
		})
	}
	// A value under a reading may be written in several ways. All rows are then seen, and the first spelling in the
	// alphabet is kept, so that the answer does not depend on which thread came first.
	if slices.Equal(shown, q.Side.Columns) {
		r.isSatisfied = func() bool {
			mutex.Lock()
			defer mutex.Unlock()
			return !slices.ContainsFunc(spelled, func(cells []string) bool { return cells == nil })
		}
	}
	return r, nil
}

// texts spells one row of some columns, or else one of a list's items.
func (b *batch) texts(columns []side.Column, items *column.Vector, row int) (cells []string) {
	if items != nil {
		return []string{items.Text(row)}
	}
	for _, c := range columns {
		cells = append(cells, b.vectors[b.place[c]].Text(row))
	}
	return cells
}

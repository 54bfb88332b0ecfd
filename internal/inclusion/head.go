package inclusion

import (
	"context"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A head is the hashes of a table's first rows, by slot. A small table is whole in it, and is not read again.
type head struct {
	hashes rowHashes
	rows   int64
}

// readHeads reads the first rows of the columns of the candidates: as many as fit a quarter of the memory.
func (c *Catalog) readHeads(ctx context.Context, candidates []*Wide) error {
	var columns []*Column
	listed := map[*Column]bool{}
	for _, w := range candidates {
		for _, p := range w.Parts {
			for _, col := range [2]*Column{p.From, p.To} {
				if !listed[col] {
					listed[col], columns = true, append(columns, col)
				}
			}
		}
	}
	const mostRows, fewestRows, rowsOfLargeTable = 1 << 16, 1 << 8, 1 << 11
	rowsOf := func(t *Table, most int64) int64 {
		if t.Rows <= most {
			return t.Rows
		}
		return min(most, rowsOfLargeTable)
	}
	most := int64(mostRows)
	for ; most > fewestRows; most /= 2 {
		var bytes int64
		for _, col := range columns {
			bytes += 8 * rowsOf(col.Table, most)
		}
		if bytes <= c.Options.Memory/4 {
			break
		}
	}
	return eachTableOf(ctx, c, "Sampling", columns, tableOfColumn, func(ctx context.Context, t *Table, columns []*Column) error {
		var mutex sync.Mutex
		var hasher column.Hasher
		t.head = &head{hashes: make(rowHashes, t.Slots())}
		return t.Head(ctx, int(rowsOf(t, most)), slotsOf(columns), func() sink {
			return func(vectors []column.Vector) error {
				mutex.Lock()
				defer mutex.Unlock()
				t.head.rows += int64(vectors[0].Len)
				for i, col := range columns {
					t.head.hashes.add(col.Slot, &hasher, &vectors[i])
				}
				return nil
			}
		})
	})
}

func (c *Catalog) dropHeads() {
	for _, t := range c.Tables {
		t.head = nil
	}
}

// scanSides is Table.scanSides for these rows alone.
func (h *head) scanSides(sides []*side, limit uint64, take func(side int, hashes []uint64)) {
	var tuples []uint64
	for i, s := range sides {
		tuples = h.hashes.tuples(tuples, s.slots, limit)
		take(i, tuples)
	}
}

package catalog

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"
)

// A pool keeps the rows that a sample by one column would have, of those that it has been shown. In the order of that
// column's hash and then of their content, they are the first rows, with at most mostInGroup for one value.
type pool struct {
	by, size int
	// limit is the greatest group that may still be sampled. It only falls.
	limit atomic.Uint64
	// values is about how many the column has had, once the pool has been full.
	values float64

	cells           [][]uint64 // by column
	groups, content []uint64   // by row
	// full has, for each group with mostInGroup rows, the greatest content among them.
	full map[uint64]uint64
}

func newPool(by, width, size int) *pool {
	p := &pool{by: by, size: size, cells: make([][]uint64, width)}
	p.limit.Store(math.MaxUint64)
	return p
}

// groupOf puts NULL last, since the rows without a value do not belong together.
func groupOf(hash uint64) uint64 { return hash - 1 }

// add takes some rows, column by column.
func (p *pool) add(columns [][]uint64) {
	content := contentOf(columns)
	hashes := content
	if p.by != ByWholeRows {
		hashes = columns[p.by]
	}
	limit := p.limit.Load()
	var taken []int
	for row, hash := range hashes {
		group := groupOf(hash)
		if group > limit {
			continue
		}
		if greatest, isFull := p.full[group]; !isFull || content[row] < greatest {
			taken = append(taken, row)
			p.groups = append(p.groups, group)
			p.content = append(p.content, content[row])
		}
	}
	for c, values := range columns {
		p.cells[c] = appendRows(p.cells[c], values, taken)
	}
	if len(p.groups) > p.size+p.size/2 {
		p.prune()
	}
}

func appendRows(to, values []uint64, rows []int) []uint64 {
	to = slices.Grow(to, len(rows))
	for _, row := range rows {
		to = append(to, values[row])
	}
	return to
}

// prune drops the rows that are no longer among the first.
func (p *pool) prune() {
	order := sortRows(p.groups, func(a, b int) int {
		return cmp.Or(cmp.Compare(p.groups[a], p.groups[b]), cmp.Compare(p.content[a], p.content[b]))
	})
	p.full = map[uint64]uint64{}
	isKept := make([]bool, len(order))
	kept := 0
	groups := 1
	inGroup := 0
	for i, row := range order {
		inGroup++
		if i > 0 && p.groups[row] != p.groups[order[i-1]] {
			groups++
			inGroup = 1
		}
		if inGroup > mostInGroup {
			continue
		}
		if inGroup == mostInGroup {
			p.full[p.groups[row]] = p.content[row]
		}
		isKept[row] = true
		kept++
		if kept == p.size {
			p.limit.Store(p.groups[row])
			p.values = float64(groups) * (1 << 64) / (float64(p.groups[row]) + 1)
			break
		}
	}
	rows := order[:0]
	for row := range isKept {
		if isKept[row] {
			rows = append(rows, row)
		}
	}
	// The rows ascend, so each list can be packed in place.
	p.groups = appendRows(p.groups[:0], p.groups, rows)
	p.content = appendRows(p.content[:0], p.content, rows)
	for c, values := range p.cells {
		p.cells[c] = appendRows(values[:0], values, rows)
	}
}

// columns returns the sample.
func (p *pool) columns() [][]uint64 {
	p.prune()
	return p.cells
}

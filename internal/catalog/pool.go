package catalog

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
)

// A pool keeps the rows that a sample by one column would have, of those that it has been shown. In the order of that
// column's hash and then of their content, they are the first rows, with at most mostInGroup for one value.
type pool struct {
	by, size int
	// limit is the greatest group that may still be sampled. It only falls.
	limit atomic.Uint64
	// values is about how many the column has had, or somewhat fewer, once the pool has been full.
	values float64

	cells           [][]uint64 // by column
	groups, content []uint64   // by row
	// full has, for each group with mostInGroup rows, the greatest content among them.
	full  map[uint64]uint64
	taken []int // scratch memory
}

func newPool(by, width, size int) *pool {
	p := &pool{by: by, size: size, cells: make([][]uint64, width)}
	p.limit.Store(math.MaxUint64)
	return p
}

// groupOf puts NULL last, since the rows without a value do not belong together.
func groupOf(hash uint64) uint64 { return hash - 1 }

// add takes some rows, column by column. It takes them a few at a time, so that the limit falls before most are copied.
func (p *pool) add(columns [][]uint64) {
	some := make([][]uint64, len(columns))
	for from, step := 0, max(1, p.size/4); from < len(columns[0]); from += step {
		for c, values := range columns {
			some[c] = values[from:min(from+step, len(values))]
		}
		p.take(some)
	}
}

func (p *pool) take(columns [][]uint64) {
	content := contentOf(columns)
	hashes := content
	if p.by != ByWholeRows {
		hashes = columns[p.by]
	}
	limit := p.limit.Load()
	taken := p.taken[:0]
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
	p.taken = taken
	for c, values := range columns {
		if p.cells[c] == nil {
			p.cells[c] = make([]uint64, 0, 2*p.size)
		}
		p.cells[c] = appendRows(p.cells[c], values, taken)
	}
	if len(p.groups) > 2*p.size-p.size/4 {
		p.prune()
	}
}

func appendRows(to, values []uint64, rows []int) []uint64 {
	to = slices.Grow(to, len(rows))[:len(to)+len(rows)]
	added := to[len(to)-len(rows):]
	for i, row := range rows {
		added[i] = values[row]
	}
	return to
}

// prune drops the rows that are no longer among the first.
func (p *pool) prune() {
	order, ends := p.inBuckets()
	p.full = map[uint64]uint64{}
	isKept := make([]bool, len(order))
	kept, filled, start := 0, 0, int32(0)
	for _, end := range ends {
		bucket := order[start:end]
		start = end
		filled += min(1, len(bucket))
		// Only a bucket that may have a full group, or the last row to be kept, needs sorting.
		if len(bucket) >= mostInGroup || kept+len(bucket) >= p.size {
			bucket = p.firstOf(bucket, p.size-kept)
		}
		for _, row := range bucket {
			isKept[row] = true
		}
		if kept += len(bucket); kept == p.size {
			last := p.groups[bucket[len(bucket)-1]]
			p.limit.Store(last)
			p.values = float64(filled) * (1 << 64) / (float64(last) + 1)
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

// inBuckets orders the rows by the leading bits of their groups, and gives the end of each bucket.
func (p *pool) inBuckets() (order []int, ends []int32) {
	bucketBits := bits.Len(uint(p.size))
	shift := max(0, bits.Len64(p.limit.Load())-bucketBits)
	ends = make([]int32, 1<<bucketBits+1)
	for _, group := range p.groups {
		ends[group>>shift+1]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	order = make([]int, len(p.groups))
	for row, group := range p.groups {
		order[ends[group>>shift]] = row
		ends[group>>shift]++
	}
	return order, ends
}

// firstOf sorts some rows, and keeps at most so many of them and mostInGroup of each group. It notes the full groups.
func (p *pool) firstOf(rows []int, most int) []int {
	slices.SortFunc(rows, func(a, b int) int {
		if p.groups[a] != p.groups[b] {
			return cmp.Compare(p.groups[a], p.groups[b])
		}
		return cmp.Compare(p.content[a], p.content[b])
	})
	first := rows[:0]
	inGroup := 0
	for _, row := range rows {
		if len(first) == most {
			break
		}
		if len(first) > 0 && p.groups[row] != p.groups[first[len(first)-1]] {
			inGroup = 0
		}
		if inGroup++; inGroup <= mostInGroup {
			first = append(first, row)
		}
		if inGroup == mostInGroup {
			p.full[p.groups[row]] = p.content[row]
		}
	}
	return first
}

// columns returns the sample.
func (p *pool) columns() [][]uint64 {
	p.prune()
	return p.cells
}

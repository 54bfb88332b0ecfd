package tuples

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Draw fills the sample of the given columns, which must ascend and be no lists, with the rows that head reads. It
// orders them by their content, so that nothing later depends on how the scan's threads met them. The looks are by
// column.
func (t *Table) Draw(ctx context.Context, head Scan, columns []int) ([]Look, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	var mu sync.Mutex
	var hasher column.Hasher
	drawn, lookers := make([][]uint64, len(columns)), make([]looker, len(columns))
	sink := func(vectors []column.Vector) error {
		mu.Lock()
		defer mu.Unlock()
		for i := range vectors {
			hashes := hashRows(&hasher, &vectors[i])
			drawn[i] = append(drawn[i], hashes...)
			lookers[i].add(&vectors[i], hashes)
		}
		return nil
	}
	if err := head(ctx, columns, func() func([]column.Vector) error { return sink }); err != nil {
		return nil, err
	}
	order := orderByContent(drawn)
	t.Sample, t.isCopy = make([][]uint64, slices.Max(columns)+1), make([]bool, len(order))
	for row := 1; row < len(order); row++ {
		t.isCopy[row] = order[row].hash == order[row-1].hash
	}
	looks := make([]Look, len(t.Sample))
	for i, c := range columns {
		t.Sample[c] = make([]uint64, len(order))
		for to, from := range order {
			t.Sample[c][to] = drawn[i][from.row]
		}
		looks[c] = lookers[i].look(drawn[i])
	}
	return looks, nil
}

type hashedRow struct {
	hash uint64
	row  int
}

// orderByContent is also a shuffle: the first rows of the result are a fair sample of all.
func orderByContent(columns [][]uint64) []hashedRow {
	order := make([]hashedRow, len(columns[0]))
	for row := range order {
		order[row] = hashedRow{1, row}
	}
	for _, values := range columns {
		for row, value := range values {
			order[row].hash = mix(order[row].hash, value|1)
		}
	}
	for row := range order {
		order[row].hash *= 0x9E3779B97F4A7C15
	}
	slices.SortFunc(order, func(a, b hashedRow) int { return cmp.Compare(a.hash, b.hash) })
	return order
}

// Sampled is the number of rows in a column's sample.
func (t *Table) Sampled(c int) int {
	if c >= len(t.Sample) {
		return 0
	}
	return len(t.Sample[c])
}

// Repeats is how often the sampled rows repeat a tuple. Rows with a NULL in it are left out.
type Repeats struct {
	// Copies counts the rows that equal another in every column, and Clashes those that repeat only the tuple.
	Copies, Clashes int
}

// seenTables holds open-addressed tables of tuples, in which Null marks a free slot. A search for keys asks for hundreds
// in a row, and one that is large enough from the start is several times faster than one that grows.
var seenTables = sync.Pool{New: func() any { return new([]uint64) }}

// Repeats counts until the clashes are more than the limit, which for most columns takes only a few rows.
func (t *Table) Repeats(columns []int, limit int) (r Repeats) {
	const step = 64
	side, sampled := Side{Table: t, Columns: columns}, t.Sampled(columns[0])
	pooled, width := seenTables.Get().(*[]uint64), bits.Len(uint(2*sampled))
	defer seenTables.Put(pooled)
	*pooled = slices.Grow((*pooled)[:0], 1<<width)[:1<<width]
	seen, mask := *pooled, uint64(1)<<width-1
	clear(seen)
	var buffer []uint64
	for from := 0; from < sampled && r.Clashes <= limit; from += step {
		for i, tuple := range side.combine(&buffer, t.Sample, from, min(from+step, sampled)) {
			if tuple == Null {
				continue
			}
			if t.isCopy[from+i] {
				r.Copies++
				continue
			}
			slot := tuple & mask
			for seen[slot] != Null && seen[slot] != tuple {
				slot = (slot + 1) & mask
			}
			if seen[slot] == tuple {
				r.Clashes++
			}
			seen[slot] = tuple
		}
	}
	return r
}

// Copies counts the sampled rows that equal an earlier one in every column.
func (t *Table) Copies() (n int) {
	for _, isCopy := range t.isCopy {
		if isCopy {
			n++
		}
	}
	return n
}

// Chains follows a column that refers to a key of its own table, through the sample. It reports whether some row
// refers to itself, and whether some longer chain comes back to where it began.
func (t *Table) Chains(from, key int) (loops, circles bool) {
	if t.Sampled(from) == 0 || t.Sampled(key) == 0 {
		return false, false
	}
	rowOf := make(map[uint64]int, t.Sampled(key))
	for row, value := range t.Sample[key] {
		rowOf[value] = row
	}
	delete(rowOf, Null)
	walk := make([]int, t.Sampled(key)) // 1 + the row whose walk first came here
	for start := range walk {
		for row, found := start, true; found && walk[row] == 0; {
			walk[row] = start + 1
			before := row
			row, found = rowOf[t.Sample[from][row]]
			if found && walk[row] == start+1 {
				loops, circles = loops || row == before, circles || row != before
			}
		}
	}
	return loops, circles
}

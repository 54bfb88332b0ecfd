package tuples

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// Draw fills the sample of the given columns, which must ascend and be no lists, with the rows that head reads, which
// are at most so many. It orders them by their content, so that nothing later depends on how the scan's threads met
// them. The looks are by column.
func (t *Table) Draw(ctx context.Context, head Scan, rows int, columns []int) ([]Look, error) {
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
			if len(drawn[i]) == 0 {
				drawn[i] = make([]uint64, 0, min(t.Rows, int64(rows)))
			}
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
	hashes := slices.Repeat([]uint64{1}, len(columns[0]))
	for _, values := range columns {
		for row, value := range values {
			hashes[row] = mix(hashes[row], value|1)
		}
	}
	// Sorting words is several times quicker, so each row's number rides in the lowest bits of its hash.
	packed, rowBits := make([]uint64, len(hashes)), uint64(1)<<bits.Len(uint(len(hashes)))-1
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

// Repeats counts until the clashes are more than the limit, which for most columns takes only a few rows.
func (t *Table) Repeats(columns []int, limit int) (r Repeats) {
	const step = 64
	side, sampled := Side{Table: t, Columns: columns}, t.Sampled(columns[0])
	seen := newCensus(sampled)
	defer censuses.Put(seen)
	var buffer []uint64
	for from := 0; from < sampled && r.Clashes <= limit; from += step {
		for i, tuple := range side.combine(&buffer, t.Sample, from, min(from+step, sampled)) {
			switch {
			case tuple == Null:
			case t.isCopy[from+i]:
				r.Copies++
			case seen.add(tuple) > 0:
				r.Clashes++
			}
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

package tuples

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A Look is what the sampled values of a column look like.
type Look struct {
	// Length and Spaces are means over the values that are text or bytes.
	Length, Spaces float64
}

// Draw fills the sample of the given columns, which must ascend, with the rows that head reads. It orders them by
// their content, so that nothing later depends on how the scan's threads met them.
func (t *Table) Draw(ctx context.Context, head Scan, columns []int) ([]Look, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	var mu sync.Mutex
	var hasher column.Hasher
	drawn, looks, texts := make([][]uint64, len(columns)), make([]Look, len(columns)), make([]float64, len(columns))
	sink := func(vectors []column.Vector) error {
		mu.Lock()
		defer mu.Unlock()
		for i := range vectors {
			v := &vectors[i]
			drawn[i] = append(drawn[i], hashRows(&hasher, v)...)
			for row := 0; row < v.Len && (v.Type.Kind == column.Text || v.Type.Kind == column.Blob); row++ {
				if v.Valid(row) {
					value := v.Raw(row)
					looks[i].Length += float64(len(value))
					looks[i].Spaces += float64(bytes.Count(value, []byte{' '}))
					texts[i]++
				}
			}
		}
		return nil
	}
	if err := head(ctx, columns, func() func([]column.Vector) error { return sink }); err != nil {
		return nil, err
	}
	order := orderByContent(drawn)
	t.Sample = make([][]uint64, columns[len(columns)-1]+1)
	for i, c := range columns {
		t.Sample[c] = make([]uint64, len(order))
		for to, from := range order {
			t.Sample[c][to] = drawn[i][from.row]
		}
		looks[i].Length /= max(1, texts[i])
		looks[i].Spaces /= max(1, texts[i])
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
		for _, values := range columns {
			order[row].hash = mix(order[row].hash, values[row]|1)
		}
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

// Collision is the chance that two sampled rows agree in a column.
func (t *Table) Collision(c int) float64 {
	values := hashset.Sort(slices.Clone(t.Sample[c]))
	pairs, run := 0.0, 0.0
	for i := 1; i < len(values); i++ {
		run++
		if values[i] != values[i-1] {
			run = 0
		}
		pairs += run
	}
	n := float64(len(values))
	return 2 * pairs / max(1, n*(n-1))
}

// Repeats reports whether a tuple occurs twice in the sample, which proves that the columns are no key.
// If none does, settled says whether the sample was the whole table.
func (t *Table) Repeats(columns []int) (repeats, settled bool) {
	var seen hashset.Set
	var batch []uint64
	for row, rows, added := 0, t.Sampled(columns[0]), 0; row < rows; row++ {
		if tuple := t.at(columns, row); tuple != null {
			batch = append(batch, tuple)
		}
		if len(batch) == 64 || row == rows-1 {
			seen.AddBelow(batch, ^uint64(0))
			added, batch = added+len(batch), batch[:0]
			if seen.Len() < added {
				return true, true
			}
		}
	}
	return false, t.holds(columns)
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
	delete(rowOf, null)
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

// Package sampled tries guesses about keys on a table's sampled rows, in memory. A sample proposes, and only a count
// proves.
package sampled

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/side"
)

// A Table is the sample of a table's plain columns. Equal rows stand together in it.
type Table struct {
	// Columns has no rows for a column that was not sampled.
	Columns []side.Hashes

	isCopy []bool // for each row, whether it equals the one before in every column
}

// Of finds the copies among the rows.
func Of(columns []side.Hashes) *Table {
	t := &Table{Columns: columns}
	for _, c := range columns {
		if len(c.Rows) == 0 {
			continue
		}
		if t.isCopy == nil {
			t.isCopy = slices.Repeat([]bool{true}, len(c.Rows))
			t.isCopy[0] = false
		}
		for row := 1; row < len(c.Rows); row++ {
			t.isCopy[row] = t.isCopy[row] && c.Rows[row] == c.Rows[row-1]
		}
	}
	return t
}

// Sampled is the number of rows in a column's sample.
func (t *Table) Sampled(c int) int { return len(t.Columns[c].Rows) }

// Tuples binds some columns to the sample.
func (t *Table) Tuples(columns ...int) side.Tuples {
	tuples := side.Tuples{Columns: make([]*side.Hashes, len(columns))}
	for i, c := range columns {
		tuples.Columns[i] = &t.Columns[c]
	}
	return tuples
}

// Repeats is how often the sampled rows repeat a tuple. Rows with a NULL in it are left out.
type Repeats struct {
	// Copies counts the rows that equal another in every column, and Clashes those that repeat only the tuple.
	Copies, Clashes int
}

// Repeats counts until the clashes are more than the limit, which for most columns takes only a few rows.
func (t *Table) Repeats(columns []int, limit int) (r Repeats) {
	const step = 64
	tuples := t.Tuples(columns...)
	sampled := tuples.Len()
	seen := newCensus(sampled)
	defer censuses.Put(seen)
	buffer := make([]uint64, step)
	for from := 0; from < sampled && r.Clashes <= limit; from += step {
		for i, tuple := range tuples.Between(buffer, from, min(from+step, sampled)).Rows {
			switch {
			case tuple == side.Null:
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
func Chains(from, key []uint64) (loops, circles bool) {
	if len(from) == 0 || len(key) == 0 {
		return false, false
	}
	keys := newCensus(len(key))
	defer censuses.Put(keys)
	for row, value := range key {
		if value != side.Null {
			keys.add(value)
			keys.find(value).row = int32(row)
		}
	}
	walk := make([]int32, len(key)) // 1 + the row whose walk first came here
	for start := range int32(len(walk)) {
		for row := start; walk[row] == 0; {
			walk[row] = start + 1
			parent := keys.find(from[row])
			if parent == nil {
				break
			}
			if walk[parent.row] == start+1 {
				loops = loops || parent.row == row
				circles = circles || parent.row != row
			}
			row = parent.row
		}
	}
	return loops, circles
}

// Collision is the chance that two rows with a value have the same one.
func Collision(rows []uint64) float64 {
	seen := newCensus(len(rows))
	defer censuses.Put(seen)
	var values, pairs int64
	for _, hash := range rows {
		if hash != side.Null {
			values++
			pairs += int64(seen.add(hash))
		}
	}
	return float64(2*pairs) / float64(max(1, values*(values-1)))
}

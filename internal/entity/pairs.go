package entity

import (
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// likelyPairs lists the tables that are worth comparing row by row, without looking at every pair. Each column is filed
// under its few smallest hashes, which a copy of it has too. Two tables are compared if they meet under two of their
// columns, under one that is unique in both, or under their name.
func (m *Map) likelyPairs() (pairs [][2]int) {
	filed := map[uint64][]filing{}
	for t, table := range m.known {
		if table.Rows == 0 || m.isInWhole(t) {
			continue
		}
		for _, c := range table.Columns {
			for _, signature := range signatures(c) {
				filed[signature] = append(filed[signature], filing{t, c.Position, isNearlyUnique(c) || len(table.Columns) <= 2})
			}
		}
		for _, signature := range m.names[t].signatures() {
			filed[signature] = append(filed[signature], filing{t, -1, true})
		}
	}
	// met has the least column of the first table under which two have met, or enough.
	const enough = -2
	met := map[[2]int]int{}
	for _, list := range filed {
		eachNeighbour(list, func(a, b filing) {
			pair := [2]int{a.table, b.table}
			if column, hasMet := met[pair]; a.isEnough && b.isEnough || hasMet && column != a.column {
				met[pair] = enough
			} else {
				met[pair] = a.column
			}
		})
	}
	for pair, column := range met {
		if column == enough {
			pairs = append(pairs, pair)
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return pairs
}

// A filing is a column under one of its signatures.
type filing struct {
	table, column int
	// isEnough says that meeting under this column alone is reason to compare.
	isEnough bool
}

// eachNeighbour visits the pairs of a list that are of different tables. In a long list it pairs each only with the
// few before it, so that the work grows with the number of copies and not with its square. Families are joined up
// through those in between.
func eachNeighbour(list []filing, visit func(earlier, later filing)) {
	const longList, neighbours = 24, 3
	for i, later := range list {
		first := 0
		if len(list) > longList {
			first = max(0, i-neighbours)
		}
		for _, earlier := range list[first:i] {
			if earlier.table != later.table {
				visit(earlier, later)
			}
		}
	}
}

// signatures gives no hash of a value that any table could have, such as that of a flag or a row number.
func signatures(c *known.Column) (all []uint64) {
	const smallest, fewValues = 3, 8
	if c.IsList() || c.Distinct < 2 {
		return nil
	}
	if !isCounter(c) && (c.Distinct >= fewValues || 2*c.Distinct >= c.Values()) {
		hashes := inplace.Hashes(c.Sketch)
		all = slices.Clone(hashes[:min(len(hashes), smallest)])
	}
	if c.Distinct < c.Values() && c.Values() >= fewValues || isCounter(c) && isNearlyUnique(c) {
		// How often each value comes tells apart even the columns of small numbers. Two counters of one length are
		// compared too, since cleaning may have changed all else.
		var sum uint64
		for _, hash := range c.Sample.Rows {
			sum += hash
		}
		all = append(all, sum)
	}
	return all
}

// isCounter reports whether the values are most of the whole numbers from about 1 on.
func isCounter(c *known.Column) bool {
	least, greatest := c.Range()
	return c.Family() == column.Float && c.HoldsOnlyIntegers() && least >= -1 && float64(c.Distinct) >= greatest/2
}

// isNearlyUnique allows for an estimated count, and for the duplicates that raw data has.
func isNearlyUnique(c *known.Column) bool {
	return c.Sampled() > 0 && c.Distinct > 0 && 5*c.Distinct >= 4*c.Table.Rows
}

// signatures are the name, and the name without its first or its last word, which may mark a layer.
func (n name) signatures() (all []uint64) {
	spellings := [][]string{n.core}
	if len(n.core) > 1 {
		spellings = append(spellings, n.core[1:], n.core[:len(n.core)-1])
	}
	for _, words := range spellings {
		if spelling := strings.Join(words, ""); len(spelling) > 2 {
			all = append(all, canon.Word(1, canon.Text([]byte(spelling))))
		}
	}
	return all
}

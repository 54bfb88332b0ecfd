// Package rank finds the best records for a query, exactly, in a collection that it holds in memory. It can weigh rare
// elements more, and keep to the records of one group. Matching and the ranked search of an index both use it.
package rank

import (
	"slices"
	"sync"
)

// A Collection is records, numbered from 0, by their elements. It is safe for concurrent use.
//
// Inside, a record is known by its place. The records of a group have neighbouring places, the lightest first.
type Collection struct {
	records []record  // by place
	lifts   []float32 // by place: the mass to the power of -recordPower
	groups  map[uint64]placeRange

	dictionary *dictionary
	weights    []uint32 // by term
	listStarts []int    // by term, in lists
	lists      []uint32 // ascending places

	searchers sync.Pool
}

type record struct {
	terms  []uint32
	mass   uint64 // the sum of their weights
	number uint32
}

// NoGroup is the group that stands for NULL, within which nothing matches.
const NoGroup = 0x6e6f2067726f7570

type placeRange struct{ from, to uint32 }

func (r placeRange) len() int { return int(r.to - r.from) }

// share returns the i'th of n equal parts.
func (r placeRange) share(i, n int) placeRange {
	return placeRange{r.from + uint32(r.len()*i/n), r.from + uint32(r.len()*(i+1)/n)}
}

// list returns those of some places that have a term.
func (c *Collection) list(term uint32, among placeRange) []uint32 {
	list := c.lists[c.listStarts[term]:c.listStarts[term+1]]
	if among.len() == len(c.records) {
		return list
	}
	from, _ := slices.BinarySearch(list, among.from)
	length, _ := slices.BinarySearch(list[from:], among.to)
	return list[from:][:length]
}

package inclusion

import (
	"cmp"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A candidateIndex finds the columns that may contain a given one without
// looking at the others. It is an inverted index of the sketches, restricted to
// the few hashes of each query that decide the matter.
type candidateIndex struct {
	threshold float64
	// containers are known by their places in this list, here called ids.
	containers []*Column
	// trials is how many sampled values a true container may lack in a row with a chance under catalog.MissChance.
	trials int
	// postings numbers each deciding hash n. The small columns that have it are
	// ids[starts[2n]:starts[2n+1]], and the sampled ones follow up to starts[2n+2].
	postings map[uint64]int32
	starts   []int
	ids      []int32
	sampled  []int32 // the containers whose sketch is a sample, by rising limit
	small    []int32
}

// A candidateList is one thread's scratch memory for a candidateIndex.
type candidateList struct {
	ids         []int32
	lastQueryOf []int32 // for each container, to list it once for a query
	queries     int32
}

func newCandidateIndex(queries, containers []*Column, threshold float64) *candidateIndex {
	x := &candidateIndex{threshold: threshold, containers: containers, postings: map[uint64]int32{}}
	x.trials = int(max(1, min(math.Ceil(math.Log(catalog.MissChance)/math.Log1p(-threshold)), sketchcore.MaxK+1)))
	for _, q := range queries {
		for _, h := range x.deciding(q) {
			if _, ok := x.postings[h]; !ok {
				x.postings[h] = int32(len(x.postings))
			}
		}
	}
	var lists, ids []int32
	x.starts = make([]int, 2*len(x.postings)+2)
	for id, c := range containers {
		part := int32(0)
		if c.IsSmall() {
			x.small = append(x.small, int32(id))
		} else {
			x.sampled = append(x.sampled, int32(id))
			part = 1
		}
		for _, h := range inplace.Hashes(c.Sketch) {
			if n, ok := x.postings[h]; ok {
				lists = append(lists, 2*n+part)
				ids = append(ids, int32(id))
				x.starts[2*n+part+2]++
			}
		}
	}
	for i := 1; i < len(x.starts); i++ {
		x.starts[i] += x.starts[i-1]
	}
	x.ids = make([]int32, len(ids))
	for i, list := range lists {
		x.ids[x.starts[list+1]] = ids[i]
		x.starts[list+1]++
	}
	slices.SortFunc(x.sampled, func(a, b int32) int { return cmp.Compare(containers[a].Sketch.Limit(), containers[b].Sketch.Limit()) })
	return x
}

// fatalMisses is the fewest of a small column's values that a container must lack to fall under the threshold.
func (x *candidateIndex) fatalMisses(q *Column) int {
	return int(q.Distinct-catalog.Needed(q.Distinct, x.threshold)) + 1
}

// deciding returns the query's smallest hashes, so many that a container has at least one. For a small column it
// returns a few more, so that those which the fewest other columns have can be chosen.
func (x *candidateIndex) deciding(q *Column) []uint64 {
	const spare = 15
	hashes := inplace.Hashes(q.Sketch)
	n := x.trials
	if q.IsSmall() {
		n = x.fatalMisses(q) + spare
	}
	return hashes[:min(n, len(hashes))]
}

// rarest returns short lists of small columns. Every small container of q is in at least one of them.
func (x *candidateIndex) rarest(q *Column) [][]int32 {
	lists := make([][]int32, len(x.deciding(q)))
	for i, h := range x.deciding(q) {
		lists[i] = x.list(h, 0)
	}
	if !q.IsSmall() {
		return lists
	}
	slices.SortFunc(lists, func(a, b []int32) int { return len(a) - len(b) })
	return lists[:x.fatalMisses(q)]
}

func (x *candidateIndex) list(h uint64, part int32) []int32 {
	n := 2*x.postings[h] + part
	return x.ids[x.starts[n]:x.starts[n+1]]
}

// candidates returns, ascending, the ids of the columns that the index cannot
// rule out as containers of q. With onlySampled it leaves out the small ones.
func (x *candidateIndex) candidates(q *Column, onlySampled bool, l *candidateList) []int32 {
	l.ids = l.ids[:0]
	l.queries++
	add := func(list ...int32) {
		for _, id := range list {
			if l.lastQueryOf[id] != l.queries {
				l.lastQueryOf[id] = l.queries
				l.ids = append(l.ids, id)
			}
		}
	}
	// A container has one of the leading hashes, unless its own sample ends before them.
	leading := x.deciding(q)
	limit := uint64(math.MaxUint64)
	if q.IsSmall() {
		leading = leading[:min(x.trials, x.fatalMisses(q))]
	}
	decisive := q.IsSmall() || len(leading) == x.trials
	if decisive {
		limit = leading[len(leading)-1]
	}
	switch {
	case onlySampled:
	case decisive:
		for _, list := range x.rarest(q) {
			add(list...)
		}
	default: // the threshold is too low for the sample to rule any out
		add(x.small...)
	}
	for _, h := range leading {
		add(x.list(h, 1)...)
	}
	for _, id := range x.sampled {
		if x.containers[id].Sketch.Limit() >= limit {
			break
		}
		add(id)
	}
	slices.Sort(l.ids)
	return l.ids
}

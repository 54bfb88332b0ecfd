// Package exact holds the exact containment searches that the index is measured
// against. A record or a query is a set of distinct, well mixed 64-bit hashes,
// and records are numbered by their place in the input. Each index keeps flat
// arrays in memory, reuses its working space, and serves one goroutine.
package exact

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// An Index finds the records that hold at least a share of the query, above 0.
// The result lasts until the next search.
type Index interface {
	Search(query []uint64, threshold float64) []Match
}

// A Match is a record and its overlap with the query, packed so that ascending
// order is best first and then by record, as gbkmv answers.
type Match uint64

func newMatch(record int32, overlap int) Match { return Match(^uint32(overlap))<<32 | Match(record) }

// Record is the record's number.
func (m Match) Record() int32 { return int32(m) }

// Overlap is the number of the query's elements that the record has.
func (m Match) Overlap() int { return int(^uint32(m >> 32)) }

// needed is the least overlap that makes a match. The margin absorbs the
// rounding in products such as 0.07 × 100.
func needed(size int, threshold float64) int {
	return max(1, int(math.Ceil(threshold*float64(size)*(1-1e-12))))
}

// A dictionary numbers the elements from the rarest up. The numbers are tokens.
type dictionary struct {
	hashes    []uint64
	slots     []int32 // a token plus one, by open addressing
	frequency []int32 // the number of records with each token
}

func newDictionary(records [][]uint64) dictionary {
	counts := map[uint64]int32{}
	for _, record := range records {
		for _, hash := range record {
			counts[hash]++
		}
	}
	type element struct {
		hash  uint64
		count int32
	}
	elements := make([]element, 0, len(counts))
	for hash, count := range counts {
		elements = append(elements, element{hash, count})
	}
	slices.SortFunc(elements, func(a, b element) int { return cmp.Or(cmp.Compare(a.count, b.count), cmp.Compare(a.hash, b.hash)) })
	n := len(elements)
	d := dictionary{make([]uint64, n), make([]int32, 1<<bits.Len(uint(n+n/2))), make([]int32, n)}
	for token, e := range elements {
		*d.slot(e.hash), d.hashes[token], d.frequency[token] = int32(token+1), e.hash, e.count
	}
	return d
}

func (d *dictionary) slot(hash uint64) *int32 {
	for at := hash; ; at++ {
		if slot := &d.slots[at&uint64(len(d.slots)-1)]; *slot == 0 || d.hashes[*slot-1] == hash {
			return slot
		}
	}
}

// appendTokens leaves out the elements that no record has.
func (d *dictionary) appendTokens(tokens []int32, set []uint64) []int32 {
	for _, hash := range set {
		if slot := *d.slot(hash); slot != 0 {
			tokens = append(tokens, slot-1)
		}
	}
	return tokens
}

// tokenize returns each record's tokens, ascending.
func (d *dictionary) tokenize(records [][]uint64) lists[int32] {
	sizes := make([]int32, len(records))
	for id, record := range records {
		sizes[id] = int32(len(record))
	}
	tokens := newLists[int32](sizes)
	for id, record := range records {
		for _, hash := range record {
			tokens.add(int32(id), *d.slot(hash)-1)
		}
		slices.Sort(tokens.at(int32(id)))
	}
	return tokens
}

// lists lie end to end in one array. One can be read once it and those before it are full.
type lists[T any] struct {
	bounds []int32
	items  []T
}

func newLists[T any](lengths []int32) lists[T] {
	bounds, total := make([]int32, len(lengths)+1), int32(0)
	for i, n := range lengths {
		bounds[i+1] = total // where the list's next item goes, and so in the end its end
		total += n
	}
	return lists[T]{bounds, make([]T, total)}
}

func (l *lists[T]) add(list int32, item T) {
	l.items[l.bounds[list+1]] = item
	l.bounds[list+1]++
}

func (l *lists[T]) at(list int32) []T { return l.items[l.bounds[list]:l.bounds[list+1]] }

// A verifier counts a candidate's overlap with the query.
type verifier struct {
	query  []int32 // ascending
	marked []uint8 // 1 for the query's tokens
}

func (v *verifier) begin(d *dictionary, query []uint64) {
	if v.marked == nil {
		v.marked = make([]uint8, len(d.hashes))
	}
	for _, token := range v.query {
		v.marked[token] = 0
	}
	v.query = d.appendTokens(v.query[:0], query)
	slices.Sort(v.query)
	for _, token := range v.query {
		v.marked[token] = 1
	}
}

// shared counts the tokens in both an end of a record and the end of the query
// that can meet it. It may give any number below need once that is out of reach.
// Looking tokens up in marked has none of a merge's unpredictable branches.
func (v *verifier) shared(record, query []int32, need int) (n int) {
	if len(record) > 32*len(query) {
		for i, token := range query {
			at, found := slices.BinarySearch(record, token)
			record = record[at:]
			if found {
				n++
			} else if n+len(query)-i <= need {
				break
			}
		}
		return n
	}
	for len(record) > 0 && n+len(record) >= need {
		step := min(len(record), 16)
		for _, token := range record[:step] {
			n += int(v.marked[token])
		}
		record = record[step:]
	}
	return n
}

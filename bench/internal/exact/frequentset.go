package exact

import (
	"slices"
	"sort"
)

// The frequency parameter is the lowest at which the lists of pairs hold no more
// than so many entries for each element of the data, and so many tokens are frequent.
const (
	pairsPerElement = 4
	maxFrequent     = 2048
)

type frequentSet struct {
	dictionary
	records  lists[int32]
	singles  lists[int32]
	pairs    lists[int32]
	frequent int32 // the first frequent token

	verifier
	visited []uint32 // the search that last met each record
	search  uint32
	matches []Match
}

// NewFrequentSet builds the paper's FrequentSet baseline, after Agrawal, Arasu
// and Kaushik: inverted lists on sets of tokens where single ones are too
// frequent. A search takes lists that cover every way to match, and verifies
// their records. Here a token set has at most two tokens, since the number of
// larger ones grows exponentially with the records' length.
func NewFrequentSet(records [][]uint64) Index {
	f := &frequentSet{dictionary: newDictionary(records), visited: make([]uint32, len(records))}
	f.records, f.singles, f.frequency = f.tokenize(records), newLists[int32](f.frequency), nil
	frequentIn := func(id int32) []int32 {
		at, _ := slices.BinarySearch(f.records.at(id), f.frequent)
		return f.records.at(id)[at:]
	}
	tokens := len(f.hashes)
	lowest := max(0, tokens-maxFrequent)
	f.frequent = int32(lowest + sort.Search(tokens-lowest, func(i int) bool {
		pairs := 0
		f.frequent = int32(lowest + i)
		for id := range int32(len(records)) {
			n := len(frequentIn(id))
			pairs += n * (n - 1) / 2
		}
		return pairs <= pairsPerElement*len(f.records.items)
	}))
	eachPair := func(visit func(pair, id int32)) {
		for id := range int32(len(records)) {
			frequent := frequentIn(id)
			for i, high := range frequent {
				for _, low := range frequent[:i] {
					visit(f.pair(low, high), id)
				}
			}
		}
	}
	lengths := make([]int32, f.pair(f.frequent, int32(tokens)))
	eachPair(func(pair, _ int32) { lengths[pair]++ })
	f.pairs = newLists[int32](lengths)
	eachPair(f.pairs.add)
	for id := range int32(len(records)) {
		for _, token := range f.records.at(id) {
			f.singles.add(token, id)
		}
	}
	return f
}

// pair numbers two frequent tokens.
func (f *frequentSet) pair(low, high int32) int32 {
	low, high = low-f.frequent, high-f.frequent
	return high*(high-1)/2 + low
}

func (f *frequentSet) Search(query []uint64, threshold float64) []Match {
	f.begin(&f.dictionary, query)
	f.search++
	need, matches := needed(len(query), threshold), f.matches[:0]
	// A match lacks fewer than cover of the query's tokens, so of that many
	// disjoint token sets it has one whole. The most frequent get partners first.
	cover := max(0, len(f.query)-need+1)
	for i, token := range f.query[:cover] {
		list := f.singles.at(token)
		if partner := 2*cover - 1 - i; token >= f.frequent && partner < len(f.query) {
			list = f.pairs.at(f.pair(token, f.query[partner]))
		}
		for _, id := range list {
			if f.visited[id] != f.search {
				f.visited[id] = f.search
				if hits := f.shared(f.records.at(id), f.query, need); hits >= need {
					matches = append(matches, newMatch(id, hits))
				}
			}
		}
	}
	slices.Sort(matches)
	f.matches = matches
	return matches
}

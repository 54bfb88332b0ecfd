package exact

import (
	"cmp"
	"slices"
)

type ppjoin struct {
	dictionary
	records  lists[int32]
	postings lists[position] // by rest, descending

	verifier
	seen       []progress
	candidates []int32
	matches    []Match
}

// A position says that a record has a token, and so many tokens from that one to its end.
type position struct{ record, rest int32 }

// progress is a record's hits in the query's prefix, and its position at the last of them.
type progress struct{ hits, rest int32 }

// NewPPJoin builds the paper's PPjoin*: PPjoin's prefix, length and position
// filters, applied to search. The overlap needed depends on the query alone, so
// every token of a record is indexed, not just a prefix.
func NewPPJoin(records [][]uint64) Index {
	p := &ppjoin{dictionary: newDictionary(records), seen: make([]progress, len(records))}
	p.records, p.postings, p.frequency = p.tokenize(records), newLists[position](p.frequency), nil
	for id := range int32(len(records)) {
		tokens := p.records.at(id)
		for i, token := range tokens {
			p.postings.add(token, position{id, int32(len(tokens) - i)})
		}
	}
	for token := range int32(len(p.hashes)) {
		slices.SortStableFunc(p.postings.at(token), func(a, b position) int { return cmp.Compare(b.rest, a.rest) })
	}
	return p
}

func (p *ppjoin) Search(query []uint64, threshold float64) []Match {
	p.begin(&p.dictionary, query)
	need := needed(len(query), threshold)
	prefix := max(0, len(p.query)-need+1)
	candidates, matches := p.candidates[:0], p.matches[:0]
	for i, token := range p.query[:prefix] {
		for _, at := range p.postings.at(token) {
			// A record has at most i earlier hits, so the order of the list makes
			// the length and position filters a reason to stop.
			if int(at.rest)+i < need {
				break
			}
			seen := &p.seen[at.record]
			if seen.hits == 0 {
				if int(at.rest) < need {
					continue
				}
				candidates = append(candidates, at.record)
			}
			*seen = progress{seen.hits + 1, at.rest}
		}
	}
	for _, id := range candidates {
		hits, rest := int(p.seen[id].hits), int(p.seen[id].rest)-1
		p.seen[id].hits = 0
		if hits+rest < need {
			continue
		}
		record := p.records.at(id)
		hits += p.shared(record[len(record)-rest:], p.query[prefix:], need-hits)
		if hits >= need {
			matches = append(matches, newMatch(id, hits))
		}
	}
	slices.Sort(matches)
	p.candidates, p.matches = candidates, matches
	return matches
}

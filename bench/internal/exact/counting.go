package exact

import "slices"

type counting struct {
	dictionary
	postings lists[int32]

	tokens  []int32
	counts  []int32
	matches []Match
}

// NewCounting builds an inverted index that counts every record's overlap.
func NewCounting(records [][]uint64) Index {
	c := &counting{dictionary: newDictionary(records), counts: make([]int32, len(records))}
	c.postings, c.frequency = newLists[int32](c.frequency), nil
	for id, record := range records {
		c.tokens = c.appendTokens(c.tokens[:0], record)
		for _, token := range c.tokens {
			c.postings.add(token, int32(id))
		}
	}
	return c
}

func (c *counting) Search(query []uint64, threshold float64) []Match {
	c.tokens = c.appendTokens(c.tokens[:0], query)
	counts, need, matches, touched := c.counts, int32(needed(len(query), threshold)), c.matches[:0], 0
	for _, token := range c.tokens {
		list := c.postings.at(token)
		touched += len(list)
		for _, id := range list {
			counts[id]++
		}
	}
	if touched > len(counts)/2 {
		for id, count := range counts {
			if count >= need {
				matches = append(matches, newMatch(int32(id), int(count)))
			}
		}
		clear(counts)
	} else {
		for _, token := range c.tokens {
			for _, id := range c.postings.at(token) {
				if counts[id] >= need {
					matches = append(matches, newMatch(id, int(counts[id])))
				}
				counts[id] = 0
			}
		}
	}
	slices.Sort(matches)
	c.matches = matches
	return matches
}

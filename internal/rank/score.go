package rank

import (
	"fmt"
	"math"
	"strings"
)

// A Score is a measure of a match, from 0 to 1.
type Score uint8

const (
	// Containment is the share of the query's elements that the record has.
	Containment Score = iota
	// Weighted counts each element by its rarity, and twice if the query repeats it. Without repeats it is a geometric
	// mean of the share of the query's weight that the record has, and the share of the record's that the query has.
	Weighted
)

// With powers of a half each, Weighted would be the cosine of TF-IDF vectors. It leans towards the query, and so
// towards BM25, because a record often says more than the query that it answers.
const (
	queryPower  = 0.7
	recordPower = 1 - queryPower
)

// repeatFactor weighs an element that the query has more than once. Above 2 a score could exceed 1.
const repeatFactor = 2

// ParseScore reads "containment" or "weighted".
func ParseScore(name string) (Score, error) {
	switch strings.ToLower(name) {
	case "containment":
		return Containment, nil
	case "weighted":
		return Weighted, nil
	}
	return 0, fmt.Errorf("the score must be 'weighted' or 'containment', not %q", name)
}

// weight is the square of the inverse document frequency of an element that some of the records have. It is a whole
// number, so that a sum of weights does not depend on their order.
func weight(having, records int) uint32 {
	const unit = 1 << 12
	rarity := math.Log((float64(records) + 1) / (float64(having) + 0.5))
	return uint32(unit*rarity*rarity) + 1
}

// power is math.Pow for a base that is not negative, in half the time.
func power(base, exponent float64) float64 { return math.Exp(exponent * math.Log(base)) }

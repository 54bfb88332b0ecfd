package sketchcore

import (
	"fmt"
	"math"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore/internal/stats"
)

// A Comparison is what two sketches show about their sets. Each estimate comes
// with a flag that is false where the sketches hold no evidence for it.
type Comparison struct {
	container, query *Sketch
	limit            uint64 // the lower of the two
	trials, others   int    // sampled hashes of the query, and of the container, within limit
	hits             int    // those that both have
	bufferHits       int
}

// Compare lines two sketches up below the lower of their limits.
func Compare(container, query *Sketch) (Comparison, error) {
	if !container.isEmpty() && !query.isEmpty() {
		if err := samePlan(container.plan, query.plan); err != nil {
			return Comparison{}, err
		}
	}
	limit := min(container.Limit(), query.Limit())
	others, trials := hashset.Below(container.hashes, limit), hashset.Below(query.hashes, limit)
	return Comparison{
		container: container, query: query, limit: limit, trials: len(trials), others: len(others),
		hits: hashset.Shared(others, trials), bufferHits: sharedBits(container.buffer, query.buffer),
	}, nil
}

// Evidence is the number of the query's elements that could be looked up in the
// container.
func (c Comparison) Evidence() int { return c.trials + c.query.Buffered() }

// IsExact reports whether Containment is the true value.
func (c Comparison) IsExact() bool {
	return !c.query.isEmpty() && (c.container.isEmpty() || c.query.IsExact() && c.trials == len(c.query.hashes))
}

// Containment estimates the share of the query's elements that the container
// has, as hits over trials. It is exactly 1 for a true inclusion. Buffer
// elements count once each, and a sampled one for the 1/tau that it stands for.
func (c Comparison) Containment() (float64, bool) {
	if c.Evidence() == 0 {
		return 0, c.IsExact()
	}
	return c.weigh(c.bufferHits, c.hits) / c.weigh(c.query.Buffered(), c.trials), true
}

// weigh counts elements in units of one sampled element, so that without a
// buffer a ratio of two weights is a plain ratio of integers.
func (c Comparison) weigh(buffered, sampled int) float64 {
	// The conversion stops the compiler from fusing the multiplication and the
	// addition, which would round differently on different processors.
	return float64(float64(buffered)*tau(c.limit)) + float64(sampled)
}

// Bounds returns an interval that holds the true containment with at least the
// given confidence, which lies between 0 and 1. Without evidence it is 0 to 1.
func (c Comparison) Bounds(confidence float64) (lower, upper float64, err error) {
	if !(confidence > 0 && confidence < 1) {
		return 0, 0, fmt.Errorf("confidence must lie between 0 and 1, not %v", confidence)
	}
	estimate, known := c.Containment()
	switch {
	case !known:
		return 0, 1, nil
	case c.IsExact():
		return estimate, estimate, nil
	case c.query.IsExact():
		lower, upper = stats.Hypergeometric(c.hits, c.trials, len(c.query.hashes), confidence)
	case c.query.Buffered() == 0:
		lower, upper = stats.Binomial(c.hits, c.trials, confidence)
	default:
		lower, upper = c.bufferedBounds(confidence)
	}
	return min(lower, estimate), max(upper, estimate), nil
}

// bufferedBounds has two unknowns: how many of the query's elements lie outside
// the buffer, and what share of those the container has. Each takes half of the
// allowed error, and containment is monotonic in both.
func (c Comparison) bufferedBounds(confidence float64) (lower, upper float64) {
	each := (1 + confidence) / 2
	least, most := stats.Binomial(c.hits, c.trials, each)
	few, many := stats.Population(c.trials, tau(c.limit), each)
	at := func(share, rest float64) float64 {
		return (float64(c.bufferHits) + share*rest) / (float64(c.query.Buffered()) + rest)
	}
	return min(at(least, few), at(least, many)), max(at(most, few), at(most, many))
}

// Intersection estimates the number of shared elements, as the hit rate of the
// smaller set times its size.
func (c Comparison) Intersection() (float64, bool) {
	small, trials := c.query, c.trials
	if c.others < trials || c.others == trials && c.container.unbuffered() < small.unbuffered() {
		small, trials = c.container, c.others
	}
	if trials == 0 {
		return float64(c.bufferHits), small.IsExact() && len(small.hashes) == 0 || small.Buffered() > 0
	}
	return float64(c.bufferHits) + float64(c.hits)*small.unbuffered()/float64(trials), true
}

// Jaccard estimates the size of the intersection over that of the union.
func (c Comparison) Jaccard() (float64, bool) {
	union := c.weigh(c.container.Buffered()+c.query.Buffered()-c.bufferHits, c.others+c.trials-c.hits)
	if union == 0 {
		return 0, false
	}
	return c.weigh(c.bufferHits, c.hits) / union, true
}

// PaperIntersection is the estimator of the GB-KMV paper. Among the k smallest
// hashes of the union, the largest being U, it takes (shared / k) × (k - 1) / U,
// and adds the shared buffer elements. For KMV sketches k is the smaller of
// their two; with a plan it is all that were kept. Exact sketches are counted.
func (c Comparison) PaperIntersection() (float64, bool) {
	estimate, known := c.Intersection()
	if !known || c.limit == everything || c.hits == 0 {
		return estimate, known
	}
	a, b, most := c.container.hashes, c.query.hashes, math.MaxInt
	if c.query.plan == 0 {
		most = min(c.container.k, c.query.k)
	}
	k, shared, last := 0, 0, uint64(0)
	for ; k < most && len(a)+len(b) > 0; k++ {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0] < b[0]:
			last, a = a[0], a[1:]
		case len(a) == 0 || b[0] < a[0]:
			last, b = b[0], b[1:]
		default:
			last, a, b = a[0], a[1:], b[1:]
			shared++
		}
	}
	return float64(c.bufferHits) + float64(shared)/float64(k)*float64(k-1)/tau(last), true
}

// PaperContainment is PaperIntersection over the query's estimated size, at
// most 1. Unlike Containment it can fall short of 1 for a true inclusion.
func (c Comparison) PaperContainment() (float64, bool) {
	if estimate, known := c.Containment(); !known || c.IsExact() {
		return estimate, known
	}
	shared, _ := c.PaperIntersection()
	return min(1, shared/c.query.Cardinality()), true
}

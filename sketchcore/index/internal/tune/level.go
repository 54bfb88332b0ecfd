package tune

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
)

// An element's level says how useful it is for the bits that it takes. One that
// is twice as useful is two levels higher.
const levels = 96

// listBits approximates the packed size of n records out of universe.
func listBits(n, universe int) float64 {
	return min(float64(n)*(log2(float64(universe)/float64(n))+1.7), 1.1*float64(universe)+16)
}

// log2 is within 0.01 of the logarithm, in a tenth of the time.
func log2(x float64) float64 {
	raw := math.Float64bits(x)
	fraction := float64(raw&(1<<52-1)) / (1 << 52)
	return float64(int(raw>>52)-1023) + fraction*(1.346-0.346*fraction)
}

// entryBits is about what the dictionary spends on an element.
const entryBits = SpareBits + 8

// A rater gives elements their levels.
type rater struct {
	weights []float32 // 1/size, by record
}

func newRater(c *collection.Collection) rater {
	r := rater{make([]float32, len(c.Sizes))}
	for id, size := range c.Sizes {
		r.weights[id] = 1 / float32(max(1, size))
	}
	return r
}

// A usage is how the records use an element.
type usage struct {
	records int
	weight  float64 // the mean share of one of them that the element makes up
}

// Of a longer list only so many records are weighed, and leaving one out changes nothing.
const mostWeighed = 128

func (r rater) usage(ids []uint32) usage {
	if len(ids) == 1 {
		return usage{1, float64(r.weights[ids[0]])}
	}
	stride, weight, seen := 1+len(ids)/mostWeighed, 0.0, 0.0
	for i := 0; i < len(ids); i += stride {
		weight, seen = weight+float64(r.weights[ids[i]]), seen+1
	}
	return usage{len(ids), weight / seen}
}

// without returns the usage that there would be if one of the records were not in the collection.
func (r rater) without(u usage, id uint32) usage {
	if u.records >= mostWeighed {
		return u
	}
	return usage{u.records - 1, max(1e-10, u.weight*float64(u.records)-float64(r.weights[id])) / float64(max(1, u.records-1))}
}

func (r rater) level(fingerprint uint64, ids []uint32) float64 {
	return r.levelOf(fingerprint, r.usage(ids))
}

// levelOf rates an element by the share of a typical query that it makes up,
// summed over its records, for each bit that a place in its list costs.
func (r rater) levelOf(fingerprint uint64, u usage) float64 {
	n := float64(u.records)
	// An element seen once recurs far less than half as often as one seen twice
	// (Good and Turing), hence the discount. The root favours rare elements:
	// records that share one are more often related.
	worth := u.weight * (n - 0.8) * math.Sqrt(n) / (listBits(u.records, len(r.weights)) + entryBits)
	// Many elements tie. Spreading them over a level lets a cut fall among them.
	dither := float64(fingerprint&0xff) / 256
	return min(max(2*log2(worth)+56+dither, 0), levels-1e-6)
}

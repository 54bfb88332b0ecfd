package lshensemble

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// maxRows is the most hashes in a band: datasketch's default for m.
const maxRows = 8

// A Scheme is the part of an ensemble that does not depend on the data.
type Scheme struct {
	// Hash i of an element x is Multipliers[i]·x + Addends[i] modulo 2^32, after
	// mixing x. That is datasketch's affine32, so it can be given the same ones.
	Multipliers, Addends []uint32

	ratios   [10]float64 // of a partition's largest size to the query's
	bandings [10]banding // the best for each ratio
}

// A banding makes a record a candidate if it agrees with the query in all the rows of some band.
type banding struct{ bands, rows int }

// NewScheme prepares for signatures of so many hashes, a multiple of 4, and for
// one threshold. False positives and false negatives weigh the same.
func NewScheme(hashes int, threshold float64) *Scheme {
	s, random := &Scheme{}, rand.New(rand.NewPCG(2016, 1))
	for range hashes {
		s.Multipliers, s.Addends = append(s.Multipliers, random.Uint32()|1), append(s.Addends, random.Uint32())
	}
	for i := range s.ratios {
		s.ratios[i] = math.Exp(-5 + 10*float64(i)/float64(len(s.ratios)-1))
		least := math.Inf(1)
		for bands := 1; bands <= hashes; bands++ {
			for rows := 1; rows <= min(maxRows, hashes/bands); rows++ {
				b := banding{bands, rows}
				if mistakes := b.mistakes(s.ratios[i], threshold); mistakes < least {
					s.bandings[i], least = b, mistakes
				}
			}
		}
	}
	return s
}

// mistakes integrates the chance of a wrong answer over all possible containments.
func (b banding) mistakes(ratio, threshold float64) float64 {
	missed := func(containment float64) float64 {
		jaccard := containment / (1 + ratio - containment)
		return math.Pow(1-math.Pow(jaccard, float64(b.rows)), float64(b.bands))
	}
	return integrate(func(c float64) float64 { return 1 - missed(c) }, 0, min(ratio, threshold)) +
		integrate(missed, threshold, max(threshold, min(ratio, 1)))
}

// integrate is Simpson's rule.
func integrate(f func(float64) float64, from, to float64) float64 {
	const steps = 32
	width, sum := (to-from)/steps, f(from)+f(to)
	for i := 1; i < steps; i++ {
		sum += f(from+float64(i)*width) * float64(2+2*(i%2))
	}
	return sum * width / 3
}

func (s *Scheme) bandingFor(largest, querySize int) banding {
	return s.bandings[sort.SearchFloat64s(s.ratios[:len(s.ratios)-1], float64(largest)/float64(querySize))]
}

// A signer computes MinHash signatures.
type signer struct {
	*Scheme
	mixed []uint32
}

// sign takes four hashes to a pass over the set, which keeps them in registers.
func (s *signer) sign(signature []uint32, set []uint64) {
	s.mixed = slices.Grow(s.mixed[:0], len(set))[:len(set)]
	for i, element := range set {
		s.mixed[i] = mix(uint32(element))
	}
	for i := 0; i < len(signature); i += 4 {
		signFour((*[4]uint32)(signature[i:]), (*[4]uint32)(s.Multipliers[i:]), (*[4]uint32)(s.Addends[i:]), s.mixed)
	}
}

func signFour(least, a, b *[4]uint32, set []uint32) {
	var m0, m1, m2, m3 uint32 = math.MaxUint32, math.MaxUint32, math.MaxUint32, math.MaxUint32
	for _, x := range set {
		m0, m1, m2, m3 = min(m0, a[0]*x+b[0]), min(m1, a[1]*x+b[1]), min(m2, a[2]*x+b[2]), min(m3, a[3]*x+b[3])
	}
	*least = [4]uint32{m0, m1, m2, m3}
}

// mix is MurmurHash3's 32-bit finalizer.
func mix(x uint32) uint32 {
	x = (x ^ x>>16) * 0x85ebca6b
	x = (x ^ x>>13) * 0xc2b2ae35
	return x ^ x>>16
}

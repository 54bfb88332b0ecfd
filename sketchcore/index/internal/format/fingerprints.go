package format

import (
	"math"
	"math/bits"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// A whole hash takes some 45 bits even as a step from the one before. But the hash
// of a number can be undone, and most numbers are shorter than that. So an index
// with whole hashes spells such an element as the number itself, and loses nothing.
func (m *Manifest) spellsNumbers() bool { return m.Width == 64 && m.Version > 1 }

// A spelling is the number digits / 10^scale. Its form is twice the scale, plus 1 if it is negative.
type spelling struct{ digits, form uint64 }

const (
	digitsLimit = 100_000_000_000
	mostScale   = 22 // higher powers of ten are not exact as doubles
)

var powersOfTen = [mostScale + 1]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

func (s spelling) hash() uint64 {
	signed := int64(s.digits) * (1 - 2*int64(s.form&1))
	if s.form < 2 {
		return canon.Int(signed)
	}
	return canon.Word(canon.Fractions, math.Float64bits(float64(signed)/powersOfTen[s.form/2]))
}

// spell finds the number of up to 11 digits that has this hash, if there is one.
func spell(hash uint64) (s spelling, ok bool) {
	n := canon.Unhash(hash)
	if n > -digitsLimit && n < digitsLimit {
		return spelling{uint64(max(n, -n)), uint64(n) >> 63}, true
	}
	raw := unhashFraction(n)
	exponent := int(raw>>52&0x7ff) - 1023
	if exponent < -30 || exponent > 29 {
		return s, false
	}
	// This scale gives at least 11 digits, since 77/256 is just under log10(2).
	scale, magnitude := 11-exponent*77>>8, math.Abs(math.Float64frombits(raw))
	digits := uint64(magnitude*powersOfTen[scale] + 0.5)
	if float64(digits)/powersOfTen[scale] != magnitude {
		return s, false
	}
	for scale > 4 && digits%10_000 == 0 {
		digits, scale = digits/10_000, scale-4
	}
	for scale > 1 && digits%10 == 0 {
		digits, scale = digits/10, scale-1
	}
	return spelling{digits, uint64(2*scale) + raw>>63}, digits < digitsLimit
}

// unhashFraction returns the bits of the double that has the same hash as an integer.
// The two hashes differ only in a seed, which XXH64 mixes into its first round.
func unhashFraction(n int64) uint64 {
	const (
		prime1, prime2, prime5 = 0x9E3779B185EBCA87, 0xC2B2AE3D27D4EB4F, 0x27D4EB2F165667C5
		inverse1, inverse2     = 0x887493432BADB37, 0xBA79078168D4BAF // modulo 2^64
		seeds                  = (canon.Integers + prime5 + 8) ^ (canon.Fractions + prime5 + 8)
	)
	round := bits.RotateLeft64(uint64(n)*prime2, 31)*prime1 ^ seeds
	return bits.RotateLeft64(round*inverse1, -31) * inverse2
}

// writeFingerprints writes all but the first of some ascending fingerprints.
func writeFingerprints(w *bitcode.Writer, fingerprints []uint64, spellNumbers bool) {
	var steps, digits, forms [BlockEntries]uint64
	var isSpelled [BlockEntries / 64]uint64
	stepped, spelled := 0, 0
	for i, fingerprint := range fingerprints[1:] {
		if spellNumbers {
			if s, ok := spell(fingerprint); ok {
				isSpelled[i/64] |= 1 << (i % 64)
				digits[spelled], forms[spelled] = s.digits, s.form
				spelled++
				continue
			}
		}
		steps[stepped] = fingerprint - fingerprints[i]
		stepped++
	}
	if spellNumbers {
		w.Bits(uint64(spelled), 7)
		for left := spelled + stepped; spelled > 0 && stepped > 0 && left > 0; left -= 64 {
			w.Bits(isSpelled[(spelled+stepped-left)/64], uint(min(left, 64)))
		}
		w.Numbers(forms[:spelled])
		w.Wide(digits[:spelled])
	}
	w.Numbers(steps[:stepped])
}

// readFingerprints fills in all but the first, and reports whether they ascend.
func readFingerprints(r *bitcode.Reader, fingerprints []uint64, spellNumbers bool) bool {
	var steps, digits, forms [BlockEntries]uint64
	var isSpelled [BlockEntries / 64]uint64
	n, spelled := len(fingerprints)-1, 0
	if spellNumbers {
		spelled = int(r.Bits(7))
		if spelled == n {
			isSpelled = [...]uint64{math.MaxUint64, math.MaxUint64}
		} else if spelled > 0 {
			isSpelled = [...]uint64{r.Bits(uint(min(n, 64))), r.Bits(uint(max(0, n-64)))}
			if bits.OnesCount64(isSpelled[0])+bits.OnesCount64(isSpelled[1]) != spelled {
				return false
			}
		}
		r.Numbers(forms[:spelled])
		r.Wide(digits[:spelled])
	}
	r.Numbers(steps[:n-spelled])
	for i := range spelled {
		if forms[i]/2 > mostScale {
			return false
		}
		digits[i] = spelling{digits[i], forms[i]}.hash()
	}
	next := 0 // of the spelled ones
	for i := range n {
		bit := int(isSpelled[i/64] >> (i % 64) & 1)
		fingerprint := fingerprints[i] + steps[i-next]
		if number := digits[next]; bit == 1 {
			fingerprint = number
		}
		if fingerprint <= fingerprints[i] {
			return false
		}
		fingerprints[i+1], next = fingerprint, next+bit
	}
	return true
}

package canon

import (
	"math"
	"math/bits"
	"unsafe"
)

// pairedBytes is the length under which strings are hashed two at a time. One longer string keeps the processor busy.
const pairedBytes = 64

// textsAtOnce strings stay in the first cache.
const textsAtOnce = 512

// Below keeps, in place and in order, the hashes at or below limit.
func Below(hashes []uint64, limit uint64) []uint64 {
	if limit == math.MaxUint64 {
		return hashes
	}
	kept := 0
	for i := NextBelow(hashes, 0, limit); i < len(hashes); i = NextBelow(hashes, i+1, limit) {
		hashes[kept] = hashes[i]
		kept++
	}
	return hashes[:kept]
}

// NextBelow returns the first place, from one on, whose hash is at or below limit, or else len(hashes). Few are, as a
// rule, so it tests four at a time.
func NextBelow(hashes []uint64, from int, limit uint64) int {
	rest := hashes[from:]
	for len(rest) >= 4 && min(rest[0], rest[1], rest[2], rest[3]) > limit {
		rest = rest[4:]
	}
	for len(rest) > 0 && rest[0] > limit {
		rest = rest[1:]
	}
	return len(hashes) - len(rest)
}

// Texts puts the hash of each string, as Text gives it, at the same place in dst.
func (k Kernel) Texts(dst []uint64, src []View) {
	for from := 0; from < len(src); from += textsAtOnce {
		to := min(from+textsAtOnce, len(src))
		if rest := from + k.vectorTexts(dst[from:to], src[from:to]); rest < to {
			sumTexts(dst[rest:to], src[rest:to])
		}
	}
}

// sumTexts takes strings of one length together, and two at a time. XXH64 of a
// short string is a chain of multiplications between branches on its length, so
// this makes the branches predictable and overlaps the chains.
func sumTexts(dst []uint64, src []View) {
	dst = dst[:len(src)]
	// The strings of each length form a linked list. last has its head, and dst has the links until the hashes
	// replace them. A link is a place in src plus 1, and 0 ends the list.
	var last [pairedBytes]uint32
	for i := range src {
		// The prefix has the first byte too, but reading the string brings it into the cache.
		s := &src[i]
		if s.Length >= pairedBytes || mayBeShortInteger(*(*byte)(s.start()), s.Length) {
			dst[i] = Text(s.Bytes())
		} else {
			dst[i], last[s.Length] = uint64(last[s.Length]), uint32(i+1)
		}
	}
	for length, a := range &last {
		for a != 0 {
			b := uint32(dst[a-1])
			if b == 0 {
				dst[a-1] = Text(src[a-1].Bytes())
				break
			}
			next := uint32(dst[b-1])
			dst[a-1], dst[b-1] = sumPair(src[a-1].start(), src[b-1].start(), uintptr(length))
			a = next
		}
	}
}

// mayBeShortInteger also rules out what is too long for an int64. It takes one branch for both tests, since UUIDs
// begin with a digit or a letter at random.
func mayBeShortInteger(first byte, length uint32) bool {
	const longest = uint32(len("-9223372036854775808"))
	return max(uint32(first-'-')+longest-('9'-'-'), length) <= longest
}

// sumPair is XXH64, with seed 0, of two strings of n < pairedBytes bytes each.
func sumPair(a, b unsafe.Pointer, n uintptr) (x, y uint64) {
	x, y = prime5, prime5
	if n >= 32 {
		x = stripe(load[uint64](a, 0), load[uint64](a, 8), load[uint64](a, 16), load[uint64](a, 24))
		y = stripe(load[uint64](b, 0), load[uint64](b, 8), load[uint64](b, 16), load[uint64](b, 24))
	}
	x, y = x+uint64(n), y+uint64(n)
	at := n & 32
	for ; at+8 <= n; at += 8 {
		x = bits.RotateLeft64(x^round(0, load[uint64](a, at)), 27)*prime1 + prime4
		y = bits.RotateLeft64(y^round(0, load[uint64](b, at)), 27)*prime1 + prime4
	}
	if at+4 <= n {
		x, y = halfWord(x, load[uint32](a, at)), halfWord(y, load[uint32](b, at))
		at += 4
	}
	for ; at < n; at++ {
		x = bits.RotateLeft64(x^load[uint8](a, at)*prime5, 11) * prime1
		y = bits.RotateLeft64(y^load[uint8](b, at)*prime5, 11) * prime1
	}
	return avalanche(x), avalanche(y)
}

// stripe is XXH64's state after the first 32 bytes of a string shorter than 64.
func stripe(w1, w2, w3, w4 uint64) uint64 {
	first := prime1 // a variable, so that the sums may wrap
	v1, v2, v3, v4 := round(first+prime2, w1), round(prime2, w2), round(0, w3), round(-first, w4)
	h := bits.RotateLeft64(v1, 1) + bits.RotateLeft64(v2, 7) + bits.RotateLeft64(v3, 12) + bits.RotateLeft64(v4, 18)
	h = (h^round(0, v1))*prime1 + prime4
	h = (h^round(0, v2))*prime1 + prime4
	h = (h^round(0, v3))*prime1 + prime4
	return (h^round(0, v4))*prime1 + prime4
}

func halfWord(h, w uint64) uint64 { return bits.RotateLeft64(h^w*prime1, 23)*prime2 + prime3 }

func load[T uint8 | uint32 | uint64](p unsafe.Pointer, at uintptr) uint64 {
	return uint64(*(*T)(unsafe.Add(p, at)))
}

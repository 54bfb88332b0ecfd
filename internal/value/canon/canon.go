// Package canon defines when two values are the same, by giving each a 64-bit
// hash that does not depend on the type that carries it.
//
// Every hash is XXH64. Text uses seed 0. Other values become one or more
// little-endian 64-bit words, hashed under the seed of their domain so that,
// say, a timestamp never equals the integer that stores it. These rules are
// part of the stored formats: docs/values.md and sketchcore/FORMAT.md state them,
// and changing one needs a new format version.
package canon

import (
	"math"
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

// A Domain is the XXH64 seed of a family of mutually comparable values.
type Domain = uint64

// The domains. Their numbers are frozen.
const (
	Integers    Domain = 1 + iota // whole numbers that fit in an int64
	Fractions                     // the bits of a double that is not whole
	Decimals                      // fractions that no double stands for
	Booleans                      // 0 or 1
	Instants                      // microseconds since 1970
	FarInstants                   // seconds and nanoseconds, where microseconds will not do
	Times                         // nanoseconds since midnight
	ZonedTimes                    // microseconds since midnight, and an offset
	Intervals                     // seconds and nanoseconds
	BitStrings                    // the hash of the text of 0s and 1s
	Tuples                        // the hashes of the fields
	Lists                         // the hashes of the items
	Maps                          // the hashes of the keys, then of the values
)

// NullItem stands for a NULL inside a list or map, which unlike a tuple is
// still a value.
const NullItem uint64 = 0

const (
	prime1 uint64 = 0x9E3779B185EBCA87
	prime2 uint64 = 0xC2B2AE3D27D4EB4F
	prime3 uint64 = 0x165667B19E3779F9
	prime4 uint64 = 0x85EBCA77C2B2AE63
	prime5 uint64 = 0x27D4EB2F165667C5
)

// Word is XXH64 of the eight little-endian bytes of w. Several words are
// chained by passing each result as the next seed. For one seed it is a
// bijection, so two different int64 values never collide.
func Word(seed, w uint64) uint64 {
	return avalanche(bits.RotateLeft64((seed+prime5+8)^bits.RotateLeft64(w*prime2, 31)*prime1, 27)*prime1 + prime4)
}

func round(sum, w uint64) uint64 { return bits.RotateLeft64(sum+w*prime2, 31) * prime1 }

func avalanche(h uint64) uint64 {
	h = (h ^ h>>33) * prime2
	h = (h ^ h>>29) * prime3
	return h ^ h>>32
}

// Unhash returns the one int64 whose hash is h. For the hash of any other value
// that is a number of no meaning, spread evenly over all 2^64.
func Unhash(h uint64) int64 {
	const inverse1, inverse2, inverse3 = 0x887493432BADB37, 0xBA79078168D4BAF, 0xE9E9F4C41D6DF849 // of the primes, modulo 2^64
	h = (h ^ h>>32) * inverse3
	h = (h ^ h>>29 ^ h>>58) * inverse2
	h = bits.RotateLeft64(((h^h>>33)-prime4)*inverse1, -27) ^ (Integers + prime5 + 8)
	return int64(bits.RotateLeft64(h*inverse1, -31) * inverse2)
}

// Text hashes a byte string. The plain spelling of an integer hashes as that
// integer. Integers beyond int64 hash as their spelling, so the rule holds at
// every size without parsing them.
func Text(b []byte) uint64 {
	if len(b) > 0 && mayBeInteger(b[0]) {
		if n, ok := ParseInt(b); ok {
			return Int(n)
		}
	}
	return xxhash.Sum64(b)
}

// mayBeInteger takes one comparison for the minus sign and the digits.
func mayBeInteger(first byte) bool { return first-'-' <= '9'-'-' }

// ParseInt reads the one spelling that equals an int64: no plus sign, space,
// leading zero or negative zero.
func ParseInt(b []byte) (int64, bool) {
	negative := len(b) > 0 && b[0] == '-'
	if negative {
		b = b[1:]
	}
	if len(b) == 0 || len(b) > 19 || b[0] == '0' && (negative || len(b) > 1) {
		return 0, false
	}
	var n uint64
	for _, c := range b {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + uint64(c-'0')
	}
	if negative {
		return -int64(n), n <= 1<<63
	}
	return int64(n), n <= math.MaxInt64
}

// Bool hashes a truth value, which equals neither a number nor text.
func Bool(b bool) uint64 {
	if b {
		return Word(Booleans, 1)
	}
	return Word(Booleans, 0)
}

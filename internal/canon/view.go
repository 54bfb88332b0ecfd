package canon

import (
	"unsafe"

	"github.com/cespare/xxhash/v2"
)

// A View is DuckDB's string: up to 12 bytes inline and padded with zeros, or
// else the first 4 and a pointer to them all.
type View struct {
	Length uint32
	Prefix [4]byte
	Rest   uint64
}

const inlineBytes = 12

// Head is the first half of the view, as Rest is the second.
func (s *View) Head() uint64 { return *(*uint64)(unsafe.Pointer(s)) }

// Bytes returns the string in place.
func (s *View) Bytes() []byte {
	if s.Length <= inlineBytes {
		return unsafe.Slice(&s.Prefix[0], s.Length)
	}
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&s.Rest)), s.Length)
}

// Texts hashes each string as Text does, and keeps the hashes at or below limit.
// dst must be as long as src.
func Texts(dst []uint64, src []View, limit uint64) []uint64 {
	dst = dst[:len(src)]
	kept := 0
	for i := range src {
		if s := &src[i]; mayBeInteger(s.Prefix[0]) {
			kept = keep(dst, kept, Text(s.Bytes()), limit)
		} else {
			kept = keep(dst, kept, xxhash.Sum64(s.Bytes()), limit)
		}
	}
	return dst[:kept]
}

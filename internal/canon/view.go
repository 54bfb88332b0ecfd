package canon

import "unsafe"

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
func (s *View) Bytes() []byte { return unsafe.Slice((*byte)(s.start()), s.Length) }

func (s *View) start() unsafe.Pointer {
	if s.Length <= inlineBytes {
		return unsafe.Pointer(&s.Prefix)
	}
	return *(*unsafe.Pointer)(unsafe.Pointer(&s.Rest))
}

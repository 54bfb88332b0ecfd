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

// InlineView returns the view of a string that is short enough to lie inside it.
func InlineView(text string) (view View, fits bool) {
	if len(text) > inlineBytes {
		return View{}, false
	}
	view.Length = uint32(len(text))
	copy(view.Bytes(), text)
	return view, true
}

// Head is the first half of the view, as Rest is the second.
func (s *View) Head() uint64 { return *(*uint64)(unsafe.Pointer(s)) }

// Ends returns two words that, with Head, no other string has: bytes 4 to 11 and
// the last 8 of a string of 13 to 20 bytes, and otherwise Rest.
func (s *View) Ends() (middle, tail uint64) {
	if s.Length <= inlineBytes || s.Length > inlineBytes+8 {
		return s.Rest, 0
	}
	p := *(*unsafe.Pointer)(unsafe.Pointer(&s.Rest))
	return load[uint64](p, 4), load[uint64](p, uintptr(s.Length-8))
}

// Bytes returns the string in place.
func (s *View) Bytes() []byte { return unsafe.Slice((*byte)(s.start()), s.Length) }

func (s *View) start() unsafe.Pointer {
	if s.Length <= inlineBytes {
		return unsafe.Pointer(&s.Prefix)
	}
	return *(*unsafe.Pointer)(unsafe.Pointer(&s.Rest))
}

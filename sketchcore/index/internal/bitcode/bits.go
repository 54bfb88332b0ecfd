// Package bitcode packs integers and sorted lists into bit streams. Bits fill
// each byte from its least significant end.
package bitcode

import (
	"encoding/binary"
	"math/bits"
)

// A Writer appends to a bit stream. The zero Writer is empty.
type Writer struct {
	buf     []byte
	pending uint64
	used    uint // bits in pending, always below 64
}

// Reset empties the stream and keeps its memory.
func (w *Writer) Reset() { *w = Writer{buf: w.buf[:0]} }

// Len returns the number of bits written.
func (w *Writer) Len() int { return 8*len(w.buf) + int(w.used) }

// Bits appends v, which must fit in n bits, for n up to 64.
func (w *Writer) Bits(v uint64, n uint) {
	w.pending |= v << w.used
	w.used += n
	if w.used >= 64 {
		w.buf = binary.LittleEndian.AppendUint64(w.buf, w.pending)
		w.used -= 64
		w.pending = v >> (n - w.used)
	}
}

// Gamma appends the Elias gamma code of v, which must be positive.
func (w *Writer) Gamma(v uint64) {
	n := uint(bits.Len64(v)) - 1
	w.Bits(1<<n, n+1)
	w.Bits(v&^(1<<n), n)
}

// Bytes pads the stream with zeros to a whole byte and returns it. The result
// is valid until the next call.
func (w *Writer) Bytes() []byte {
	for ; w.used > 0; w.used -= min(w.used, 8) {
		w.buf = append(w.buf, byte(w.pending))
		w.pending >>= 8
	}
	return w.buf
}

// A Reader consumes a bit stream. It yields zeros past the end, so a decoder
// needs to ask Failed only once, when it is done.
type Reader struct {
	buf []byte
	pos uint
	bad bool
}

// NewReader reads from the start of buf.
func NewReader(buf []byte) *Reader { return &Reader{buf: buf} }

// Failed reports whether the stream ended early or held an impossible code.
func (r *Reader) Failed() bool { return r.bad || r.pos > 8*uint(len(r.buf)) }

// peek returns at least the next 57 bits.
func (r *Reader) peek() uint64 {
	at := r.pos / 8
	if at+8 <= uint(len(r.buf)) {
		return binary.LittleEndian.Uint64(r.buf[at:]) >> (r.pos % 8)
	}
	var tail [8]byte
	copy(tail[:], r.buf[min(at, uint(len(r.buf))):])
	return binary.LittleEndian.Uint64(tail[:]) >> (r.pos % 8)
}

// Bits reads n bits, for n up to 64.
func (r *Reader) Bits(n uint) uint64 {
	if n > 56 {
		low := r.Bits(32)
		return low | r.Bits(n-32)<<32
	}
	v := r.peek() & (1<<n - 1)
	r.pos += n
	return v
}

// Gamma reads what Writer.Gamma wrote, up to 2^56.
func (r *Reader) Gamma() uint64 {
	n := uint(bits.TrailingZeros64(r.peek()))
	if n > 56 {
		r.bad = true
		return 1
	}
	r.pos += n + 1
	return 1<<n | r.Bits(n)
}

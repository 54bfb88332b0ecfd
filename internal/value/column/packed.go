package column

import (
	"math"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Packed is a copy of a batch of integers or instants. It has each as its distance from the least, in as few bytes as
// the greatest needs.
type Packed struct {
	t     Type
	least uint64
	// One of these has the rows.
	bytes  []uint8
	shorts []uint16
	longs  []uint32
}

// Pack reports false for a batch of another kind, with a NULL, or with values more than 32 bits apart.
func (h *Hasher) Pack(v *Vector) (p Packed, ok bool) {
	if v.Type.Kind != Integer && v.Type.Kind != Instant {
		return p, false
	}
	w, ok := h.load(v)
	if !ok || w.hasNull() {
		return p, false
	}
	p = Packed{t: *v.Type, least: uint64(w.lo)}
	p.t.Width = 8
	switch span := uint64(w.hi - w.lo); {
	case span <= math.MaxUint8:
		p.bytes = distances[uint8](w.words, p.least)
	case span <= math.MaxUint16:
		p.shorts = distances[uint16](w.words, p.least)
	case span <= math.MaxUint32:
		p.longs = distances[uint32](w.words, p.least)
	default:
		return p, false
	}
	return p, true
}

// Bytes is the memory that the rows take.
func (p *Packed) Bytes() int64 { return int64(len(p.bytes) + 2*len(p.shorts) + 4*len(p.longs)) }

// Unpack returns the batch, in the memory of buffer.
func (p *Packed) Unpack(buffer *[]uint64) Vector {
	words := resize(buffer, len(p.bytes)+len(p.shorts)+len(p.longs))
	canon.Widen(canon.Best, words, p.bytes, p.least)
	canon.Widen(canon.Best, words, p.shorts, p.least)
	canon.Widen(canon.Best, words, p.longs, p.least)
	return Vector{Type: &p.t, Len: len(words), Data: bytesOf(words)}
}

func distances[T canon.Short](words []uint64, least uint64) []T {
	all := make([]T, len(words))
	canon.Narrow(canon.Best, all, words, least)
	return all
}

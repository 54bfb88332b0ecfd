package bitcode

import "math/bits"

// List appends strictly ascending ids below universe in binary interpolative
// code (Moffat and Stuiver): the middle id within the range that is left for
// it, then each half. Runs cost nothing and clusters little, with no parameter
// to store. The reader must know the length and the universe.
func (w *Writer) List(ids []uint32, universe uint32) { w.interpolate(ids, 0, universe) }

func (w *Writer) interpolate(ids []uint32, from, to uint32) {
	for len(ids) > 0 && int(to-from) > len(ids) {
		mid := len(ids) / 2
		w.centred(ids[mid]-from-uint32(mid), to-from-uint32(len(ids))+1)
		w.interpolate(ids[:mid], from, ids[mid])
		from, ids = ids[mid]+1, ids[mid+1:]
	}
}

// centred writes v < n in a minimal binary code whose short words go to the
// middle of the range, where the median of a list tends to be.
func (w *Writer) centred(v, n uint32) {
	k := uint(bits.Len32(n)) - 1
	short := uint32(uint64(2)<<k - uint64(n))
	if side := (n - short) / 2; v >= side {
		v -= side
	} else {
		v += n - side
	}
	if v < short {
		w.Bits(uint64(v), k)
		return
	}
	v -= short
	w.Bits(uint64(short+v>>1)|uint64(v&1)<<k, k+1)
}

// List fills ids with what Writer.List wrote. Whatever the stream holds, the
// ids ascend and stay below universe, unless Failed says otherwise.
func (r *Reader) List(ids []uint32, universe uint32) {
	if uint64(len(ids)) > uint64(universe) {
		r.bad = true
		return
	}
	r.interpolate(ids, 0, universe)
}

func (r *Reader) interpolate(ids []uint32, from, to uint32) {
	for len(ids) > 0 {
		if int(to-from) == len(ids) {
			for i := range ids {
				ids[i] = from + uint32(i)
			}
			return
		}
		mid := len(ids) / 2
		ids[mid] = from + uint32(mid) + r.centred(to-from-uint32(len(ids))+1)
		if mid > 0 {
			r.interpolate(ids[:mid], from, ids[mid])
		}
		from, ids = ids[mid]+1, ids[mid+1:]
	}
}

func (r *Reader) centred(n uint32) uint32 {
	k := uint(bits.Len32(n)) - 1
	short := uint32(uint64(2)<<k - uint64(n))
	word := r.peek()
	v := uint32(word & (1<<k - 1))
	r.pos += k
	if v >= short {
		v = short + (v-short)<<1 + uint32(word>>k&1)
		r.pos++
	}
	side := (n - short) / 2
	if v < n-side {
		return v + side
	}
	return v - (n - side)
}

// Below appends v, which is less than n, in about log2(n) bits.
func (w *Writer) Below(v, n uint32) { w.centred(v, n) }

// Below reads what Writer.Below wrote, for a positive n.
func (r *Reader) Below(n uint32) uint32 { return r.centred(n) }

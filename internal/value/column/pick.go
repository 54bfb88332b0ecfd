package column

// Pick copies some rows into the hasher's memory, where they last until its next call of Pick. Strings still point into
// v. It reports false unless the vector is flat and has its values in Data.
func (h *Hasher) Pick(v *Vector, rows []int) (picked Vector, ok bool) {
	t := v.Type
	if t.Kind == Null || t.Kind >= Struct || v.Bytes != nil {
		return picked, false
	}
	picked = Vector{Type: t, Len: len(rows), Data: bytesOf(resize(&h.picked[0], 2*len(rows)))}
	switch {
	case t.Kind >= Text || t.Width == 16:
		pick[[2]uint64](&picked, v, rows)
	case t.Width == 8:
		pick[uint64](&picked, v, rows)
	case t.Width == 4:
		pick[uint32](&picked, v, rows)
	default:
		return picked, false
	}
	if v.Validity != nil {
		validity := resize(&h.picked[1], len(rows)/64+1)
		clear(validity)
		for i, row := range rows {
			at := uint(v.Offset + row)
			validity[i/64] |= uint64(v.Validity[at/8]>>(at%8)&1) << (i % 64)
		}
		picked.Validity = bytesOf(validity)
	}
	return picked, true
}

func pick[T any](to, from *Vector, rows []int) {
	dst, src := values[T](to), values[T](from)
	for i, row := range rows {
		dst[i] = src[row]
	}
}

package ipccheck

// A table is a FlatBuffers table.
type table struct {
	buffer []byte
	at     int
	// visits is shared by a buffer's tables. Tables may share children, so a walk could be far longer than the buffer.
	visits *int
}

func root(buffer []byte) table { return table{buffer, int(le.Uint32(buffer)), new(int)} }

// field is the position of a field, or 0 if it is absent.
func (t table) field(number int) int {
	vtable := t.at - int(int32(le.Uint32(t.buffer[t.at:])))
	if slot := 4 + 2*number; slot < int(le.Uint16(t.buffer[vtable:])) {
		if offset := int(le.Uint16(t.buffer[vtable+slot:])); offset != 0 {
			return t.at + offset
		}
	}
	return 0
}

func (t table) follow(position int) table {
	*t.visits++
	if *t.visits > len(t.buffer) {
		panic(errDamaged)
	}
	return table{t.buffer, position + int(le.Uint32(t.buffer[position:])), t.visits}
}

func (t table) child(number int) (table, bool) {
	if position := t.field(number); position != 0 {
		return t.follow(position), true
	}
	return table{}, false
}

// vector gives the position and number of a field's elements, which must lie inside the buffer.
func (t table) vector(number, elementBytes int) (at, n int) {
	v, ok := t.child(number)
	if !ok {
		return 0, 0
	}
	at, n = v.at+4, int(le.Uint32(t.buffer[v.at:]))
	if n > (len(t.buffer)-at)/elementBytes {
		panic(errDamaged)
	}
	return at, n
}

// pairs vets a vector of custom metadata.
func (t table) pairs(number int) {
	for at, n := t.vector(number, 4); n > 0; at, n = at+4, n-1 {
		t.follow(at)
	}
}

// word is a 64-bit field, or 0 if it is absent.
func (t table) word(number int) uint64 {
	if position := t.field(number); position != 0 {
		return le.Uint64(t.buffer[position:])
	}
	return 0
}

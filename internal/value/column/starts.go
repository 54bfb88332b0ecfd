package column

// Starts is a Bloom filter, with one bit each, of the first two bytes of strings.
type Starts [64]uint64

// startBit is a multiplicative hash, to 12 bits.
func startBit(start uint16) uint16 { return start * 40503 >> 4 }

// MayHave reports whether some string may begin as this one does.
func (s *Starts) MayHave(text []byte) bool {
	at := startBit(uint16(prefix(text) >> 16))
	return s[at/64]>>(at%64)&1 != 0
}

func (s *Starts) add(start uint16) {
	// Strings that begin alike set the same bit, and each store would wait for the one before. So it is tested first.
	at := startBit(start)
	if s[at/64]>>(at%64)&1 == 0 {
		s[at/64] |= 1 << (at % 64)
	}
}

// Merge adds the starts of other strings.
func (s *Starts) Merge(other *Starts) {
	for i := range s {
		s[i] |= other[i]
	}
}

// Lacks compares two sets of strings. some says that s certainly lacks at least one of the other's strings. all says
// that it certainly lacks every one.
func (s *Starts) Lacks(other *Starts) (some, all bool) {
	var missing, shared uint64
	for i := range s {
		missing, shared = missing|other[i]&^s[i], shared|other[i]&s[i]
	}
	return missing != 0, shared == 0
}

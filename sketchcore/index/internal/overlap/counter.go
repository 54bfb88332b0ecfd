package overlap

import (
	"math/bits"
	"slices"
	"unsafe"
)

// A Counter holds a count for each record, sliced by bit: plane p is a bitmap
// of the records whose count has bit p set. A bitmap is then added, and counts
// are compared with a threshold, 64 records at a time.
type Counter struct {
	planes []uint64 // plane p is planes[p*words:][:words]
	words  int
	depth  int
	queue  []*uint64 // bitmaps that wait for Finish
	zeros  []uint64

	// Where an array of plain counts fits the cache, lists of IDs are tallied
	// there first, which takes no unpredictable branch.
	tallies, tallied []uint32
	pending          int // the records in tallied
}

const tallyWords = 256

// Reset zeroes the counts of the records below end, none of which will pass
// most. Later records are ignored.
func (c *Counter) Reset(end uint32, most int) {
	c.words, c.depth = Words(int(end)), max(3, bits.Len(uint(most)))
	c.planes = slices.Grow(c.planes[:0], c.words*c.depth)[:c.words*c.depth]
	clear(c.planes)
	if c.words <= tallyWords && len(c.tallies) < 64*c.words {
		c.tallies, c.tallied = make([]uint32, 64*c.words), make([]uint32, 64*c.words+1)
	}
}

// Add counts the members of l from the record numbered from onwards. Counts are
// complete only after Finish.
func (c *Counter) Add(l List, from uint32) {
	if from == 0 && int(l.words) >= c.words {
		c.queue = append(c.queue, (*uint64)(l.first))
	} else {
		c.addNow(l, from)
	}
}

func (c *Counter) addNow(l List, from uint32) {
	switch {
	case l.words == 0:
		addIDs(c, l.IDs(), 0, from)
	case l.words < 0:
		for segment := int(from >> 16); segment < int(-l.words) && segment<<16 < 64*c.words; segment++ {
			addIDs(c, l.halves(segment), uint32(segment)<<16, from)
		}
	default:
		planes, words, bitmap := c.planes, c.words, l.Bits()
		for w := int(from / 64); w < words; w++ {
			carry := bitmap[w] & Span(w, from, uint32(words*64))
			for at := w; carry != 0; at += words {
				planes[at], carry = planes[at]^carry, planes[at]&carry
			}
		}
	}
}

// addIDs counts the records base+id, from the one numbered from onwards.
func addIDs[T uint16 | uint32](c *Counter, ids []T, base, from uint32) {
	for len(ids) > 0 && base+uint32(ids[0]) < from {
		ids = ids[1:]
	}
	planes, words := c.planes, c.words
	if words <= tallyWords {
		tallies, tallied, n := c.tallies[:64*words], c.tallied, c.pending
		for _, id := range ids {
			if int(id) >= len(tallies) {
				break
			}
			tallied[n] = uint32(id)
			n += int((tallies[id] - 1) >> 31) // 1 if it is the record's first
			tallies[id]++
		}
		c.pending = n
		return
	}
	for _, id := range ids {
		w := int((base + uint32(id)) / 64)
		if w >= words {
			break
		}
		for carry := uint64(1) << (id % 64); carry != 0; w += words {
			planes[w], carry = planes[w]^carry, planes[w]&carry
		}
	}
}

// Finish adds the waiting bitmaps, seven to a pass. It comes last because
// single records are cheapest to add while most counts are still zero.
func (c *Counter) Finish() {
	for _, id := range c.tallied[:c.pending] {
		at, rest, carry := int(id/64), uint64(c.tallies[id]), uint64(0)
		for ; rest|carry != 0; at, rest = at+c.words, rest>>1 {
			c.planes[at], carry = fullAdd(c.planes[at], rest&1<<(id%64), carry)
		}
		c.tallies[id] = 0
	}
	c.pending = 0
	if len(c.zeros) < c.words {
		c.zeros = make([]uint64, c.words)
	}
	for len(c.queue)%7 != 0 {
		c.queue = append(c.queue, unsafe.SliceData(c.zeros))
	}
	for i := 0; i < len(c.queue); i += 7 {
		if in := (*[7]*uint64)(c.queue[i:]); useVectors && c.words > 0 {
			addSevenAVX2(&c.planes[0], c.words, c.depth, in)
		} else {
			c.addSeven(in)
		}
	}
	clear(c.queue)
	c.queue = c.queue[:0]
}

func fullAdd(a, b, c uint64) (sum, carry uint64) {
	half := a ^ b
	return half ^ c, a&b | half&c
}

func (c *Counter) addSeven(in *[7]*uint64) {
	n, planes := c.words, c.planes
	b0, b1, b2, b3 := unsafe.Slice(in[0], n), unsafe.Slice(in[1], n), unsafe.Slice(in[2], n), unsafe.Slice(in[3], n)
	b4, b5, b6 := unsafe.Slice(in[4], n), unsafe.Slice(in[5], n), unsafe.Slice(in[6], n)
	ones, twos, fours := planes[:n], planes[n:][:n], planes[2*n:][:n]
	for w := range n {
		one, twoA := fullAdd(ones[w], b0[w], b1[w])
		one, twoB := fullAdd(one, b2[w], b3[w])
		two, fourA := fullAdd(twos[w], twoA, twoB)
		one, twoA = fullAdd(one, b4[w], b5[w])
		two, fourB := fullAdd(two, twoA, one&b6[w])
		four, carry := fullAdd(fours[w], fourA, fourB)
		ones[w], twos[w], fours[w] = one^b6[w], two, four
		for at := 3*n + w; at < len(planes); at += n {
			planes[at], carry = planes[at]^carry, planes[at]&carry
		}
	}
}

// AtLeast returns, in buf, words [from, to) of the bitmap of the records whose
// count is least or more.
func (c *Counter) AtLeast(buf []uint64, least, from, to int) []uint64 {
	out := slices.Grow(buf[:0], to-from)[:to-from]
	switch {
	case least >= 1<<c.depth:
		clear(out)
		return out
	case least <= 0:
		for i := range out {
			out[i] = ^uint64(0)
		}
		return out
	}
	// From the lowest set bit of least upwards, out says whether the bits seen
	// so far make at least as much as those of least.
	p := bits.TrailingZeros(uint(least))
	copy(out, c.planes[p*c.words+from:])
	for p++; p < c.depth; p++ {
		plane := c.planes[p*c.words+from:][:len(out)]
		if least>>p&1 != 0 {
			for i := range out {
				out[i] &= plane[i]
			}
		} else {
			for i := range out {
				out[i] |= plane[i]
			}
		}
	}
	return out
}

// Count returns the count of one record.
func (c *Counter) Count(id uint32) int {
	n := uint64(0)
	for at := (c.depth-1)*c.words + int(id/64); at >= 0; at -= c.words {
		n = n<<1 | c.planes[at]>>(id%64)&1
	}
	return int(n)
}

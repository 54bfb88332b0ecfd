package tuples

const (
	blockSize  = 512
	bucketSize = 16384
)

// A share is one of so many equal parts of all hashes.
type share struct{ number, of uint64 }

func (s share) has(hash uint64) bool { return s.of == 1 || (hash>>24&0xFFFFFF)*s.of>>24 == s.number }

// A deal is a share of one side's hashes, in buckets by their leading bits.
type deal struct {
	counter *Counter
	width   int
	part    share
	hands   []*hand // one for each thread
}

// A hand has a list of blocks for each bucket, of which only the last has room.
//
// Blocks are slices because Go checks a pointer to an array by reading through it. On a new page that read and the
// first write would each be a fault, and the second would halt the other threads.
type hand struct {
	last [][]uint64
	full [][][]uint64
}

func (d *deal) newSink() func(tuples []uint64) {
	h := &hand{last: make([][]uint64, 1<<d.width), full: make([][][]uint64, 1<<d.width)}
	d.counter.mu.Lock()
	defer d.counter.mu.Unlock()
	d.hands = append(d.hands, h)
	return func(tuples []uint64) {
		for {
			tuples = h.fill(tuples, d.width, d.part)
			if len(tuples) == 0 {
				return
			}
			at := tuples[0] >> (64 - d.width)
			if h.last[at] != nil {
				h.full[at] = append(h.full[at], h.last[at])
			}
			h.last[at] = d.counter.take()
		}
	}
}

// fill stops at the first tuple whose bucket has no room, and returns those from there on. Its loop is kept apart so
// that all of it stays in registers.
//
//go:noinline
func (h *hand) fill(tuples []uint64, width int, part share) []uint64 {
	last, shift := h.last, uint(63-width)&63
	for i, tuple := range tuples {
		if tuple == Null || !part.has(tuple) {
			continue
		}
		block := &last[tuple>>1>>shift]
		n := len(*block)
		if n >= cap(*block) {
			return tuples[i:]
		}
		*block = (*block)[:n+1]
		(*block)[n] = tuple
	}
	return nil
}

// each visits the hashes of one bucket.
func (d *deal) each(at int, visit func(hashes []uint64)) {
	for _, h := range d.hands {
		for _, block := range h.full[at] {
			visit(block)
		}
		if h.last[at] != nil {
			visit(h.last[at])
		}
	}
}

func (d *deal) size(at int) (n int) {
	d.each(at, func(hashes []uint64) { n += len(hashes) })
	return n
}

func (d *deal) release() {
	d.counter.mu.Lock()
	defer d.counter.mu.Unlock()
	for at := range 1 << d.width {
		d.each(at, func(block []uint64) { d.counter.free = append(d.counter.free, block[:0]) })
	}
}

// take returns an empty block.
func (c *Counter) take() []uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.free) == 0 {
		return make([]uint64, 0, blockSize)
	}
	block := c.free[len(c.free)-1]
	c.free = c.free[:len(c.free)-1]
	return block
}

package tuples

const (
	blockSize  = 512
	bucketSize = 16384
)

type block [blockSize]uint64

// A bucket is hashes with the same leading bits. Only its last block has room.
type bucket struct {
	last   *block
	used   int
	blocks []*block
}

// A share is one of so many equal parts of all hashes.
type share struct{ number, of uint64 }

func (s share) has(hash uint64) bool { return s.of == 1 || (hash>>24&0xFFFFFF)*s.of>>24 == s.number }

// A deal is a share of one side's hashes, in buckets by their leading bits.
type deal struct {
	counter *Counter
	width   int
	part    share
	hands   [][]bucket // one for each thread
}

func (d *deal) newSink() func(tuples []uint64) {
	buckets := make([]bucket, 1<<d.width)
	for i := range buckets {
		buckets[i].used = blockSize
	}
	d.counter.mu.Lock()
	defer d.counter.mu.Unlock()
	d.hands = append(d.hands, buckets)
	return func(tuples []uint64) {
		part, shift := d.part, 64-d.width
		for _, tuple := range tuples {
			if tuple == Null || !part.has(tuple) {
				continue
			}
			b := &buckets[tuple>>shift]
			if b.used == blockSize {
				b.last, b.used = d.counter.take(), 0
				b.blocks = append(b.blocks, b.last)
			}
			b.last[b.used] = tuple
			b.used++
		}
	}
}

// each visits the hashes of one bucket.
func (d *deal) each(at int, visit func(hashes []uint64)) {
	for _, buckets := range d.hands {
		b := &buckets[at]
		for _, blk := range b.blocks {
			if blk == b.last {
				visit(blk[:b.used])
			} else {
				visit(blk[:])
			}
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
	for _, buckets := range d.hands {
		for _, b := range buckets {
			d.counter.free = append(d.counter.free, b.blocks...)
		}
	}
}

func (c *Counter) take() *block {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.free) == 0 {
		return new(block)
	}
	b := c.free[len(c.free)-1]
	c.free = c.free[:len(c.free)-1]
	return b
}

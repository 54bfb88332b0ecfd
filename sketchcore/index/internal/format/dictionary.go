package format

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// A Directory locates the blocks of the dictionary.
type Directory struct {
	Firsts    []uint64 // each block's first fingerprint
	offsets   []int64  // where each block ends
	headBytes []uint64
	lengths   []uint8 // in elements

	shift uint
	below []uint32 // below[p] blocks start before the fingerprint p<<shift
}

func (d *Directory) start(block int) int64 {
	if block == 0 {
		return 0
	}
	return d.offsets[block-1]
}

func (d *Directory) prepare(width uint) {
	prefix := min(width, 20, uint(bits.Len(uint(len(d.Firsts))))+4)
	d.shift, d.below = width-prefix, make([]uint32, 1<<prefix+1)
	for _, first := range d.Firsts {
		d.below[first>>d.shift+1]++
	}
	for p := 1; p < len(d.below); p++ {
		d.below[p] += d.below[p-1]
	}
}

// Block returns the only block that can hold the fingerprint, or -1.
func (d *Directory) Block(fingerprint uint64) int {
	from, to := d.below[fingerprint>>d.shift], d.below[fingerprint>>d.shift+1]
	for from < to {
		if mid := (from + to) / 2; d.Firsts[mid] <= fingerprint {
			from = mid + 1
		} else {
			to = mid
		}
	}
	return int(from) - 1
}

// A Cursor reads the dictionary, for one goroutine.
type Cursor struct {
	f     *File
	block Block
	ids   []uint32

	// Bytes of the body from windowAt onwards. While Each runs they reach up to aheadTo.
	window            []byte
	windowAt, aheadTo int64
}

// NewCursor returns a Cursor for the file.
func (f *File) NewCursor() *Cursor { return &Cursor{f: f} }

const readAhead = 1 << 18

func (c *Cursor) read(from, to int64) ([]byte, error) {
	if from < c.windowAt || to > c.windowAt+int64(len(c.window)) {
		size := max(to, min(c.aheadTo, from+readAhead)) - from
		c.window, c.windowAt = slices.Grow(c.window[:0], int(size))[:size], from
		if _, err := c.f.Body.ReadAt(c.window, from); err != nil {
			c.window = c.window[:0]
			return nil, err
		}
	}
	return c.window[from-c.windowAt : to-c.windowAt], nil
}

// Directory returns the directory of the blocks that a Cursor reads, in either layout.
func (f *File) Directory() (*Directory, error) {
	if f.Paper == nil {
		return &f.Dictionary, nil
	}
	lists, err := f.Paper()
	if err != nil {
		return nil, err
	}
	return &lists.Directory, nil
}

// Block decodes a block, less its long lists. It is valid until the next call.
func (c *Cursor) Block(block int) (*Block, error) {
	if c.f.Paper != nil {
		lists, err := c.f.Paper()
		if err != nil {
			return nil, err
		}
		return &lists.blocks[block], nil
	}
	d := &c.f.Dictionary
	head := d.Head(block).From
	if c.aheadTo > 0 && d.offsets[block]-d.start(block) < readAhead { // the long lists come first, and will be read too
		if _, err := c.read(d.start(block), d.offsets[block]); err != nil {
			return nil, err
		}
	}
	data, err := c.read(head, d.offsets[block])
	if err != nil {
		return nil, err
	}
	if !c.block.decode(&c.f.Manifest, block, bitcode.NewReader(data)) {
		return nil, corrupt("a block of elements")
	}
	return &c.block, nil
}

// List decodes a long list. It is valid until the next call.
func (c *Cursor) List(l LongList) ([]uint32, error) {
	data, err := c.read(l.from, l.from+int64(l.bytes))
	if err != nil {
		return nil, err
	}
	c.ids = slices.Grow(c.ids[:0], int(l.Length))[:l.Length]
	r := bitcode.NewReader(data)
	r.List(c.ids, l.universe)
	if r.Failed() {
		return nil, corrupt("a list")
	}
	return c.ids, nil
}

// EachBlock visits the blocks that may hold a fingerprint from first to last.
func (c *Cursor) EachBlock(first, last uint64, visit func(block int, b *Block) error) error {
	d, err := c.f.Directory()
	if err != nil {
		return c.f.Named(err)
	}
	end := d.Block(last) + 1
	if c.f.Paper == nil {
		c.aheadTo = d.start(end)
		defer func() { c.aheadTo = 0 }()
	}
	for block := max(0, d.Block(first)); block < end; block++ {
		b, err := c.Block(block)
		if err != nil {
			return c.f.Named(err)
		}
		if err := visit(block, b); err != nil {
			return err
		}
	}
	return nil
}

// Each visits in order the kept elements with fingerprints from first to last. The
// ids are valid only during the call.
func (c *Cursor) Each(first, last uint64, visit func(e *Element, ids []uint32) error) error {
	return c.EachBlock(first, last, func(_ int, b *Block) (err error) {
		for i := range b.Elements {
			e := &b.Elements[i]
			if e.Fingerprint < first || e.Fingerprint > last {
				continue
			}
			ids, long := b.List(e)
			if long != nil {
				ids, err = c.List(*long)
				if err != nil {
					return c.f.Named(err)
				}
			}
			if err := visit(e, ids); err != nil {
				return err
			}
		}
		return nil
	})
}
